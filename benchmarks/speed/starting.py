"""The time from starting Python to the first sample, with the kernel compiled and without."""

import os
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks.speed.method import Figure, Run, Timing, median, take_turns, time_process

WARM_SECONDS, COMPILE_SECONDS = 1, 60
_FIRST_SAMPLE = """
import mido, synth
engine = synth.Engine({preset!r})
engine.send(mido.Message("note_on", note=60))
assert engine.render(128).any()
"""


def _first_sample(preset: str | None, **variables: str) -> Timing:
    return time_process(sys.executable, "-c", _FIRST_SAMPLE.format(preset=preset), **variables)


def _figure(work: str, seconds: float, most: float) -> Figure:
    return Figure(work, f"{seconds:.2f} s", target=f"Under {most} s", met=seconds < most)


def start(run: Run) -> Iterator[Figure]:
    for label, preset in (("`nylon-guitar`", "nylon-guitar"), ("General MIDI", None)):
        _first_sample(preset)  # this one warms the caches
        (ours,) = take_turns(run.size(7, 3), partial(_first_sample, preset))
        yield _figure(f"To the first sample of {label}, warm", median(ours), WARM_SECONDS)


def first_compile(run: Run) -> Iterator[Figure]:
    seconds = _first_sample("nylon-guitar", WAVELOOM_CACHE=str(run.folder / "empty-cache")).seconds
    work = f"To the first sample with an empty cache, cores allowed: {len(os.sched_getaffinity(0))}"
    yield _figure(work, seconds, COMPILE_SECONDS)
