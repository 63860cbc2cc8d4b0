"""Playing a preset that is being fitted, and making it ready for the bank."""

from collections.abc import Mapping
from dataclasses import replace

import mido
import numpy as np

from synth.engine import Engine
from synth.fitting.recording import decibels
from synth.preset import Preset

PLAYING_RATE = 48000
VELOCITY = 90  # at which a fitted preset sounds like its recording

_BANK_LUFS = -30.0
# The K-weighting of ITU-R BS.1770 at 48 kHz: a shelf and a highpass, each as b and a.
_K_WEIGHTING = (
    ((1.535125, -2.691696, 1.198393), (1, -1.690659, 0.732481)),
    ((1, -2, 1), (1, -1.99004745, 0.99007225)),
)


def audition(preset: Preset, key: int, seconds: float, velocity: int = VELOCITY) -> np.ndarray:
    """One dry note, in mono."""
    engine = Engine(preset, PLAYING_RATE, 1, dry=True)
    engine.send(mido.Message("note_on", note=key, velocity=velocity))
    return engine.render(round(seconds * PLAYING_RATE)).mean(axis=1, dtype=float)


def with_nearest(preset: Preset, values: Mapping[str, float]) -> Preset:
    """The nearest values that are in range and short to write."""
    limits = preset.parameters
    return preset.with_values(
        {name: min(max(short(x), limits[name].minimum), limits[name].maximum) for name, x in values.items()}
    )


def short(value: float) -> float:
    return float(f"{value:.4g}")


def _loudness(preset: Preset) -> float:
    """In LUFS, as the bank is levelled: five notes across the middle of the range, a second each."""
    engine, notes = Engine(preset, PLAYING_RATE, 8, dry=True), []
    for key in np.linspace(*preset.key_range, 9)[2:-2].round().astype(int).tolist():
        engine.send(mido.Message("note_on", note=key, velocity=VELOCITY))
        engine.send(mido.Message("note_off", note=key), PLAYING_RATE * 5 // 6)
        notes.append(engine.render(PLAYING_RATE))
    spectrum = np.fft.rfft(np.concatenate(notes).T)
    z = np.exp(1j * np.linspace(0, np.pi, spectrum.shape[1]))
    for b, a in _K_WEIGHTING:
        spectrum *= np.polyval(b, z) / np.polyval(a, z)
    tenths = (np.fft.irfft(spectrum) ** 2).sum(axis=0).reshape(-1, PLAYING_RATE // 10).mean(axis=1)
    blocks = np.convolve(tenths, np.full(4, 0.25), "valid")
    return float(decibels(blocks[blocks >= 0.1 * blocks.mean()].mean())) - 0.691


def finish(preset: Preset, key: int, below: int, above: int) -> Preset:
    """Gives a preset a range around a key, and the loudness of the factory's over that range."""
    preset = replace(preset, key_range=(max(key - below, min(key, 28)), min(key + above, max(key, 100))))
    quiet = -20  # clear of the limiter
    level = quiet + _BANK_LUFS - _loudness(preset.with_values({"level": quiet}))
    return with_nearest(preset, {"level": round(level, 1)})
