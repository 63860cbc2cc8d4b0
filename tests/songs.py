"""Small MIDI files for rendering, written in seconds, and measurements of what comes out."""

from pathlib import Path

import mido
import numpy as np

TICKS_A_BEAT = 500
TICKS_A_SECOND = 1000  # at the default tempo
MINUS_60_DB = 1e-3


def on(time, key=60, channel=0, velocity=100):
    return mido.Message("note_on", time=time, note=key, channel=channel, velocity=velocity)


def off(time, key=60, channel=0):
    return mido.Message("note_off", time=time, note=key, channel=channel)


def control(time, number, value, channel=0):
    return mido.Message("control_change", time=time, control=number, value=value, channel=channel)


def program(number, channel=0):
    return mido.Message("program_change", program=number, channel=channel)


def note(start, end, key=60, channel=0):
    return [on(start, key, channel), off(end, key, channel)]


def save_song(path, messages=None, seconds=None) -> Path:
    """One short note, unless ``messages`` are given. The track ends at ``seconds``, or with the last."""
    messages = sorted(note(0.1, 0.3) if messages is None else messages, key=lambda message: message.time)
    if seconds is not None:
        messages.append(mido.MetaMessage("end_of_track", time=seconds))
    track, now = mido.MidiTrack(), 0
    for message in messages:
        tick = round(message.time * TICKS_A_SECOND)
        track.append(message.copy(time=tick - now))
        now = tick
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    mido.MidiFile(ticks_per_beat=TICKS_A_BEAT, tracks=[track]).save(path)
    return Path(path)


def save_messages(path, timed, seconds) -> Path:
    """As `save_song`, from pairs of a time and a message."""
    return save_song(path, [message.copy(time=time) for time, message in timed], seconds)


def peak(audio, rate=1, start=0.0, end=None) -> float:
    return float(np.abs(audio[round(start * rate) : None if end is None else round(end * rate)]).max())


def frames_above(audio, level=0.0) -> np.ndarray:
    return np.flatnonzero(np.abs(audio).max(axis=1) > level)


def names_in(folder) -> list[str]:
    return sorted(path.name for path in Path(folder).iterdir())
