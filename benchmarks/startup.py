"""Time to the first sample, and memory: ``.venv/bin/python -m benchmarks.startup``.

Each figure is a new process, timed from outside. The peer for start-up is a Python that only imports Numba.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mido

FIRST_SAMPLE = """
import mido, synth
engine = synth.Engine({preset})
engine.send(mido.Message("note_on", note=60))
assert engine.render(128).any()
"""


def measure(*arguments: object, cache: Path) -> tuple[float, float]:
    """Seconds, and the peak megabytes of the largest process."""
    start = time.perf_counter()
    environment = os.environ | {"WAVELOOM_CACHE": str(cache)}
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)], env=environment, stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{arguments} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def write_piece(path: Path, seconds: int) -> Path:
    """Eight notes a second on each of a piano, a guitar, a voice and a clarinet."""
    track = mido.MidiTrack()
    for channel, program in enumerate((0, 24, 52, 71)):
        track.append(mido.Message("program_change", channel=channel, program=program))
    for step in range(32 * seconds):
        note = {"channel": step % 4, "note": 50 + step * 7 % 29}
        track += [mido.Message("note_on", **note), mido.Message("note_off", time=30, **note)]
    mido.MidiFile(tracks=[track]).save(path)
    return path


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        seconds, megabytes = measure("-c", FIRST_SAMPLE.format(preset="'harp'"), cache=folder)
        print(f"first compile               {seconds:5.1f} s  {megabytes:4.0f} MB")
        peer = statistics.median(measure("-c", "import numba", cache=folder)[0] for _ in range(7))
        for label, preset in (("one preset", "'nylon-guitar'"), ("General MIDI", None)):
            code = FIRST_SAMPLE.format(preset=preset)
            seconds = statistics.median(measure("-c", code, cache=folder)[0] for _ in range(7))
            print(f"first sample, {label:13} {seconds:5.2f} s  {seconds / peer:.1f} times importing Numba")
        for length in (60, 600):
            piece = write_piece(folder / "piece.mid", length)
            seconds, megabytes = measure(
                "-m", "synth", "render", piece, "-o", folder / "out.wav", cache=folder
            )
            print(f"render {length:3} s                {seconds:5.1f} s  {megabytes:4.0f} MB")


if __name__ == "__main__":
    main()
