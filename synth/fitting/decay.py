"""The string's losses, fitted to the way that each partial dies.

A partial is the sum of two polarisations. Each of the first few gets an absorber, which sets the rates of the
two apart, so that it can fall fast and then linger as the recorded one does.
"""

import numpy as np
from scipy.optimize import least_squares

from synth.fitting.audition import short, with_nearest
from synth.fitting.partials import Partial
from synth.fitting.recording import decibels
from synth.models import string
from synth.preset import Preset

_DB_A_NEPER = 20 / np.log(10)
_T60_NEPERS = 60 / _DB_A_NEPER
_Q_A_PARTIAL = 4  # each absorber is a quarter as wide as the gap between partials
_LEAST_ABSORBED = 0.04  # of the note's own decay; an absorber that takes less is left out
_ANGLES = (25.0, 45.0)  # degrees, from which the search starts
_STARTS_SECONDS = (0.0, 0.1, 0.2)
_ENDS_DB = (20, 25, 30, 35, 40, 45)
_ENDS_SECONDS = (1.0, 1.5, 2.0, 3.0)
_MOST_POINTS = 100
_AFTERWARDS = np.array([1.15, 1.3, 1.6, 2.0])  # times a partial's life
_SHORTEST_SPAN = 0.25  # of a partial's life


class _Course:
    """A recorded partial's fall. No one line describes it, so its slopes over many spans are compared."""

    def __init__(self, partial: Partial) -> None:
        step = len(partial.times) // _MOST_POINTS + 1
        times, self._levels = partial.times[::step], partial.levels[::step]
        self.times = np.append(times, times[-1] * _AFTERWARDS)
        self._weight = 1.0 if partial.number <= 5 else 0.3
        self._onwards = -partial.rate * times[-1] * (0.3 + 0.6 * _AFTERWARDS)

        fallen = self._levels.max() - np.maximum.accumulate(self._levels[::-1])[::-1]
        firsts = [*np.searchsorted(times, _STARTS_SECONDS), np.searchsorted(fallen, 5)]
        lasts = [*np.searchsorted(fallen, _ENDS_DB), *np.searchsorted(times, _ENDS_SECONDS)]
        least = max(_SHORTEST_SPAN * len(times), 5)
        spans = [(first, last) for first in firsts for last in lasts if last - first >= least]
        self._lines = np.zeros((len(spans) + 1, len(times)))
        for line, (first, last) in zip(self._lines, [*spans, (0, len(times))], strict=True):
            centred = times[first:last] - times[first:last].mean()
            line[first:last] = -centred / (centred @ centred)
        # A beat can leave a span level, which no loss could follow.
        rates = self._lines @ self._levels
        self.rate = max(float(np.median(rates)), 0.5 * partial.rate)
        self._rates = rates.clip(self.rate / 1.4, self.rate * 3)

    def misses(self, heard: np.ndarray) -> np.ndarray:
        """``heard`` is the model's level at ``times``."""
        levels, later = np.split(heard, [len(self._levels)])
        errors = np.log(np.maximum(self._lines @ levels / self._rates, 0.05))
        apart = levels - self._levels
        parts = (
            errors * (1 + 3 * abs(errors)) / np.sqrt(len(errors)),
            0.02 * (apart - apart.mean()) / np.sqrt(len(apart)),
            0.015 * np.maximum(later - levels[0] - self._onwards, 0),  # a beat must not bring it back
        )
        return self._weight * np.concatenate(parts)


class _Losses:
    """The kernel's losses in continuous time, at one pitch.

    The unknowns are the logarithm of the fundamental's own rate, brightness, the pluck's angle, and then for
    each absorber the two polarisations' multiples of that rate and how far it lies from its partial.
    """

    def __init__(self, partials: list[Partial], hz: float, frequencies: np.ndarray) -> None:
        self.hz, self.frequencies = hz, frequencies
        self.numbers = np.array([each.number for each in partials])
        self.absorbed = np.flatnonzero(self.numbers <= string.ABSORBER_ROWS)
        self.q = _Q_A_PARTIAL * self.numbers[self.absorbed]
        self._courses = [_Course(partials[index]) for index in self.absorbed]
        rates = [each.rate for each in self._courses] + [each.rate for each in partials[len(self.absorbed) :]]
        self.rates = np.array(rates) / _DB_A_NEPER

    def own_rates(self, rate: float, brightness: float) -> np.ndarray:
        """Nepers a second, without the absorbers."""
        felt = 1 / (1 + (string.LOSS_CORNER_HZ / np.append(self.hz, self.frequencies)) ** 2)
        wanted = string.DULLEST_TREBLE_RATE * 2 ** (-string.BRIGHTNESS_OCTAVES * brightness)
        treble = wanted / (1 + wanted * felt[0] / (string.TREBLE_SHARE * rate))
        shelf = -0.5 * self.hz * np.log1p(felt * np.expm1(-2 * treble / self.hz))
        return rate + shelf[1:] - shelf[0]

    def rows(self, x: np.ndarray) -> np.ndarray:
        vertical, sideways, offset = x[3:].reshape(3, -1)
        return np.stack(
            [self.frequencies[self.absorbed] * (1 + offset / self.q), self.q, vertical, sideways], 1
        )

    def _poles(self, x: np.ndarray) -> np.ndarray:
        """For each polarisation and partial, less its frequency. The fundamental is kept in tune."""
        rate, (centres, q, *times) = np.exp(x[0]), self.rows(x).T
        depths = np.minimum(rate * np.array(times), string.MOST_ABSORBED * centres / q)[:, None, :]
        own = -np.append(rate, self.own_rates(rate, x[1]))
        omega, poles = 2j * np.pi * np.append(self.hz, self.frequencies), np.stack([own, own]) + 0j
        for _ in range(3):
            damped = np.maximum(poles.real, -0.3 * np.pi * self.hz / _Q_A_PARTIAL)
            p = (omega + damped)[..., None] / (2 * np.pi * centres)
            poles = own - np.sum(depths / (1 + q * (p + 1 / p)), axis=-1)
        return poles[:, 1:] - 1j * poles[:, :1].imag * self.numbers

    def misses(self, x: np.ndarray) -> np.ndarray:
        poles, count = self._poles(x), len(self.absorbed)
        sideways = string.SIDEWAYS_RADIATION * np.tan(np.radians(x[2]))
        parts = [0.2 * np.log(-poles[0, count:].real / self.rates[count:])]
        for course, (up, across) in zip(self._courses, poles.T, strict=False):
            amplitudes = abs(np.exp(up * course.times) + sideways * np.exp(across * course.times))
            parts.append(course.misses(decibels(amplitudes**2)))
        # Of two fits that sound alike, the one with less in its table is the better on other keys.
        vertical, across, offset = x[3:].reshape(3, -1)
        return np.concatenate(
            [*parts, 0.004 * (vertical + across), 0.004 * (vertical - across), 0.05 * offset]
        )


def fit_decay(preset: Preset, partials: list[Partial], hz: float, frequencies: np.ndarray) -> Preset:
    """``frequencies`` are those of the partials when the preset plays ``hz``."""
    losses, limits = _Losses(partials, hz, frequencies), preset.parameters
    to_c4 = (hz / string.C4_HZ) ** preset.values["decay_slope"]
    slowest, fastest = (
        _T60_NEPERS * to_c4 / end for end in (limits["decay"].maximum, limits["decay"].minimum)
    )
    count, rates = len(losses.absorbed), losses.rates
    # Other keys mostly miss the absorbers, so the string's own decay must be near the recording's.
    slowest = np.clip(0.55 * rates[:5].min(), slowest, fastest / 2)
    low = np.concatenate([[np.log(slowest), 0, 5], np.repeat([0, 0, -0.45], count)])
    high = np.concatenate([[np.log(fastest), 1, 60], np.repeat([30, 30, 0.45], count)])

    rate = np.clip(0.8 * rates[:5].min(), slowest, fastest)
    brightness = min(
        np.linspace(0, 1, 21), key=lambda b: abs(np.log(losses.own_rates(rate, b) / rates)).sum()
    )
    extra = np.maximum(rates - losses.own_rates(rate, brightness), 0.1 * rate)[losses.absorbed] / rate
    found = []
    for angle, split in zip(_ANGLES, (0.5, 1.0), strict=True):
        start = [
            np.log(rate),
            brightness,
            angle,
            *(extra + split * (1 + extra)),
            *(0.7 * extra),
            *(0 * extra),
        ]
        inside = np.clip(start, low + 1e-3, high - 1e-3)
        found.append(
            least_squares(losses.misses, inside, bounds=(low, high), x_scale="jac", ftol=2e-3, max_nfev=30)
        )
    x = min(found, key=lambda each: each.cost).x

    rows = [
        [short(centre), q, round(vertical, 2), round(sideways, 2)]
        for centre, q, vertical, sideways in losses.rows(x)
        if max(vertical, sideways) > _LEAST_ABSORBED and 20 <= centre <= 12000
    ]
    values = {"decay": _T60_NEPERS * to_c4 / np.exp(x[0]), "brightness": x[1], "pluck_angle": x[2]}
    return with_nearest(preset, values).with_tables({"absorbers": rows})
