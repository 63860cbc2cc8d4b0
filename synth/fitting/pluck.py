"""A plucked note to a string preset."""

import numpy as np

from synth.errors import FitError
from synth.fitting.audition import finish, with_nearest
from synth.fitting.partials import find_frequencies, follow, stiff_series
from synth.fitting.recording import HOP, RATE, Note, key_of
from synth.models.string import C4_HZ
from synth.preset import Preset


def fit_pluck(note: Note) -> tuple[Preset, float, tuple[float | None, ...], float]:
    """The preset, the recording's pitch, its partials' decay times, and its stiffness."""
    samples, pitch_hz = note.samples[note.onset * HOP :], float(np.median(note.pitches[note.pitched]))
    frequencies = find_frequencies(samples, RATE, pitch_hz, note.band_hz)
    partials = [each for each in follow(samples, RATE, pitch_hz, frequencies) if each.rate > 1]
    if not partials:
        raise FitError("does not die away as a string does. Record one plucked note, and let it ring.")
    pitch_hz, stiffness = stiff_series(frequencies)
    values = {
        "decay": 60 / partials[0].rate * np.sqrt(pitch_hz / C4_HZ),
        "stiffness": stiffness * C4_HZ / pitch_hz,
    }
    preset = finish(with_nearest(Preset.of_model("string"), values), round(key_of(pitch_hz)), 17, 24)
    return preset, pitch_hz, tuple(60 / each.rate for each in partials[:8]), stiffness
