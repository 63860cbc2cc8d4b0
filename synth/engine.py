"""The synthesizer as a Python object: send it MIDI, and take samples from it."""

import heapq
import itertools
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from synth.bank import load_factory_preset, load_preset
from synth.errors import WaveloomError
from synth.general_midi import PROGRAMS
from synth.kernel.instance import Instance
from synth.kernel.layout import (
    ALL_CHANNELS,
    CHANNELS,
    EVENT,
    MAX_PATCHES,
    MAX_POLYPHONY,
    MAX_RATE,
    MIN_RATE,
    UNMAPPED,
    Command,
)
from synth.models import MODELS
from synth.patch import design_patch, model_number
from synth.preset import Preset, check_value

if TYPE_CHECKING:
    from os import PathLike

    import mido

    from synth.midi import Tuning

_CONTROL_CHANGE = 0xB0
_LET_GO = (64, 66, 123)  # sustain, sostenuto, all notes off


def _whole_number(name: str, value: object, low: int, high: float = math.inf) -> int:
    if type(value) is int and low <= value <= high:
        return value
    if isinstance(value, numbers.Real) and low <= float(value) <= high and float(value).is_integer():
        return int(float(value))
    limits = f"{low} or more" if high == math.inf else f"from {low} to {high}"
    raise WaveloomError(f"{name} is {value!r}. Give a whole number {limits}.")


def _checked(presets: Iterable[Preset], name: str, value: float) -> dict[str, tuple[str, float]]:
    """For each model that has the parameter, its proper name and the value. At least one must have it."""
    models = [MODELS[model] for model in dict.fromkeys(preset.model for preset in presets)]
    name, value = check_value({k: v for model in models for k, v in model.parameters.items()}, name, value)
    return {m.name: check_value(m.parameters, name, value) for m in models if name in m.parameters}


class Engine:
    """A polyphonic instrument on sixteen MIDI channels.

    Args:
        preset: What every channel plays, whatever its program. With None, General MIDI programs choose.
        sample_rate: 8,000 to 192,000 Hz.
        polyphony: How many notes may sound before one is stolen, 1 to 256.
        dry: Turn off effects, and the preset's own vibrato and drift.
        tuning: From ``read_tuning``. Equal temperament at A = 440 Hz without one.
        drum_channel: Whether channel 10 is for drums, whose notes are skipped. By default, in General MIDI.
        values: Parameters to change, in each preset that has them.

    An engine belongs to one thread at a time. ``render`` releases the GIL.

    Example:
        >>> engine = Engine(load_preset("harp"))
        >>> engine.send(mido.Message("note_on", note=60, velocity=90))
        >>> engine.render(48000).shape
        (48000, 2)
    """

    def __init__(
        self,
        preset: "Preset | str | PathLike[str] | None" = None,
        sample_rate: int = 48000,
        polyphony: int = 64,
        dry: bool = False,
        *,
        tuning: "Tuning | None" = None,
        drum_channel: bool | None = None,
        values: Mapping[str, float] | None = None,
    ) -> None:
        self._rate = _whole_number("The sample rate", sample_rate, MIN_RATE, MAX_RATE)
        self._polyphony = _whole_number("The polyphony", polyphony, 1, MAX_POLYPHONY)
        names = list(dict.fromkeys(PROGRAMS))
        presets = [load_factory_preset(name) for name in names] if preset is None else [_as_preset(preset)]
        for name, value in (values or {}).items():
            changes = _checked(presets, name, value)
            presets = [p.with_values(dict([changes[p.model]])) if p.model in changes else p for p in presets]

        self._instance = Instance(self._rate, self._polyphony)
        self._state = state = self._instance.state
        self._events: list[tuple[int, int, int, int, int, int, float]] = []  # a heap, by frame and then order
        self._order = itertools.count()
        self._now = 0
        self._presets: dict[int, Preset] = {}
        state["dry"], state["general_midi"] = bool(dry), preset is None
        state["drum_channel"] = preset is None if drum_channel is None else bool(drum_channel)
        for slot, loaded in enumerate(presets):
            self._load(slot, loaded)
        if preset is None:
            state["programs"] = [names.index(name) for name in PROGRAMS]
        self._instance.process(np.empty(0, EVENT), 0)
        self.set_tuning(tuning)

    @property
    def sample_rate(self) -> int:
        return self._rate

    @property
    def active_voices(self) -> int:
        """Notes that still store energy or are still blown. A stolen note and its successor count as one."""
        return min(int(self._state["sounding"]), self._polyphony)

    @property
    def driven_voices(self) -> int:
        """Notes that breath may still be feeding. With none, only a new note can raise ``energy``."""
        return int(self._state["driven"])

    @property
    def skipped_notes(self) -> int:
        """How many notes have been sent to the drum channel."""
        return int(self._state["skipped_notes"])

    def energy(self) -> int:
        """The exact energy in the instruments' waveguide networks, after the last ``render``.

        It rises only when a note starts or is blown. One unit is a wave of one least bit for one sample.
        """
        return self._instance.energy()

    def send(self, message: "mido.Message", offset: int = 0) -> None:
        """Play a message ``offset`` frames after the start of the next ``render``, or in a later one.

        Messages for the same frame keep their order. Meta and system exclusive messages are ignored.
        """
        if not (message.is_meta or message.type == "sysex"):
            status, first, second = (*message.bytes(), 0, 0)[:3]
            self._queue(offset, Command.MIDI, status, first, second)

    def set(self, name: str, value: float, *, channel: int | None = None, offset: int = 0) -> None:
        """Move a parameter smoothly, for sounding notes and those to come.

        Without a channel (0 to 15) it changes in every preset that has it. With one it holds until that
        channel's preset changes.
        """
        target = _channel(channel)
        for model, (proper_name, number) in _checked(self._presets.values(), name, value).items():
            self._queue(
                offset, Command.SET, target, model_number(model), MODELS[model].index(proper_name), number
            )

    def set_preset(self, preset: "Preset | str | PathLike[str]", *, channel: int | None = None) -> None:
        """Give one channel (0 to 15), or all, a preset for the notes to come. Ringing notes keep theirs."""
        target, slot = _channel(channel), self._free_slot()
        self._load(slot, _as_preset(preset))
        for index in range(CHANNELS) if channel is None else [target]:
            self._queue(0, Command.ASSIGN, index, slot)
        if channel is None:
            self._state["programs"] = slot
            self._state["general_midi"] = False

    def set_tuning(self, tuning: "Tuning | None") -> None:
        """Tune the notes to come. None is equal temperament."""
        pitches = self._state["pitches"]
        if tuning is None:
            pitches[:] = range(len(pitches))
        else:
            # Bounded, for a scale may run far outside hearing; rounded, to be the same on every system.
            pitches[:] = [
                round(69 + 12 * math.log2(min(max(hz, 1e-3), 1e9) / 440), 9) if hz else UNMAPPED
                for hz in tuning.frequencies
            ]

    def release_all(self) -> None:
        """Lift every key and pedal on every channel."""
        for channel, control in itertools.product(range(CHANNELS), _LET_GO):
            self._queue(0, Command.MIDI, _CONTROL_CHANGE | channel, control)

    def render(self, frames: int) -> np.ndarray:
        """The next ``frames`` frames, as float32 of shape (frames, 2). Block sizes change no sample."""
        frames = _whole_number("The number of frames", frames, 0)
        self._now += frames
        due = []
        while self._events and self._events[0][0] < self._now:
            frame, _, *event = heapq.heappop(self._events)
            due.append((frame, *event))
        return self._instance.process(np.array(due, EVENT) if due else _NO_EVENTS, frames)

    def _queue(
        self, offset: int, command: int, target: int, first: int, second: int = 0, value: float = 0
    ) -> None:
        frame = self._now + _whole_number("The offset", offset, 0)
        heapq.heappush(self._events, (frame, next(self._order), int(command), target, first, second, value))

    def _load(self, slot: int, preset: Preset) -> None:
        self._state["patches"][slot] = design_patch(preset, self._rate)
        self._state["patches_used"] = max(self._state["patches_used"], slot + 1)
        self._presets[slot] = preset

    def _free_slot(self) -> int:
        """A patch that no program, channel, ringing note or waiting event refers to."""
        state = self._state
        parts = state["parts"][: state["parts_used"]]
        taken = {*state["programs"], *state["channels"]["patch"], *parts["patch"][parts["used"] != 0]}
        taken |= {first for _, _, command, _, first, _, _ in self._events if command == Command.ASSIGN}
        self._presets = {slot: preset for slot, preset in self._presets.items() if slot in taken}
        for slot in range(MAX_PATCHES):
            if slot not in taken:
                return slot
        raise WaveloomError(
            f"{MAX_PATCHES} presets are in use at once. Render until some notes end, then retry."
        )


_NO_EVENTS = np.empty(0, EVENT)


def _as_preset(preset: "Preset | str | PathLike[str]") -> Preset:
    return preset if isinstance(preset, Preset) else load_preset(preset)


def _channel(channel: int | None) -> int:
    return ALL_CHANNELS if channel is None else _whole_number("The channel", channel, 0, CHANNELS - 1)
