"""Ticks to seconds, in whole numbers up to one last division."""

from collections.abc import Sequence

import numpy as np

from synth.errors import MidiFileError
from synth.midi import limits
from synth.midi.damage import Damage

DEFAULT_TEMPO = 500_000  # microseconds a beat: 120 bpm
_ASSUMED_DIVISION = 480


def ticks_a_beat(division: int) -> int:
    """For judging distances only. SMPTE time has no beats, so about half a second stands for one."""
    return (13 * (division & 0xFF) if division & 0x8000 else division) or _ASSUMED_DIVISION


class TempoMap:
    """The time of every tick up to ``end_tick``.

    Time is counted in units so small that every tick lasts a whole number of them. Within the limit on hours
    the count stays below 2**53, so each time is the float nearest to the true one, however many tempo events
    come before it.
    """

    def __init__(
        self, division: int, ticks: Sequence[int], tempos: Sequence[int], end_tick: int, damage: Damage
    ) -> None:
        if division & 0x8000 and division & 0xFF:
            # SMPTE time: frames a second, negated, then ticks a frame. Tempo plays no part.
            frames = 256 - (division >> 8)
            frames, seconds = (30_000, 1001) if frames == 29 else (frames, 1)
            self._units_per_second = frames * (division & 0xFF)
            starts, rates = np.array([0]), np.array([seconds])
        else:
            if not 0 < division < 0x8000:
                damage.note(f"no time division; assuming {_ASSUMED_DIVISION}, so the speed may be wrong")
                division = _ASSUMED_DIVISION
            self._units_per_second = division * 1_000_000
            starts, rates = np.array([0, *ticks]), np.array([DEFAULT_TEMPO, *tempos])
        order = np.argsort(starts, kind="stable")
        self._starts, self._rates = starts[order], rates[order]
        spans = np.diff(self._starts, append=end_tick)

        # Checked in floats, since beyond the limit the integers could overflow.
        hours = (spans.astype(float) * self._rates).sum() / self._units_per_second / 3600
        if hours > limits.MAX_HOURS:
            raise MidiFileError(
                f"lasts {hours:,.1f} hours, and the limit is {limits.MAX_HOURS}. "
                "Split it in a sequencer, or remove stray events far past its end."
            )
        self._elapsed = np.concatenate(([0], np.cumsum(spans * self._rates)))
        self.total_seconds = int(self._elapsed[-1]) / self._units_per_second

    def seconds(self, ticks: np.ndarray) -> np.ndarray:
        span = np.searchsorted(self._starts, ticks, side="right") - 1
        units = self._elapsed[span] + (ticks - self._starts[span]) * self._rates[span]
        return units / self._units_per_second
