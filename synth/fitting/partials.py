"""The partials of a plucked note: their frequencies, and how each dies away."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from synth.fitting.recording import decibels, vertex

_MOST_PARTIALS = 40
_HIGHEST_HZ = 9000.0
_PROMINENCE_DB = 12  # over the spectrum between partials
_DEEPEST_DB = 45  # a partial is followed until it has fallen this far
_LEAST_FALL_DB = 5
_RANGE_DB = 85  # or is this far below the strongest
_FEWEST_POINTS = 6


@dataclass(frozen=True, eq=False)
class Partial:
    """``levels`` are in dB at ``times``, which count from the pluck and end where the partial is lost."""

    number: int
    hz: float
    times: np.ndarray
    levels: np.ndarray

    @property
    def rate(self) -> float:
        """Of its decay, in dB a second."""
        return float(-np.polyfit(self.times, self.levels, 1)[0])


def _window(length: int) -> np.ndarray:
    """Nuttall's, with sidelobes 93 dB down and a main lobe four bins either side."""
    turns = np.linspace(0, 2 * np.pi, length)
    window = np.cos(np.outer(turns, range(4))) @ (0.355768, -0.487396, 0.144232, -0.012604)
    return 2 * window / window.sum()


def find_frequencies(samples: np.ndarray, rate: int, pitch_hz: float, band_hz: float) -> dict[int, float]:
    """Each partial that stands out, by number. Those found so far say where a stiff string has the next."""
    samples = samples[: round(max(0.5, 40 / pitch_hz) * rate)]
    size = fft.next_fast_len(4 * len(samples), real=True)
    levels = decibels(abs(fft.rfft(samples * _window(len(samples)), size)) ** 2)
    spacing = pitch_hz * size / rate
    found: dict[int, float] = {}
    first, stiffness = pitch_hz, 0.0
    for number in range(1, _MOST_PARTIALS + 1):
        expected = number * first * np.sqrt((1 + stiffness * number**2) / (1 + stiffness))
        if expected + pitch_hz / 2 > min(_HIGHEST_HZ, band_hz):
            break
        centre = expected * size / rate
        reach = min(0.03 * number, 0.2) * spacing + 2
        peak = round(centre - reach) + int(levels[round(centre - reach) : round(centre + reach) + 1].argmax())
        around = levels[round(centre - spacing / 2) : round(centre + spacing / 2)]
        if levels[peak] > max(np.percentile(around, 30) + _PROMINENCE_DB + 5, levels.max() - _RANGE_DB):
            found[number] = float(peak + vertex(*levels[peak - 1 : peak + 2])) * rate / size
            if len(found) > 2:
                first, stiffness = stiff_series(found)
    return found


def stiff_series(frequencies: dict[int, float]) -> tuple[float, float]:
    """The first partial and B of the series n √(1 + B n²), by medians, which a stray peak does not move."""
    numbers = np.array(list(frequencies))
    x, y = numbers**2.0, (np.array(list(frequencies.values())) / numbers) ** 2
    one, other = np.triu_indices(len(x), 1)
    slope = max(np.median((y[other] - y[one]) / (x[other] - x[one])), 0) if len(x) > 2 else 0
    base = max(np.median(y - slope * x), y.min() / 2)
    return float(np.sqrt(base + slope)), float(slope / base)


def follow(samples: np.ndarray, rate: int, pitch_hz: float, frequencies: dict[int, float]) -> list[Partial]:
    """The partials that can be told from the noise for long enough to measure."""
    length, hop = round(max(0.04, 8 / pitch_hz) * rate), rate // 50
    if len(samples) < length + _FEWEST_POINTS * hop or not frequencies:
        return []
    frames = sliding_window_view(samples, length)[::hop] * _window(length)
    times = (np.arange(len(frames)) * hop + length / 2) / rate
    hz = np.array(list(frequencies.values()))
    # The noise is read halfway to each neighbour, where the window's main lobe has just ended.
    own, between = np.split(decibels(_powers(frames, rate, np.append(hz, hz + pitch_hz / 2))).T, 2)
    partials = []
    for (number, frequency), levels, noise in zip(frequencies.items(), own, between, strict=True):
        top = levels[: _FEWEST_POINTS + 4].max()
        floor = max(
            np.median(noise[len(noise) // 3 :]) + _PROMINENCE_DB, top - _DEEPEST_DB, own.max() - _RANGE_DB
        )
        # The last time that it is clear for several frames running, so that a dip does not end it.
        clear = np.flatnonzero(sliding_window_view(levels > floor, 4).all(axis=1))
        if len(clear) and clear[-1] + 4 >= _FEWEST_POINTS:
            end = clear[-1] + 4
            partial = Partial(number, frequency, times[:end], levels[:end])
            # One that is lost after so slight a fall was never far enough above the noise to judge.
            if end > 0.8 * len(levels) or partial.rate * times[end] > _LEAST_FALL_DB:
                partials.append(partial)
    return partials


def opening_levels(samples: np.ndarray, rate: int, hz: np.ndarray, seconds: float) -> np.ndarray:
    """In dB, at some frequencies, over the start of a note."""
    opening = samples[: round(seconds * rate)]
    return decibels(_powers(opening * _window(len(opening)), rate, hz))


def _powers(frames: np.ndarray, rate: int, hz: np.ndarray) -> np.ndarray:
    phases = np.outer(np.arange(frames.shape[-1]) * (2 * np.pi / rate), hz)
    return (frames @ np.cos(phases)) ** 2 + (frames @ np.sin(phases)) ** 2
