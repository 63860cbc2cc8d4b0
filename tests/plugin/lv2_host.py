"""An LV2 host on lilv, which reads the bundle's description, loads the plugin, and saves and restores it."""

import ctypes
import struct
from ctypes import CFUNCTYPE, c_char_p, c_double, c_float, c_uint32, c_void_p
from ctypes import create_string_buffer as buffer
from functools import cache

import numpy as np

from synth.plugin.identity import URI
from tests.plugin.foreign import call, call_at, pack
from tests.plugin.hosts import Host

_EXT = b"http://lv2plug.in/ns/ext/"
_DESCRIPTOR = ("uri", "instantiate", "connect", "activate", "run", "deactivate")
_LONGEST_BLOCK, _EVENT_BYTES = 1 << 17, 1 << 18
_URIS = [b""]


@CFUNCTYPE(c_uint32, c_void_p, c_char_p)
def _map(_, uri):
    if uri not in _URIS:
        _URIS.append(uri)
    return _URIS.index(uri)


@CFUNCTYPE(c_void_p, c_void_p, c_uint32)
def _unmap(_, urid):
    return ctypes.cast(_URIS[urid], c_void_p).value


_MAP, _UNMAP = pack("2P", 0, _map), pack("2P", 0, _unmap)
_SEQUENCE, _MIDI, _FLOAT = (
    _map(0, _EXT + name) for name in (b"atom#Sequence", b"midi#MidiEvent", b"atom#Float")
)


@cache
def _library():
    return ctypes.CDLL("liblilv-0.so.0")


def _lilv(name, *arguments, result=c_void_p):
    return call(ctypes.cast(_library()[f"lilv_{name}"], c_void_p).value, result, *arguments)


def _text(node):
    return _lilv("node_as_string", node, result=c_char_p).decode()


class Lv2(Host):
    def __init__(self, folder, rate=48000):
        self._world = world = _lilv("world_new")
        _lilv(
            "world_load_bundle", world, _lilv("new_file_uri", world, None, bytes(folder) + b"/Waveloom.lv2/")
        )
        plugins = _lilv("world_get_all_plugins", world)
        self._plugin = plugin = _lilv("plugins_get_by_uri", plugins, _lilv("new_uri", world, URI.encode()))
        count = _lilv("plugin_get_num_ports", plugin, result=c_uint32)
        self._ports = [_lilv("plugin_get_port_by_index", plugin, index) for index in range(count)]
        self.symbols = [_text(_lilv("port_get_symbol", plugin, port)) for port in self._ports]
        self.ranges = np.zeros((3, count), np.float32)  # minimum, maximum and default
        _lilv("plugin_get_port_ranges_float", plugin, *(row.ctypes.data for row in self.ranges))
        self._values = np.nan_to_num(self.ranges[2])
        self._samples = np.zeros((2, _LONGEST_BLOCK), np.float32)
        self._in, self._out = buffer(_EVENT_BYTES), buffer(_EVENT_BYTES)
        self._instantiate(rate)

    def _instantiate(self, rate):
        block = pack("i", _LONGEST_BLOCK)
        key, kind = _map(0, _EXT + b"buf-size#maxBlockLength"), _map(0, _EXT + b"atom#Int")
        options = pack("5IP32x", 0, 0, key, 4, kind, block)
        names = buffer(_EXT + b"urid#map"), buffer(_EXT + b"options#options")
        features = pack("2P", names[0], _MAP), pack("2P", names[1], options)
        self._instance = _lilv("plugin_instantiate", self._plugin, c_double(rate), pack("3P", *features, 0))
        self._descriptor, self._handle = struct.unpack("2P", ctypes.string_at(self._instance, 16))
        left, right = (row.ctypes.data for row in self._samples)
        buffers = {"left": left, "right": right, "events_in": self._in, "events_out": self._out}
        for index, symbol in enumerate(self.symbols):
            self._call("connect", index, buffers.get(symbol, self._values[index:].ctypes.data))
        self._call("activate")
        self._rate = rate

    def _call(self, name, *arguments):
        call_at(self._descriptor, _DESCRIPTOR.index(name), None, self._handle, *arguments)

    def _free(self):
        self._call("deactivate")
        _lilv("instance_free", self._instance)

    def restart(self, rate):
        """An LV2 instance has one rate, so for another a host makes a new one."""
        if rate == self._rate:
            self._call("deactivate")
            self._call("activate")
        else:
            state = self.save()
            self._free()
            self._instantiate(rate)
            self.load(state)

    def close(self):
        self._free()
        _lilv("world_free", self._world)

    @property
    def labels(self):
        points = _lilv("port_get_scale_points", self._plugin, self._ports[self.symbols.index("preset")])
        found, at = {}, _lilv("scale_points_begin", points)
        while not _lilv("scale_points_is_end", points, at, result=ctypes.c_bool):
            point = _lilv("scale_points_get", points, at)
            number = _lilv("node_as_float", _lilv("scale_point_get_value", point), result=c_float)
            found[int(number)] = _text(_lilv("scale_point_get_label", point))
            at = _lilv("scale_points_next", points, at)
        return found

    @property
    def latency(self):
        return self._values[_lilv("plugin_get_latency_port_index", self._plugin, result=c_uint32)]

    def get(self, symbol):
        return self._values[self.symbols.index(symbol)]

    def set(self, symbol, value):
        self._values[self.symbols.index(symbol)] = value

    def run(self, messages, frames):
        events = b"".join(
            struct.pack(f"qII{len(data)}s0q", at, len(data), _MIDI, data) for at, data in messages
        )
        self._in.raw = struct.pack("4I", 8 + len(events), _SEQUENCE, 0, 0) + events
        self._out.raw = struct.pack("2I", _EVENT_BYTES - 8, 0)
        self._call("run", frames)
        return self._samples[:, :frames].T.copy()

    def save(self):
        @CFUNCTYPE(c_void_p, c_char_p, c_void_p, ctypes.POINTER(c_uint32), ctypes.POINTER(c_uint32))
        def get(symbol, _, size, kind):
            size[0], kind[0] = 4, _FLOAT
            return self._values[self.symbols.index(symbol.decode()) :].ctypes.data

        nowhere = [None] * 4
        state = _lilv("state_new_from_instance", self._plugin, self._instance, _MAP, *nowhere, get, 0, 0, 0)
        return _lilv("state_to_string", self._world, _MAP, _UNMAP, state, b"urn:song", None, result=c_char_p)

    def load(self, text, ports=True):
        @CFUNCTYPE(None, c_char_p, c_void_p, ctypes.POINTER(c_float), c_uint32, c_uint32)
        def put(symbol, _, value, size, kind):
            self.set(symbol.decode(), value[0])

        state = _lilv("state_new_from_string", self._world, _MAP, text)
        _lilv("state_restore", state, self._instance, put if ports else None, 0, 0, 0)
