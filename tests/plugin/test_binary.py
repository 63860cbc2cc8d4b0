"""What the binaries need, and what they do on the audio thread."""

import ctypes
import itertools
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from synth.plugin.controls import CONTROLS
from synth.plugin.identity import FORMATS, URI
from tests.cli.command import ROOT
from tests.jack_rig import wait_for
from tests.listening import bend, cc, off, on, sysex
from tests.plugin.clap_host import Clap
from tests.plugin.hosts import Vst3, engine_plays
from tests.plugin.lv2_host import Lv2


@pytest.mark.parametrize("kind", FORMATS)
def test_it_needs_only_the_runtimes_and_shows_only_its_entry_points(exported, kind):
    def read(option):
        return subprocess.check_output(["readelf", "-W", option, exported / FORMATS[kind].binary], text=True)

    needed = set(re.findall(r"\(NEEDED\).*\[([^.]+)", read("--dynamic")))
    assert {"libc"} <= needed <= {"libc", "libm", "libdl", "libpthread", "libstdc++", "libgcc_s"}
    assert 1 <= len(re.findall(r"(?:GLOBAL|WEAK|UNIQUE) +DEFAULT +\d+", read("--dyn-syms"))) <= 3
    assert re.search(r"GNU_STACK.* RW ", read("--segments"))


def count_calls(folder):
    """In a process that has the watcher."""
    watching, calls = (ctypes.c_int.in_dll(ctypes.CDLL(None), name) for name in ("watching", "calls"))

    def watched(action):
        calls.value, watching.value = 0, 1
        action()
        watching.value = 0
        return calls.value

    def perform():
        for number in (3, 18, 161, 21, 254):
            plugin.play([(0, on(60)), (5, cc(64, 127)), (9, sysex("7f 7f 04 01 00 50"))], 512)
            plugin.set("preset", number)
            plugin.set("brightness", number % 100)
            plugin.play([(0, on(67)), (300, bend(99)), (400, off(60))], 512)

    for host in (Vst3, Clap, Lv2):
        with host(folder) as plugin:
            plugin.play([], 256)
            assert watched(lambda: plugin.load(plugin.save())) > 0, "the watcher is blind"
            print(host.__name__, watched(perform))


def test_it_neither_allocates_nor_locks_while_processing(exported, tmp_path):
    source, watcher = Path(__file__).with_name("watcher.c"), tmp_path / "watcher.so"
    subprocess.run(["gcc", "-w", "-fno-builtin", "-shared", "-fPIC", source, "-o", watcher], check=True)
    code = f"import pathlib, sys, {__name__} as test; test.count_calls(pathlib.Path(sys.argv[1]))"
    environment = os.environ | {"LD_PRELOAD": str(watcher), "PYTHONPATH": str(ROOT)}
    said = subprocess.check_output([sys.executable, "-c", code, exported], env=environment, text=True)
    assert said.split() == ["Vst3", "0", "Clap", "0", "Lv2", "0"]


def test_qtractors_scanner_finds_a_stereo_instrument_in_the_clap(exported):
    """Qtractor itself does not start without the ALSA sequencer."""
    (scanner,) = Path("/usr/lib").glob("*/qtractor/qtractor_plugin_scan")
    said = subprocess.check_output([scanner], input=f"CLAP:{exported / 'Waveloom.clap'}\n", text=True)
    assert said.split("|")[:5] == ["CLAP", "Waveloom", "0:2", "1:0", f"{1 + len(CONTROLS)}:0"]


def test_lilvs_tools_find_it_and_have_no_complaint(exported, tmp_path):
    shutil.copytree(exported / "Waveloom.lv2", tmp_path / "Waveloom.lv2")
    done = subprocess.run(["lv2info", URI], env=os.environ | {"LV2_PATH": str(tmp_path)}, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert re.search(rb"Name: +Waveloom\n.*Has latency: +yes", done.stdout, re.S)


def _connect(client, source, destination):
    """A client's ports are there before it is active, and until then cannot be connected."""
    import jack

    with suppress(jack.JackError):
        client.connect(source, destination)
        return True


@pytest.mark.parametrize(("rate", "period"), [(44100, 1024), (48000, 512)])
def test_jalv_on_jack_gives_the_engines_samples(exported, start_server, rate, period):
    server, messages = (
        start_server(rate=rate, period=period),
        [(7, on(60)), (901, bend(999)), (3333, off(60))],
    )
    player, ear, blocks, clock = server.client("player"), server.client("ear"), [], []
    keys, left = player.midi_outports.register("out"), ear.inports.register("in")

    @player.set_process_callback
    def send(frames):
        keys.clear_buffer()
        for now in (next(each) for each in clock):
            for frame, message in messages:
                if now <= frame < now + frames:
                    keys.write_midi_event(frame - now, message.bytes())

    ear.set_process_callback(lambda frames: blocks.append(left.get_array().copy()))
    options = {"env": os.environ | {"LV2_PATH": str(exported)}, "stdout": subprocess.DEVNULL}
    with subprocess.Popen(["jalv", "-n", "jalv", URI], stdin=subprocess.PIPE, **options) as jalv:
        try:
            player.activate()
            ear.activate()
            wait_for(lambda: _connect(player, keys, "jalv:events_in"), "jalv")
            ear.connect("jalv:left", left)
            clock.append(itertools.count(-4 * period, period))  # JACK takes a period to connect
            wait_for(lambda: np.count_nonzero(blocks[:]) > 8000, "the note")
        finally:
            jalv.terminate()
    heard = np.trim_zeros(np.concatenate(blocks[:]), "f")[:6000]
    assert_array_equal(heard, np.trim_zeros(engine_plays("piano", rate, messages, 7000)[:, 0], "f")[:6000])
