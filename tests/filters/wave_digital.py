"""The promises that every wave digital structure makes, as checks on the integer filter."""

import numpy as np


def measured_gains(candidate, hz, rate, settle=4000):
    """Shape (outputs, frequencies): each frequency is a cosine and a sine, on channels of their own."""
    phase = 2 * np.pi * np.outer(np.arange(settle), hz) / rate
    heard = candidate.process_all(0.5 * np.hstack([np.cos(phase), np.sin(phase)]))[:, -1]
    return 2 * (heard[:, : len(hz)] + 1j * heard[:, len(hz) :]) * np.exp(-1j * phase[-1])


def from_random_states(candidate, seed=0):
    """Half of the channels start anywhere in the word, and half within a few steps of zero."""
    stream, random = candidate.stream(8, scale=1), np.random.default_rng(seed)
    largest = np.repeat([candidate.arithmetic.largest, 4], 4)
    stream.state = random.integers(-largest, largest + 1, stream.state.shape)
    return stream


def falls_silent(candidate, seed=0):
    stream = from_random_states(candidate, seed)
    for _ in range(100):
        stream.process(np.zeros((1000, 8)))
        if not stream.state.any():
            return not stream.process_all(np.zeros((10, 8))).any()
    return False


def recovers_from_overflow(candidate, tone):
    """A full-scale tone goes on after a burst that saturates the words. ``tone`` is in radians a sample."""
    steady = 0.9 * np.sin(tone * np.arange(6000))
    burst = steady.copy()
    burst[:1500] = 1000 * np.sin(np.linspace(0, 1, 1500) ** 2 * 1500 * np.pi / 2)
    stream = candidate.stream()
    stream.state = np.full(len(stream.state), candidate.arithmetic.largest)
    heard = stream.process(burst)
    linear = 0.9 * (candidate.response(tone, 2 * np.pi) * np.exp(1j * tone * np.arange(6000))).imag
    return stream.overflows > 0 and np.abs(heard - linear)[-500:].max() <= candidate.error_bound() < 0.05
