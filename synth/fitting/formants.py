"""The steady vowel in a recording, and the measures by which a preset is compared with it."""

from dataclasses import dataclass

import numpy as np

from synth.errors import FitError
from synth.fitting import prediction
from synth.fitting.prediction import BIN_HZ, WINDOW_SECONDS
from synth.fitting.recording import RATE, Note, decibels, frames_of

_CEILINGS_HZ = (5000.0, 5500.0)  # the usual ones for men and for women; a fit should hold under both
_HIGHEST_BAND_HZ = 9000.0
_DISPUTED = 0.4  # between the logarithms of F2 under the two
_LOUD_DB = 9
_MARGIN_FRAMES = 15  # a vowel's ends are loud before its pitch is clear
_LOWEST_HZ, _HIGHEST_HZ = 45.0, 1100.0  # that people sing
_LEAST_BAND_HZ = 2500.0


class Hearing:
    """What is compared between a recording and a preset: formants, and the levels of broad bands."""

    def __init__(self, band_hz: float, pitch_hz: float) -> None:
        self.ceilings = [min(ceiling, 0.95 * band_hz // 50 * 50) for ceiling in _CEILINGS_HZ]
        hz = np.arange(0, min(_HIGHEST_BAND_HZ, 0.9 * band_hz), BIN_HZ)
        # Bands are at least a harmonic wide, so that it does not matter where the harmonics fall.
        place = np.cumsum(BIN_HZ / np.maximum(pitch_hz, 60 + 0.06 * hz + (hz / 220) ** 2))
        self._bands = np.maximum(1 - abs(place - np.arange(1, place[-1] - 1)[:, None]), 0)

    def formants(self, power: np.ndarray) -> np.ndarray:
        """Their logarithms, with the last two axes for the ceiling and the formant."""
        found = [prediction.formants(prediction.predict(power, top)[0], top) for top in self.ceilings]
        return np.log(np.stack(found, axis=-2))

    def tubes(self, power: np.ndarray) -> np.ndarray:
        """Prediction's ratios of areas, in like order. Unlike formants, they move smoothly with a sound."""
        return np.concatenate(
            [np.arctanh(prediction.predict(power, top)[1]) for top in self.ceilings], axis=-1
        )

    def levels(self, power: np.ndarray) -> np.ndarray:
        bands = self._bands @ power[: self._bands.shape[1]]
        return decibels(bands / bands.sum() + 3e-7)


@dataclass(frozen=True, eq=False)
class Vowel:
    """A mean power spectrum, and what ``hearing`` makes of the recording."""

    pitch_hz: float
    power: np.ndarray
    hearing: Hearing
    formants: np.ndarray
    tubes: np.ndarray
    levels: np.ndarray


def find_vowel(note: Note) -> Vowel:
    """The formants are the loud frames' medians. The rest is from the half of them that are nearest those."""
    pitch_hz = float(np.median(note.pitches[note.pitched]))
    if note.band_hz < _LEAST_BAND_HZ:
        raise FitError("has too low a sample rate to show a vowel. Record at 8000 Hz or more.")
    if not _LOWEST_HZ < pitch_hz < _HIGHEST_HZ:
        raise FitError(f"has a pitch of {pitch_hz:.0f} Hz, which is no voice's. Record a vowel or a pluck.")
    hearing, frames = Hearing(note.band_hz, pitch_hz), np.arange(len(note.levels))
    near = (frames >= note.pitched[0] - _MARGIN_FRAMES) & (frames <= note.pitched[-1] + _MARGIN_FRAMES)
    loud = near & (note.levels > note.levels[note.pitched].max() - _LOUD_DB)
    spectra = prediction.power_spectra(frames_of(note.samples, round(WINDOW_SECONDS * RATE))[loud], RATE)
    formants = hearing.formants(spectra)
    typical = np.median(formants, axis=0)
    if abs(typical[1, 1] - typical[0, 1]) > _DISPUTED:
        # Too few poles for the wider band: one has taken two close formants, and F3 passes for F2.
        del hearing.ceilings[1]
        typical = typical[:1]
    distances = abs(formants[:, 0] - typical[0])[:, :3].sum(axis=1)
    steady = spectra[distances <= np.median(distances)]
    power = np.mean(steady / steady.sum(axis=1, keepdims=True), axis=0)
    if power[round((pitch_hz + max(pitch_hz / 2, 150)) / BIN_HZ) :].max() < 1e-4 * power.max():
        raise FitError("is a pure tone, with no overtones to show a vowel. Record a vowel or a pluck.")
    tubes = np.median(hearing.tubes(steady), axis=0)
    return Vowel(pitch_hz, power, hearing, typical, tubes, hearing.levels(power))
