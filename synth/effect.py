"""Choosing what outside audio goes through, in the same way for files and for live input."""

from __future__ import annotations

import math
import os
from numbers import Real
from typing import TYPE_CHECKING, TypeAlias

from synth.errors import WaveloomError
from synth.input_file import PathName
from synth.kernel.midi_numbers import Control, Status
from synth.preset import Preset

if TYPE_CHECKING:
    from synth.filters.base import Filter
    from synth.filters.files import SavedFilter

FilterChoice: TypeAlias = "Filter | SavedFilter | PathName"

#: The last channel, which a keyboard is least likely to play, and so to close a resonator on.
HELD_CHANNEL = 15
_VELOCITY = 127
_USUAL_VOLUME = 100
_TUNED_AT_UNITY = 12  # so many strings give back about as much as speech or music puts in
# Of these it takes fewer, as measured with speech too quiet for the limiter.
_FEWER_AT_UNITY = {"piano": 0.7, "bowed": 1.5, "bar": 4, "brass": 1.2, "kit": 1}
_SYMPATHETIC_STRINGS = 48  # leaves a quarter of the usual polyphony
_SYMPATHETIC_MODELS = ("string", "piano", "bowed", "bar")
_PIPE_MODELS = ("reed", "cone", "flute")
_HIGHEST_PIPE = 52  # a shorter one has no resonance where speech is strong
_DRUMS = (38, 36, 45, 48, 41, 50, 43, 47)  # the snare, the kick and the toms


def load_choice(choice: FilterChoice) -> Filter | SavedFilter:
    if isinstance(choice, str | os.PathLike):
        from synth.filters.files import load_filter

        return load_filter(choice)
    return choice


def filter_at(choice: Filter | SavedFilter, rate: int, bits: int | None) -> Filter:
    """The filter to run at a rate. One that was not read from a file has no rate, and runs as it is."""
    from synth.filters.base import Filter

    chosen = choice if isinstance(choice, Filter) else choice.at_rate(rate)
    return chosen if bits is None else chosen.with_arithmetic(signal_bits=bits)


def with_bits(preset: Preset, bits: int | None) -> Preset:
    return preset if bits is None else preset.with_options({"bits": bits})


def check_mix(mix: float) -> None:
    if not (isinstance(mix, Real) and 0 <= mix <= 1):
        raise WaveloomError(f"the mix is {mix!r}. Give a number from 0 (untreated) to 1 (all treated).")


def usual_keys(preset: Preset, polyphony: int) -> tuple[int, ...]:
    """For strings and bars, every semitone, so that music in any key finds some. Most others need one."""
    low, high = preset.key_range
    if preset.model in _SYMPATHETIC_MODELS:
        wanted = min(_SYMPATHETIC_STRINGS, polyphony, high - low + 1)
        first = (low + high + 1 - wanted) // 2
        return tuple(range(first, first + wanted))
    if preset.model == "kit":
        return _DRUMS[:polyphony]
    middle = (low + high) // 2
    return (min(middle, _HIGHEST_PIPE) if preset.model in _PIPE_MODELS else middle,)


def opening(preset: Preset, keys: tuple[int, ...]) -> list[bytes]:
    """The MIDI that opens resonators, at about the level of the input, however many there are."""
    if not keys:
        return []
    # Tracts are alike at every pitch, so their waves add. Of tuned resonators, the powers do.
    at_unity = _FEWER_AT_UNITY.get(preset.model, _TUNED_AT_UNITY)
    gain = 1 / len(keys) if preset.model == "voice" else math.sqrt(at_unity / len(keys))
    controls = {Control.VOLUME: min(round(_USUAL_VOLUME * math.sqrt(gain)), 127)}
    if len(keys) > 1:
        controls[Control.POLY] = 0  # even in a preset that plays one note at a time
    return [
        *(bytes([Status.CONTROL | HELD_CHANNEL, *control]) for control in controls.items()),
        *(bytes([Status.NOTE_ON | HELD_CHANNEL, key, _VELOCITY]) for key in keys),
    ]


def closing(keys: tuple[int, ...]) -> list[bytes]:
    return [bytes([Status.NOTE_OFF | HELD_CHANNEL, key, 0]) for key in keys]
