"""Voices a core, against STK in the same run: ``.venv/bin/python -m benchmarks.voices``.

Both sides play the same 64 notes at 48 kHz in blocks of 128 frames, on one core. They take turns, and the
ratio is the median over the turns, so that a busy machine slows both alike.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mido

import synth

RATE, BLOCK, SECONDS, TURNS = 48000, 128, 0.5, 21
KEYS = [*range(50, 82)] * 2
PAIRS = {"steel-guitar": "StifKarp", "nylon-guitar": "StifKarp", "clarinet": "Clarinet"}
TARGET = 1.5
HERE = Path(__file__).resolve().parent


def build_peer(folder: Path) -> Path:
    # Left to itself, apt would meet STK's need for JACK's headers by replacing JACK 2 with JACK 1.
    headers = [] if any(Path("/usr/lib").glob("*/libjack.so.0.0.*")) else ["libjack-jackd2-dev"]
    subprocess.run([HERE.parent / "scripts/system-packages", *headers, "libstk-dev", "g++"], check=True)
    peer = folder / "stk_peer"
    subprocess.run(["g++", "-O3", "-march=native", HERE / "stk_peer.cpp", "-lstk", "-o", peer], check=True)
    return peer


def time_peer(peer: Path, instrument: str) -> float:
    command = [str(word) for word in (peer, instrument, RATE, BLOCK, SECONDS, *KEYS)]
    seconds, quietest = map(float, subprocess.check_output(command).split())
    if not quietest > 1e-5:
        sys.exit(f"One of STK's {instrument} voices is silent, so the comparison would be unfair.")
    return seconds


def time_ours(preset: str, wheel: int = 0) -> float:
    engine = synth.Engine(preset, RATE, len(KEYS), dry=True)
    for index, key in enumerate(KEYS):
        engine.send(mido.Message("control_change", channel=index // 32, control=1, value=wheel))
        engine.send(mido.Message("note_on", channel=index // 32, note=key, velocity=100))
    engine.render(RATE // 5)  # the plucks, and the first touch of memory, which STK does not pay for either
    start = time.perf_counter()
    for _ in range(int(SECONDS * RATE) // BLOCK):
        engine.render(BLOCK)
    seconds = time.perf_counter() - start
    if engine.active_voices != len(KEYS):
        sys.exit(f"Some of our {preset} voices have ended, so the comparison would be unfair.")
    return seconds


def nanoseconds(seconds: list[float]) -> float:
    return statistics.median(seconds) / (SECONDS * RATE * len(KEYS)) * 1e9


def main() -> int:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print("preset         ns a voice-sample   with vibrato   peer       ns   voices against the peer")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        peer = build_peer(Path(folder))
        for preset, instrument in PAIRS.items():
            turns = [
                (time_ours(preset), time_peer(peer, instrument), time_ours(preset, 64)) for _ in range(TURNS)
            ]
            ours, theirs, moving = map(list, zip(*turns, strict=True))
            ratios.append(statistics.median(b / a for a, b, _ in turns))
            print(
                f"{preset:14} {nanoseconds(ours):17.1f} {nanoseconds(moving):14.1f}   {instrument:8} "
                f"{nanoseconds(theirs):4.1f}   {ratios[-1]:.2f} times"
            )
    print(f"{'voice':14} {nanoseconds([time_ours('voice') for _ in range(TURNS)]):17.1f}")
    return 0 if min(ratios) >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
