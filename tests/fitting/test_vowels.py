"""Vowels, judged by Praat and by the presets that they came from."""

from functools import cache

import numpy as np
import pytest
import soundfile
from scipy import signal

import synth
from tests.fitting.measures import VOWELS, praat_formants, read, recording
from tests.listening import centroid, loudness, note
from tests.shared_data import needs_shared


@cache
def fit_of(name):
    return synth.fit_preset(recording(name))


@needs_shared
@pytest.mark.parametrize("name", [*VOWELS, "sung_a"])
def test_f1_and_f2_are_within_a_tenth_of_the_recordings(name):
    fit, (samples, rate) = fit_of(name), read(recording(name))
    assert fit.preset.model == "voice"
    # With a ceiling of 5500 Hz, Praat finds one formant under 1000 Hz in "four", and calls its F3 the second.
    for ceiling in (5000,) if name == "four" else (5000, 5500):
        wanted = praat_formants(samples[: 3 * rate], rate, ceiling)
        for key in {fit.key, 45, 48}:
            found = praat_formants(note(fit.preset, key, 100, 0.3), 48000, ceiling)
            assert found == pytest.approx(wanted, rel=0.1), (ceiling, key)


@needs_shared
@pytest.mark.parametrize("name", ["calm", "beat", "sung_a"])
def test_the_preset_is_playable(name):
    fit = fit_of(name)
    assert fit.preset.key_range[0] <= fit.key - 12 and fit.key + 12 <= fit.preset.key_range[1]
    assert loudness(fit.preset) == pytest.approx(loudness(synth.load_preset("voice")), abs=1)
    assert synth.audit_preset(fit.preset, rounds=1).passed


@needs_shared
def test_a_telephone_recording_gives_the_same_vowel(tmp_path):
    samples, _ = read(recording("bid"))
    late = np.append(np.zeros(40000), signal.resample_poly(samples, 80, 441))
    soundfile.write(tmp_path / "call.wav", late + 0.02, 8000, "ULAW")
    preset = synth.fit_preset(tmp_path / "call.wav").preset
    found = praat_formants(note(preset, 51, 100, 0.3), 48000)
    assert found == pytest.approx(praat_formants(samples, 44100), rel=0.1)


@pytest.mark.parametrize("vowel", [3, 8])
def test_a_factory_vowel_is_recovered(tmp_path, vowel):
    source = synth.load_preset("voice").with_values({"vowel": vowel})
    sung = note(source, 45, 90, 0.6)
    soundfile.write(tmp_path / "sung.wav", sung, 48000, "FLOAT")
    fit = synth.fit_preset(tmp_path / "sung.wav")
    assert (fit.key, fit.preset.values["vowel"]) == (45, vowel)
    wanted, found = (synth.snapshot_of(each).response().resonances[:3] for each in (source, fit.preset))
    assert found == pytest.approx(wanted, rel=0.06)
    assert centroid(note(fit.preset, 45, 90, 0.6)) == pytest.approx(centroid(sung), rel=0.2)
