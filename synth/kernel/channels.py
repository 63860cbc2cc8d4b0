"""The state of the sixteen MIDI channels: their patches, their parameters, and resets."""

from synth.kernel import keys
from synth.kernel.jit import inline, routine
from synth.kernel.layout import ALL_CHANNELS, CHANNELS, KEYS, UNMAPPED
from synth.kernel.memory import Record, count
from synth.kernel.midi_numbers import CENTRE, DRUM_CHANNEL, Control, Rpn
from synth.kernel.voices import touch

DRUMS_BY_SYSEX = 2  # a channel's ``drums``, when no bank may change it
_NULL_RPN = 0x3FFF
_KEPT_BY_RESET = (
    Control.BANK.value,
    Control.PORTAMENTO_TIME.value,
    Control.VOLUME.value,
    Control.PAN.value,
    Control.REVERB.value,
)


@routine
def assign(kernel: Record, index: int, patch: int) -> None:
    """Give a channel and the zone that it leads, or all channels, a patch for the notes to come."""
    for member in range(CHANNELS):
        channel = kernel.channels[member]
        if index in (ALL_CHANNELS, member, channel.master) and channel.patch != patch:
            channel.patch = patch
            kernel.stale_values |= 1 << member
            for parameter in range(count(channel.values)):
                channel.values[parameter] = kernel.patches[patch].values[parameter]
    if index == ALL_CHANNELS:
        kernel.general_midi = 0
        for program in range(KEYS):
            kernel.programs[program] = patch


@inline
def _store(patch: Record, model: int, parameter: int, value: float) -> None:
    if patch.model == model:
        patch.values[parameter] = value


@routine
def set_parameter(kernel: Record, index: int, model: int, parameter: int, value: float) -> None:
    """For one channel until its patch changes; for all channels, in the patches themselves."""
    for member in range(CHANNELS):
        channel = kernel.channels[member]
        if index in (ALL_CHANNELS, member, channel.master) and kernel.patches[channel.patch].model == model:
            channel.values[parameter] = value
            kernel.stale_values |= 1 << member
            touch(kernel, member)
        if index == ALL_CHANNELS:
            _store(kernel.patches[channel.patch], model, parameter, value)
    if index == ALL_CHANNELS:
        for program in range(KEYS):
            _store(kernel.patches[kernel.programs[program]], model, parameter, value)


@routine
def store_rpn(channel: Record, rpn: int, data: int) -> None:
    channel.rpn_data[rpn] = data
    if rpn == Rpn.BEND_RANGE:
        channel.bend_range = (data >> 7) + (data & 127) / 100
    elif rpn == Rpn.FINE_TUNING:
        channel.fine_tuning = (data - CENTRE) / CENTRE
    elif rpn == Rpn.COARSE_TUNING:
        channel.coarse_tuning = (data >> 7) - 64
    elif rpn == Rpn.WHEEL_RANGE:
        channel.wheel_range = data / 128


@routine
def reset_controllers(kernel: Record, index: int) -> None:
    """As the MIDI Association's RP-015 has it: volume, pan, program and registered values stay."""
    channel = kernel.channels[index]
    channel.bend = channel.wheel = channel.pressure = channel.sustain = channel.soft = 0.0
    channel.expression, channel.breath, channel.rpn = 1.0, -1.0, _NULL_RPN
    for control in range(count(channel.controllers)):
        if control not in _KEPT_BY_RESET:
            channel.controllers[control] = -1
    keys.sostenuto(kernel, index, False)
    keys.key_pressure(kernel, index, -1, 0.0)


@routine
def reset_channels(kernel: Record, at_once: bool) -> None:
    """The state at power-on. Sounding notes are released, or, at once, choked."""
    kernel.master_volume, kernel.master_fine, kernel.master_coarse, kernel.xg = 1.0, 0.0, 0.0, 0
    for key in range(KEYS):
        kernel.pitches[key] = kernel.home_pitches[key]
    for index in range(CHANNELS):
        channel = kernel.channels[index]
        channel.master, channel.mono, channel.volume, channel.pan = index, -1, 100 / 127, 0.0
        channel.last_pitch = UNMAPPED
        for control in _KEPT_BY_RESET:
            channel.controllers[control] = -1
        for degree in range(count(channel.scale)):
            channel.scale[degree] = 0.0
        channel.drums = kernel.drum_channel and index == DRUM_CHANNEL
        store_rpn(channel, Rpn.BEND_RANGE.value, 2 << 7)
        store_rpn(channel, Rpn.FINE_TUNING.value, CENTRE)
        store_rpn(channel, Rpn.COARSE_TUNING.value, CENTRE)
        store_rpn(channel, Rpn.WHEEL_RANGE.value, 64)
    for index in range(CHANNELS):
        reset_controllers(kernel, index)
        keys.all_notes_off(kernel, index, at_once)
        if kernel.general_midi or not kernel.ready:
            kernel.channels[index].patch = -1
            assign(kernel, index, kernel.programs[0])
        touch(kernel, index)
