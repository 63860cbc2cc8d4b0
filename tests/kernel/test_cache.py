"""Compiling the kernel, and keeping it."""

import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from synth.kernel import cache
from synth.kernel.instance import Instance
from synth.kernel.layout import EVENT, MAX_PATCHES, Command

ROOT = Path(__file__).resolve().parents[2]
CHECKED = os.environ.get("NUMBA_BOUNDSCHECK") == "1"
PLAY = """
import hashlib, sys, mido, synth
engine = synth.Engine()
for channel, program in enumerate([0, 25, 52, 53, 71]):
    engine.send(mido.Message("program_change", channel=channel, program=program))
    engine.send(mido.Message("note_on", channel=channel, note=55 + channel), 7 * channel)
    engine.send(mido.Message("control_change", channel=channel, control=1, value=90), 5000)
print(hashlib.sha256(engine.render(20000)).hexdigest(), engine.energy(), "numba" in sys.modules)
"""


def python(code, **variables):
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command, cwd=ROOT, env=os.environ | variables, capture_output=True, text=True, check=True
    )


@pytest.mark.skipif(CHECKED, reason="compiles again, and the unchecked run covers it")
def test_a_baseline_processor_compiles_once_over_a_damaged_cache_and_gives_the_same_samples(tmp_path):
    variables = {"WAVELOOM_CACHE": str(tmp_path), "NUMBA_CPU_NAME": "generic"}
    kept = Path(python("from synth.kernel.cache import *; print(cache_path())", **variables).stdout.strip())
    kept.write_bytes(b"half a file")
    first, second, native = python(PLAY, **variables), python(PLAY, **variables), python(PLAY)
    assert ("Compiling" in first.stderr, second.stderr) == (True, "")
    assert first.stdout == second.stdout == native.stdout
    assert first.stdout.split()[-1] == "False"
    assert list(tmp_path.iterdir()) == [kept]


@pytest.mark.parametrize("source", ["kernel/arithmetic.py", "models/reed.py"])
def test_an_edit_to_any_source_asks_for_a_new_kernel(source, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_PACKAGE", shutil.copytree(ROOT / "synth", tmp_path / "synth"))
    before = cache.cache_path()
    with open(tmp_path / "synth" / source, "a") as file:
        file.write("\n")
    assert cache.cache_path() != before


def test_a_cache_that_cannot_be_written_is_only_a_notice(tmp_path, capsys):
    (tmp_path / "file").touch()
    cache._keep(cache.Compiled(b"", []), tmp_path / "file" / "kernel.bin")
    assert "Set WAVELOOM_CACHE" in capsys.readouterr().err


@pytest.mark.skipif(
    not shutil.which("objdump") or platform.machine() != "x86_64", reason="needs objdump, on x86"
)
def test_the_kernel_is_vectorised_and_calls_nothing_that_could_allocate_or_lock(tmp_path):
    cache.load_kernel()
    (tmp_path / "kernel.o").write_bytes(cache.Compiled.from_bytes(cache.cache_path().read_bytes()).code)
    listing = subprocess.check_output(["objdump", "-dt", tmp_path / "kernel.o"], text=True)
    assert set(re.findall(r"\*UND\*\s+\w+\s+(\S+)", listing)) <= {"memset", "memcpy", "memmove"}
    assert listing.count("pmuldq") > 100


@pytest.mark.skipif(not CHECKED, reason="needs NUMBA_BOUNDSCHECK=1")
def test_the_bounds_checks_are_really_there():
    with pytest.raises(IndexError):
        Instance(48000, 1).process(np.array([(0, Command.ASSIGN, 0, MAX_PATCHES, 0, 0)], EVENT), 1)
