"""A small CLAP host, with the structures of CLAP 1.1."""

import ctypes
import struct
from ctypes import CFUNCTYPE, addressof, c_bool, c_char_p, c_double, c_int64, c_uint32, c_uint64, c_void_p
from ctypes import create_string_buffer as buffer

import numpy as np

from synth.plugin.identity import CLAP_ID
from tests.plugin.foreign import call_at, pack
from tests.plugin.hosts import SYMBOLS, Host

NOTE_ON, NOTE_OFF, NOTE_CHOKE, _PARAMETER, _MIDI, _SYSEX = 0, 1, 2, 5, 10, 11
_PLUGIN = ("init", "destroy", "activate", "deactivate", "start", "stop", "reset", "process", "extension")
_LONGEST_BLOCK = 1 << 17
_PIECE = 1000  # bytes: a host may take and give state in pieces
_NOTHING = CFUNCTYPE(c_void_p)(lambda: None)
_STREAM = CFUNCTYPE(c_int64, c_void_p, c_void_p, c_uint64)


def _event(kind, frame, layout, *values):
    return pack(f"IIHHI{layout}0P", struct.calcsize(f"IIHHI{layout}"), frame, 0, kind, 0, *values)


def note_event(kind, channel, key, velocity=0.0):
    return _event(kind, 0, "ihhhd", -1, 0, channel, key, velocity)


class Clap(Host):
    def __init__(self, folder, rate=48000):
        self._library = ctypes.CDLL(str(folder / "Waveloom.clap"))
        entry = addressof(c_void_p.in_dll(self._library, "clap_entry"))
        assert call_at(entry, 2, c_bool, bytes(folder))
        factory = call_at(entry, 4, c_void_p, b"clap.plugin-factory")
        self._name = buffer(b"Test")
        self._host = pack("3I9P", 1, 1, 1, 0, *[self._name] * 4, *[_NOTHING] * 4)
        self._plugin = call_at(factory, 2, c_void_p, factory, self._host, CLAP_ID.encode())
        assert self.call("init", c_bool)

        self.events = []  # for the next block
        self._size = CFUNCTYPE(c_uint32, c_void_p)(lambda _: len(self.events))
        self._get = CFUNCTYPE(c_void_p, c_void_p, c_uint32)(lambda _, index: addressof(self.events[index]))
        self._in, self._out = pack("3P", 0, self._size, self._get), pack("2P", 0, _NOTHING)
        self._samples = np.zeros((2, _LONGEST_BLOCK), np.float32)
        self._channels = pack("2P", *(row.ctypes.data for row in self._samples))
        self._bus = pack("2P2IQ", self._channels, 0, 2, 0, 0)
        self._activate(rate)

    def call(self, name, result=None, *arguments):
        return call_at(self._plugin, 2 + _PLUGIN.index(name), result, self._plugin, *arguments)

    def _ask(self, extension, index, result, *arguments):
        return call_at(self.call("extension", c_void_p, extension), index, result, self._plugin, *arguments)

    def _activate(self, rate):
        assert self.call("activate", c_bool, c_double(rate), 1, _LONGEST_BLOCK)
        assert self.call("start", c_bool)

    def _deactivate(self):
        self.call("stop")
        self.call("deactivate")

    def restart(self, rate):
        self._deactivate()
        self._activate(rate)

    def close(self):
        self._deactivate()
        self.call("destroy")

    @property
    def latency(self):
        return self._ask(b"clap.latency", 0, c_uint32)

    @property
    def parameters(self):
        """Each as (identifier, flags, name, minimum, maximum, default)."""
        layout, found = struct.Struct("IIP256s1024s3d"), []
        for index in range(self._ask(b"clap.params", 0, c_uint32)):
            info = buffer(layout.size)
            assert self._ask(b"clap.params", 1, c_bool, index, info)
            identifier, flags, _, name, _, *limits = layout.unpack(info.raw)
            found.append((identifier, flags, c_char_p(name).value.decode(), *limits))
        return found

    def text(self, symbol, value):
        self._ask(b"clap.params", 3, c_bool, SYMBOLS.index(symbol), c_double(value), text := buffer(256), 256)
        return text.value.decode()

    @property
    def labels(self):
        return {number: self.text("preset", number) for number in range(int(self.parameters[0][4]) + 1)}

    def get(self, symbol):
        self._ask(b"clap.params", 2, c_bool, SYMBOLS.index(symbol), ctypes.byref(value := c_double()))
        return value.value

    def set(self, symbol, value):
        self.events = [_event(_PARAMETER, 0, "IPihhhd", SYMBOLS.index(symbol), 0, -1, -1, -1, -1, value)]
        self._ask(b"clap.params", 5, None, self._in, self._out)
        self.events = []

    def run(self, messages, frames):
        kept = [buffer(data) for _, data in messages]
        for (frame, data), held in zip(messages, kept, strict=True):
            if len(data) > 3:
                self.events.append(_event(_SYSEX, frame, "HPI0P", 0, held, len(data)))
            else:
                self.events.append(_event(_MIDI, frame, "H3B0I", 0, *data.ljust(3, b"\0")))
        block = pack("qI3P2I2P", -1, frames, 0, 0, self._bus, 0, 1, self._in, self._out)
        assert self.call("process", c_uint32, block)
        self.events = []
        return self._samples[:, :frames].T.copy()

    def save(self):
        pieces = []

        @_STREAM
        def write(_, address, size):
            pieces.append(ctypes.string_at(address, min(size, _PIECE)))
            return len(pieces[-1])

        assert self._ask(b"clap.state", 0, c_bool, pack("2P", 0, write))
        return b"".join(pieces)

    def load(self, state):
        """Whether the plugin took it."""
        rest = memoryview(state)

        @_STREAM
        def read(_, address, size):
            nonlocal rest
            piece = bytes(rest[: min(size, _PIECE)])
            ctypes.memmove(address, piece, len(piece))
            rest = rest[len(piece) :]
            return len(piece)

        return self._ask(b"clap.state", 1, c_bool, pack("2P", 0, read))
