"""Linear prediction of one band of a power spectrum (Makhoul 1975): formants, and the areas of a tube."""

import numpy as np
from scipy import fft

BIN_HZ = 12.5  # between the points of every spectrum here
WINDOW_SECONDS = 0.05

_EMPHASIS_HZ = 50.0
_EDGE_HZ = 50.0  # a pole nearer than this to either end of the band is a slope, not a formant
_HZ_A_POLE = 550.0


def power_spectra(frames: np.ndarray, rate: int) -> np.ndarray:
    """Through a Gaussian window, whose skirts hide no weak formant."""
    window = np.exp(-12 * np.linspace(-1, 1, frames.shape[-1]) ** 2) - np.exp(-12)
    return abs(fft.rfft(frames * window, round(rate / BIN_HZ))) ** 2


def predict(power: np.ndarray, ceiling_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """The predictor's polynomial and reflection coefficients, by Levinson's recursion, for each spectrum.

    The band is first tilted up by 6 dB an octave, which undoes the glottis and the lips together.
    """
    band = power[..., : round(ceiling_hz / BIN_HZ) + 1]
    zero = np.exp(-np.pi * _EMPHASIS_HZ / ceiling_hz)
    lags = fft.irfft(band * (1 + zero**2 - 2 * zero * np.cos(np.linspace(0, np.pi, band.shape[-1]))))
    order = 2 * max(int(np.ceil(ceiling_hz / _HZ_A_POLE / 2)), 2)
    polynomial, reflections = np.zeros((*band.shape[:-1], order + 1)), []
    polynomial[..., 0], error = 1, lags[..., 0] * (1 + 1e-9) + 1e-30
    for m in range(1, order + 1):
        k = -np.sum(polynomial[..., :m] * lags[..., m:0:-1], axis=-1) / error
        polynomial[..., 1 : m + 1] += k[..., None] * polynomial[..., m - 1 :: -1]
        error = error * (1 - k * k)
        reflections.append(k)
    return polynomial, np.stack(reflections, axis=-1)


def formants(polynomial: np.ndarray, ceiling_hz: float) -> np.ndarray:
    """The frequencies of the lowest four poles. The ceiling stands in for any that is missing."""
    order = polynomial.shape[-1] - 1
    companion = np.zeros((*polynomial.shape[:-1], order, order)) + np.eye(order, k=-1)
    companion[..., 0, :] = -polynomial[..., 1:]
    hz = np.angle(np.linalg.eigvals(companion)) * ceiling_hz / np.pi
    return np.sort(np.where((hz > _EDGE_HZ) & (hz < ceiling_hz - _EDGE_HZ), hz, ceiling_hz))[..., :4]


def log_areas(reflections: np.ndarray) -> np.ndarray:
    """The tube with these reflections (Wakita 1973), from the glottis to the lips, about a mean of zero."""
    from_lips = np.cumsum(np.append(0, np.log((1 + reflections) / (1 - reflections))))[:-1]
    return from_lips[::-1] - from_lips.mean()
