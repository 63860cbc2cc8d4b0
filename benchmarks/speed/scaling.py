"""Ten times the voices, the events or the length. Each render is in a new process, for its peak memory."""

import re
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import mido

import synth
from benchmarks.speed.chords import VELOCITY, spread
from benchmarks.speed.method import (
    RATE,
    Figure,
    Run,
    Timing,
    digest,
    median,
    median_ratio,
    one_core,
    output_of,
    take_turns,
)

FACTOR = 10
MOST_GROWTH = 1.05  # of memory that counts as flat
_TICKS = 9600  # a second
_HELD_PRESET, _HELD_SECONDS = "clarinet", 4
_BAND_PROGRAMS = (0, 24, 52, 71)


def _chord(voices: int, events: int = 0) -> list[mido.Message]:
    """Notes that are blown to the end, and bends and controllers spread evenly over them."""
    notes = spread(range(55, 71), voices)
    messages = [mido.Message("note_on", channel=c, note=key, velocity=VELOCITY) for c, key in notes]
    ticks = _HELD_SECONDS * _TICKS
    for index in range(events):
        wait, value = (index + 1) * ticks // events - index * ticks // events, abs(index % 254 - 127)
        if index % 2:
            messages.append(mido.Message("pitchwheel", pitch=8 * value, time=wait))
        else:
            messages.append(mido.Message("control_change", control=1, value=value, time=wait))
    return [*messages, mido.MetaMessage("end_of_track", time=0 if events else ticks)]


def _quartet(seconds: int) -> list[mido.Message]:
    """Eight notes a second on each of a piano, a guitar, a voice and a clarinet."""
    messages = [mido.Message("program_change", channel=c, program=p) for c, p in enumerate(_BAND_PROGRAMS)]
    for step in range(32 * seconds):
        note = {"channel": step % 4, "note": 50 + step * 7 % 29}
        messages += [mido.Message("note_on", **note), mido.Message("note_off", time=_TICKS // 32, **note)]
    return messages


def _time_render(piece: Path, preset: str) -> Timing:
    audio = piece.with_suffix(".wav")
    seconds, megabytes = map(float, output_of(sys.executable, "-m", __name__, piece, audio, preset).split())
    return Timing(seconds, digest(audio.read_bytes()), megabytes)


def _compare(
    run: Run, what: str, size: int, compose: Callable[[int], list[mido.Message]], preset: str = ""
) -> tuple[Figure, float, float]:
    """The figure, and the peak megabytes of the larger render and of the smaller."""
    sides = []
    for count in (FACTOR * size, size):
        piece = run.folder / f"scaling-{count}.mid"
        mido.MidiFile(ticks_per_beat=_TICKS // 2, tracks=[mido.MidiTrack(compose(count))]).save(piece)
        sides.append(partial(_time_render, piece, preset))
    with one_core():
        large, small = take_turns(run.size(5, 1), *sides)
    ratio = median_ratio(large, small)
    memory = [max(timing.megabytes for timing in side) for side in (large, small)]
    figure = Figure(
        f"{FACTOR * size:,} {what}, against {size:,}",
        f"{median(large):.2f} s, {memory[0]:.0f} MB",
        f"{median(small):.2f} s, {memory[1]:.0f} MB",
        ratio,
        f"At most {FACTOR} times the time",
        ratio <= FACTOR,
        large[0].samples,
    )
    return figure, *memory


def scaling(run: Run) -> Iterator[Figure]:
    yield _compare(run, f"voices of `{_HELD_PRESET}`", 16, _chord, _HELD_PRESET)[0]
    yield _compare(run, "events under four notes", 4000, partial(_chord, 4), _HELD_PRESET)[0]
    synth.Engine(None, RATE)  # so that no render has to measure tunings
    length, long, short = _compare(run, "s of four instruments", run.size(30, 4), _quartet)
    yield length
    yield Figure(
        "Peak memory of those two lengths",
        f"{long:.0f} MB",
        f"{short:.0f} MB",
        long / short,
        f"Flat: within {MOST_GROWTH - 1:.0%}",
        long / short <= MOST_GROWTH,
    )


def _render(piece: str, audio: str, name: str) -> None:
    """Prints the processor's seconds without the start of the process, and the peak megabytes."""
    preset = synth.load_preset(name) if name else None
    settings = synth.RenderSettings(preset=preset, dry=True, sample_rate=RATE, tail=0)
    settings.make_engine()
    start = time.process_time()
    synth.render_file(piece, audio, settings)
    seconds = time.process_time() - start
    # getrusage would give the parent's peak, if that was higher.
    kilobytes = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    print(seconds, int(kilobytes) * 1024 / 1e6)


if __name__ == "__main__":
    _render(*sys.argv[1:])
