"""How an integer filter does against a specification when real samples go through it."""

import math
from dataclasses import dataclass

import numpy as np

from synth.errors import FilterError
from synth.filters.base import Filter
from synth.filters.specification import Margins, Specification

_LEVEL = 0.5
_BLOCK = 8192
_LONGEST = 2**24  # samples
_SETTLED = 80  # dB below the stopband, to which the slowest mode falls before anything is measured


@dataclass(frozen=True)
class Measurement:
    """``noise`` is all that is not the tone, in dB relative to a full-scale sine, for the worst tone."""

    margins: Margins
    noise: float


def measure(candidate: Filter, specification: Specification, tones: int = 0) -> Measurement:
    """Play steady sines at -6 dBFS through the integer filter.

    They lie at the band edges and where the quantized response is worst, with ``tones`` more in each band.
    In the stopband, noise counts as part of what gets through.
    """
    bands = []
    for band, extra in zip(specification.bands(), specification.bands(tones), strict=True):
        gains = np.abs(candidate.response(band, specification.rate))
        bands.append(np.union1d(band[[-1, gains.argmax()] + [gains.argmin()] * (not bands)], extra))
    omega = 2 * np.pi * np.concatenate(bands) / specification.rate
    gains, noise = _steady_state(candidate, omega, _settling_time(candidate, specification))
    count = len(bands[0])
    margins = specification.margins_of(gains[:count], np.hypot(gains, noise / _LEVEL)[count:])
    return Measurement(margins, 20 * math.log10(noise.max() + 1e-20))


def _settling_time(candidate: Filter, specification: Specification) -> int:
    """In samples, by the modes that reach the output. A ladder has lossless ones that nothing feeds."""
    radii = np.abs(candidate.poles)
    slowest = radii[np.abs(radii - 1) > 1e-11].max(initial=0.5)
    decay = -20 * math.log10(slowest)
    if decay * _LONGEST < specification.attenuation + _SETTLED:
        raise FilterError(
            f"This filter would ring for over {_LONGEST:,} samples. "
            "Move the edges apart, and away from 0 Hz and half the rate."
        )
    return math.ceil((specification.attenuation + _SETTLED) / decay)


def _steady_state(candidate: Filter, omega: np.ndarray, settling: int) -> tuple[np.ndarray, np.ndarray]:
    """A cosine and a sine run side by side, so that a fraction of a cycle is enough to give the gain."""
    stream = candidate.stream(2 * len(omega))
    turns = np.exp(1j * np.arange(_BLOCK)[:, None] * omega)
    for block in range(-(-settling // _BLOCK) + 1):
        phasors = turns * np.exp(1j * block * _BLOCK * omega)
        output = stream.process(_LEVEL * phasors.view(float))
    envelopes = np.ascontiguousarray(output).view(complex) / phasors
    return np.abs(envelopes.mean(axis=0)) / _LEVEL, envelopes.std(axis=0)
