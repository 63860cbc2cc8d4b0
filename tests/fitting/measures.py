"""Measures of a recording and of a preset that share nothing with the fitter."""

import numpy as np
import parselmouth
import soundfile

from tests.listening import envelope, hz, partial
from tests.shared_data import SHARED

VOWELS = ("arm", "beat", "bid", "calm", "cat", "four", "who")
GUITAR_KEYS = {"guitar_E2": 40, "guitar_A3": 57, "guitar_E5": 76}


def recording(name):
    return SHARED / "audio" / ("vowels" if name in VOWELS else "notes") / f"{name}.wav"


def read(path):
    samples, rate = soundfile.read(path, always_2d=True)
    return samples.mean(axis=1), rate


def praat_formants(samples, rate, ceiling=5000, depth=10, middle=False):
    """Median F1 and F2 by Burg's method, over the voiced frames within some dB of the loudest."""
    sound = parselmouth.Sound(samples, rate)
    pitch, intensity = sound.to_pitch(0.01), sound.to_intensity()
    levels = np.interp(pitch.xs(), intensity.xs(), intensity.values[0])
    times = pitch.xs()[(pitch.selected_array["frequency"] > 0) & (levels > levels.max() - depth)]
    if middle:
        times = times[len(times) // 3 : 2 * len(times) // 3 + 1]
    track = sound.to_formant_burg(0.01, 5, ceiling)
    return np.nanmedian([[track.get_value_at_time(n, time) for n in (1, 2)] for time in times], axis=0)


def decay_rates(samples, rate, key, seconds=None, depths=None):
    """The first five partials' dB a second, by a line between two times, or two depths below the peak.

    No line goes on once its partial has fallen 45 dB for good.
    """
    rates = []
    for number in range(1, 6):
        frequency, _ = partial(samples[: rate // 2], number * hz(key), rate, 0.03)
        times, levels = envelope(samples, frequency, rate, periods=8 * number)
        fallen = levels.max() - np.maximum.accumulate(levels[::-1])[::-1]
        if depths:
            chosen = (fallen >= depths[0]) & (fallen <= depths[1]) & (times >= times[levels.argmax()])
        else:
            chosen = (times >= seconds[0]) & (times <= seconds[1]) & (fallen < 45)
        rates.append(-np.polyfit(times[chosen], levels[chosen], 1)[0])
    return np.array(rates)
