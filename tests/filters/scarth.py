"""The design examples of Scarth's chapter 5, and a way to measure a filter that shares no code with ours."""

from dataclasses import dataclass

import numpy as np

from synth.filters import Specification


@dataclass(frozen=True)
class Example:
    specification: Specification
    order: int
    denominator: int


def _example(kind, passband, stopband, ripple, attenuation, order, denominator):
    """His edges are in radians a sample."""
    return Example(
        Specification(kind, passband, stopband, ripple, attenuation, 2 * np.pi), order, denominator
    )


EXAMPLES = {
    1: _example("butterworth", 0.7, 1.2, 1.0, 20, 6, 16),
    2: _example("butterworth", 0.7, 1.2, 0.5, 60, 16, 8192),
    3: _example("chebyshev", 1.178097, 1.963495, 1.0, 40, 6, 1024),
    4: _example("cauer", 0.667588, 0.903208, 0.3, 25, 4, 256),
    5: _example("cauer", 0.15, 0.17, 0.01, 35, 8, 65536),
}


def margins_from_samples(integer_filter, wanted, frames=2**14):
    """The dB to spare in each band, from the spectrum of a loud sweep played through it from rest."""
    bins = np.arange(frames // 2 + 1)
    sweep = np.fft.irfft(np.exp(-2j * np.pi * bins**2 / frames))
    sweep *= 0.5 / np.abs(sweep).max()
    heard = integer_filter.process(np.tile(sweep, 3))[-frames:]
    levels = 20 * np.log10(np.abs(np.fft.rfft(heard) / np.fft.rfft(sweep)) + 1e-20)
    hz, side = bins * wanted.rate / frames, -1 if wanted.highpass else 1
    inside, outside = levels[side * hz <= side * wanted.passband], levels[side * hz >= side * wanted.stopband]
    return wanted.ripple + inside.min() - max(inside.max(), 0), -outside.max() - wanted.attenuation
