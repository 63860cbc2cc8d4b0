"""A vowel to a voice preset.

Linear prediction gives a first tube. That tube has no glottis, walls or lips, and prediction is drawn towards
the harmonics, so the preset is then played, measured as the recording was, and adjusted until the two agree.
"""

import numpy as np
from scipy.optimize import least_squares

from synth.bank import load_factory_preset
from synth.errors import FitError
from synth.fitting import prediction
from synth.fitting.audition import PLAYING_RATE, audition, finish, short, with_nearest
from synth.fitting.prediction import BIN_HZ, WINDOW_SECONDS
from synth.fitting.recording import RATE, Note, decibels, frames_of, key_of
from synth.models.voice import SOUND_SPEED
from synth.models.vowels import FORMANTS
from synth.preset import Preset
from synth.snapshot import snapshot_of

_CEILINGS_HZ = (5000.0, 5500.0)  # the usual ones for men and for women; a fit should hold under both
_HIGHEST_BAND_HZ = 9000.0
_LOUD_DB = 8
_MARGIN_FRAMES = 8  # a vowel's ends are loud before its pitch is clear
_KNOTS, _CYLINDERS = 12, 36
_AREAS = (0.1, 16.0)  # cm²
_CONTROLS = {
    "tract_length": (12.0, 21.0),
    "brightness": (0.0, 0.9),
    "open_quotient": (0.35, 0.85),
    "wall_loss": (25.0, 200.0),
    "low_cut": (40.0, 400.0),
}
_LOWER_SEMITONES = (4, 7)  # the vowel should stay the same on other keys, whose harmonics lie elsewhere
_HIGHEST_CLEAR_HZ = 250.0  # above this pitch, what prediction finds is the harmonics themselves
_FORMANT_WEIGHTS = np.array([60.0, 60.0, 15.0, 6.0])  # for errors in their logarithms, against decibels
_SETTLING_SECONDS = 0.03


class _Hearing:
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

    def levels(self, power: np.ndarray) -> np.ndarray:
        bands = self._bands @ power[: self._bands.shape[1]]
        return decibels(bands / bands.sum() + 3e-7)


def _steady_vowel(note: Note, hearing: _Hearing) -> tuple[np.ndarray, np.ndarray]:
    """The loud frames' median formants, and the mean spectrum of the half of them that are nearest."""
    near = np.arange(len(note.levels))[max(note.pitched[0] - _MARGIN_FRAMES, 0) :]
    near = near[near <= note.pitched[-1] + _MARGIN_FRAMES]
    loud = near[note.levels[near] > note.levels[note.pitched].max() - _LOUD_DB]
    power = prediction.power_spectra(frames_of(note.samples, round(WINDOW_SECONDS * RATE))[loud], RATE)
    formants = hearing.formants(power)
    typical = np.median(formants, axis=0)
    distances = abs(formants - typical)[:, 0, :3].sum(axis=1)
    steady = power[distances <= np.median(distances)]
    return typical, np.mean(steady / steady.sum(axis=1, keepdims=True), axis=0)


def _spectrum(preset: Preset, pitch: float) -> np.ndarray:
    """Two frames half a period apart, so that it does not matter where the pulses fall."""
    key, length = round(pitch), round(WINDOW_SECONDS * PLAYING_RATE)
    shift = round(PLAYING_RATE / 880 * 2 ** ((69 - pitch) / 12))
    quick = preset.with_values({"attack": 0.005, "transpose": pitch - key, "level": -20})
    samples = audition(quick, key, _SETTLING_SECONDS + (length + shift) / PLAYING_RATE)
    frames = np.stack([samples[-length:], samples[-length - shift : -shift]])
    return prediction.power_spectra(frames, PLAYING_RATE).mean(axis=0)


def _resonances(preset: Preset) -> np.ndarray:
    """The logarithms of the tract's first four. Without its losses, two that are close stay apart."""
    response = snapshot_of(preset.with_values({"wall_loss": 0, "glottal_loss": 0.1})).response()
    assert response is not None
    return np.log(np.append(response.resonances, [response.hz[-1]] * 4)[:4])


def _stretched(values: np.ndarray, count: int) -> np.ndarray:
    """Equal cylinders, cut into another number."""
    return np.interp((np.arange(count) + 0.5) / count, (np.arange(len(values)) + 0.5) / len(values), values)


def _first_guess(power: np.ndarray, ceiling_hz: float, preset: Preset) -> np.ndarray:
    """Log areas, and then the controls. Sound crosses each of prediction's sections in half a sample."""
    _, reflections = prediction.predict(power, ceiling_hz)
    values = {**preset.values, "tract_length": 100 * len(reflections) * SOUND_SPEED / (4 * ceiling_hz)}
    shape = np.log(2.0) + _stretched(prediction.log_areas(reflections), _KNOTS)
    return np.append(shape, [values[name] for name in _CONTROLS])


def fit_vowel(note: Note) -> tuple[Preset, float, tuple[float, ...]]:
    """The preset, the recording's pitch, and its first three formants."""
    pitch_hz = float(np.median(note.pitches[note.pitched]))
    if note.band_hz < 2500 or not 45 < pitch_hz < 1100:
        raise FitError(
            f"holds no vowel: its pitch is {pitch_hz:.0f} Hz, and it ends at {note.band_hz:.0f} Hz."
        )
    pitch, hearing = key_of(pitch_hz), _Hearing(note.band_hz, pitch_hz)
    formants, power = _steady_vowel(note, hearing)
    levels = hearing.levels(power)
    if np.count_nonzero(power[round(1.5 * pitch_hz / BIN_HZ) :] > 1e-4 * power.max()) == 0:
        raise FitError("is a pure tone, with no overtones to show a vowel.")
    trust = np.clip(1 + levels / 80, 0.3, 1) * 3 / np.sqrt(len(levels))
    lower = _LOWER_SEMITONES if pitch_hz < _HIGHEST_CLEAR_HZ else ()

    plain = load_factory_preset("voice")
    low, high = np.transpose([np.log(_AREAS)] * _KNOTS + list(_CONTROLS.values()))
    # Each unknown runs from 1 to 2, which gives them all the same step for their derivatives.
    start = 1 + np.clip((_first_guess(power, hearing.ceilings[0], plain) - low) / (high - low), 0.05, 0.95)

    def preset_at(place: np.ndarray) -> Preset:
        values = low + (place - 1) * (high - low)
        areas = [short(area) for area in np.exp(_stretched(values[:_KNOTS], _CYLINDERS))]
        controls = dict(zip(_CONTROLS, values[_KNOTS:], strict=True))
        return with_nearest(plain, {**controls, "free_form": 1}).with_tables({"areas": areas})

    def misses(place: np.ndarray, by_ear: bool) -> np.ndarray:
        preset = preset_at(place)
        own = _spectrum(preset, pitch)
        apart = hearing.levels(own) - levels
        parts = [trust * (apart - np.average(apart, weights=trust**2)), place - start]
        parts.append(2 * np.diff(place[:_KNOTS], 2))
        if by_ear:
            spectra = np.stack([own, *(_spectrum(preset, pitch - down) for down in lower)])
            errors = _FORMANT_WEIGHTS * (hearing.formants(spectra) - formants)
            parts += [errors[0].ravel(), 0.5 * errors[1:, :, :2].ravel()]
        else:
            parts.append(0.5 * _FORMANT_WEIGHTS * (_resonances(preset) - formants[0]))
        return np.concatenate(parts)

    # Predicted formants jump as poles part and merge, so the tract's true resonances lead the way to them.
    place = start
    for by_ear, tries in ((False, 7), (True, 12)):
        place = least_squares(
            misses,
            place,
            bounds=(1, 2),
            diff_step=3e-3,
            x_scale=0.1,
            ftol=0.01,
            max_nfev=tries,
            loss="soft_l1",
            f_scale=3.0,
            args=(by_ear,),
        ).x

    nearest = np.argmin(abs(np.log(list(FORMANTS.values())) - formants[0, :3]).sum(axis=1))
    preset = finish(preset_at(place).with_values({"vowel": int(nearest)}), round(pitch), 12, 19)
    return preset, pitch_hz, tuple(np.exp(formants[0, :3]).tolist())
