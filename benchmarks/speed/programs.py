"""Builds and runs the peers, whose sources are in ``peers``."""

from collections.abc import Sequence
from pathlib import Path

from benchmarks.speed.method import (
    BLOCK,
    LEAD_BLOCKS,
    RATE,
    SILENCE,
    TIMED_BLOCKS,
    Run,
    Timing,
    Unmeasured,
    output_of,
)

SOURCES = Path(__file__).resolve().with_name("peers")


def _compiled(run: Run, name: str, source: str, *flags: object) -> Path:
    program = run.folder / name
    if not program.exists():
        output_of("g++", "-O3", f"-march={run.march}", SOURCES / source, *flags, "-o", program)
    return program


def stk(run: Run) -> Path:
    return _compiled(run, "stk", "stk.cpp", "-lstk")


def faust(run: Run, model: str) -> Path:
    output_of("faust", SOURCES / f"{model}.dsp", "-o", run.folder / "program.h")
    return _compiled(run, model, "faust.cpp", "-I", run.folder)


def bare_loop(run: Run) -> Path:
    return _compiled(run, "junctions", "junctions.cpp")


def time_peer(program: Path, model: str, numbers: Sequence[int]) -> Timing:
    answer = output_of(program, model, RATE, BLOCK, LEAD_BLOCKS, TIMED_BLOCKS, *numbers)
    seconds, quietest = map(float, answer.split())
    if not quietest > SILENCE:
        raise Unmeasured(f"A voice of the peer's {model} is silent, so the comparison would be unfair.")
    return Timing(seconds)
