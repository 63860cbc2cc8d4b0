"""The state of the sixteen MIDI channels, and the messages that change it."""

from enum import IntEnum

from synth.kernel import keys
from synth.kernel.jit import inline, routine
from synth.kernel.layout import ALL_CHANNELS, CHANNELS
from synth.kernel.memory import Record, count
from synth.kernel.voices import touch

DRUM_CHANNEL = 9
_CENTRE = 8192
_NULL_RPN = 0x3FFF
_MEMBER_BEND_RANGE = 48


class Status(IntEnum):
    NOTE_OFF = 0x80
    NOTE_ON = 0x90
    KEY_PRESSURE = 0xA0
    CONTROL = 0xB0
    PROGRAM = 0xC0
    PRESSURE = 0xD0
    BEND = 0xE0
    RESET = 0xFF


class Control(IntEnum):
    WHEEL = 1
    BREATH = 2
    DATA_MSB = 6
    VOLUME = 7
    PAN = 10
    EXPRESSION = 11
    DATA_LSB = 38
    SUSTAIN = 64
    SOSTENUTO = 66
    SOFT = 67
    INCREMENT = 96
    DECREMENT = 97
    NRPN_LSB = 98
    NRPN_MSB = 99
    RPN_LSB = 100
    RPN_MSB = 101
    ALL_SOUND_OFF = 120
    RESET_CONTROLLERS = 121
    ALL_NOTES_OFF = 123
    MONO = 126
    POLY = 127


class Rpn(IntEnum):
    BEND_RANGE = 0
    FINE_TUNING = 1
    COARSE_TUNING = 2
    WHEEL_RANGE = 5
    MPE_ZONE = 6


@routine
def assign(kernel: Record, index: int, patch: int) -> None:
    """Give a channel, and the members of a zone that it leads, a patch for the notes to come."""
    for member in range(CHANNELS):
        channel = kernel.channels[member]
        if index in (member, channel.master) and channel.patch != patch:
            channel.patch = patch
            for parameter in range(count(channel.values)):
                channel.values[parameter] = kernel.patches[patch].values[parameter]


@routine
def set_parameter(kernel: Record, index: int, model: int, parameter: int, value: float) -> None:
    """For one channel until its patch changes; for all channels, in the patches themselves."""
    for member in range(CHANNELS):
        channel = kernel.channels[member]
        if index in (ALL_CHANNELS, member, channel.master) and kernel.patches[channel.patch].model == model:
            channel.values[parameter] = value
            touch(kernel, member)
    if index == ALL_CHANNELS:
        for patch in range(kernel.patches_used):
            if kernel.patches[patch].model == model:
                kernel.patches[patch].values[parameter] = value


@routine
def _store_rpn(channel: Record, rpn: int, data: int) -> None:
    channel.rpn_data[rpn] = data
    if rpn == Rpn.BEND_RANGE:
        channel.bend_range = (data >> 7) + (data & 127) / 100
    elif rpn == Rpn.FINE_TUNING:
        channel.fine_tuning = (data - _CENTRE) / _CENTRE
    elif rpn == Rpn.COARSE_TUNING:
        channel.coarse_tuning = (data >> 7) - 64
    elif rpn == Rpn.WHEEL_RANGE:
        channel.wheel_range = data / 128


@routine
def _reset_controllers(kernel: Record, index: int) -> None:
    """As the MIDI Association's RP-015 has it: volume, pan, program and registered values stay."""
    channel = kernel.channels[index]
    channel.bend = channel.wheel = channel.pressure = channel.sustain = channel.soft = 0.0
    channel.expression, channel.breath, channel.rpn = 1.0, -1.0, _NULL_RPN
    keys.sostenuto(kernel, index, False)
    keys.key_pressure(kernel, index, -1, 0.0)


@routine
def reset_channels(kernel: Record) -> None:
    """The state at power-on."""
    for index in range(CHANNELS):
        channel = kernel.channels[index]
        channel.master, channel.mono, channel.volume, channel.pan = index, 0, 100 / 127, 0.0
        channel.drums = kernel.drum_channel and index == DRUM_CHANNEL
        _store_rpn(channel, Rpn.BEND_RANGE.value, 2 << 7)
        _store_rpn(channel, Rpn.FINE_TUNING.value, _CENTRE)
        _store_rpn(channel, Rpn.COARSE_TUNING.value, _CENTRE)
        _store_rpn(channel, Rpn.WHEEL_RANGE.value, 64)
    for index in range(CHANNELS):
        _reset_controllers(kernel, index)
        keys.all_notes_off(kernel, index, True)
        if kernel.general_midi or not kernel.ready:
            kernel.channels[index].patch = -1
            assign(kernel, index, kernel.programs[0])
        touch(kernel, index)


@inline
def _configure_zone(kernel: Record, master: int, members: int) -> None:
    """The MPE configuration message: the lower zone is led by the first channel, the upper by the last."""
    for index in range(CHANNELS):
        channel = kernel.channels[index]
        if abs(index - master) <= members:
            channel.master, channel.drums = master, 0
            _store_rpn(channel, Rpn.BEND_RANGE.value, (2 if index == master else _MEMBER_BEND_RANGE) << 7)
        elif channel.master == master or abs(channel.master - master) <= members:
            channel.master, channel.drums = index, kernel.drum_channel and index == DRUM_CHANNEL
            _store_rpn(channel, Rpn.BEND_RANGE.value, 2 << 7)
        touch(kernel, index)
    assign(kernel, master, kernel.channels[master].patch)


@inline
def _enter_data(kernel: Record, index: int, control: int, value: int) -> None:
    channel = kernel.channels[index]
    rpn = channel.rpn
    if not channel.rpn_selected or rpn >= count(channel.rpn_data):
        return
    if rpn == Rpn.MPE_ZONE:
        if control == Control.DATA_MSB and index in (0, CHANNELS - 1):
            _configure_zone(kernel, index, value)
        return
    data = channel.rpn_data[rpn]
    if control == Control.DATA_MSB:
        data = value << 7
    elif control == Control.DATA_LSB:
        data = data & ~127 | value
    else:
        step = 1 if control == Control.INCREMENT else -1
        if rpn == Rpn.BEND_RANGE:  # counts in cents, which carry at 100
            semitones, cents = divmod(max((data >> 7) * 100 + (data & 127) + step, 0), 100)
            data = semitones << 7 | cents
        else:
            data += step * (128 if rpn == Rpn.COARSE_TUNING else 1)
    data = min(max(data, 0), 0x3FFF)
    for member in range(CHANNELS):  # the members of a zone share one bend range
        fellow = kernel.channels[member].master == channel.master and channel.master not in (index, member)
        if member == index or (fellow and rpn == Rpn.BEND_RANGE):
            _store_rpn(kernel.channels[member], rpn, data)
            touch(kernel, member)


@inline
def _change_mode(kernel: Record, index: int, control: int) -> None:
    if control == Control.RESET_CONTROLLERS:
        _reset_controllers(kernel, index)
    elif control == Control.ALL_SOUND_OFF or control >= Control.ALL_NOTES_OFF:
        keys.all_notes_off(kernel, index, control == Control.ALL_SOUND_OFF)
        if control >= Control.MONO:
            kernel.channels[index].mono = control == Control.MONO


@routine
def _control_change(kernel: Record, index: int, control: int, value: int) -> None:
    channel, level = kernel.channels[index], value / 127
    if control == Control.WHEEL:
        channel.wheel = level
    elif control == Control.BREATH:
        # General MIDI files often zero every controller, with no breath to follow.
        if value or channel.breath >= 0.0 or not kernel.general_midi:
            channel.breath = level
    elif control == Control.VOLUME:
        channel.volume = level
    elif control == Control.PAN:
        channel.pan = max(value - 64, -63) / 63
    elif control == Control.EXPRESSION:
        channel.expression = level
    elif control == Control.SUSTAIN:
        channel.sustain = level
    elif control == Control.SOSTENUTO:
        keys.sostenuto(kernel, index, value >= 64)
    elif control == Control.SOFT:
        channel.soft = level
    elif control == Control.RPN_MSB:
        channel.rpn, channel.rpn_selected = value << 7 | channel.rpn & 127, 1
    elif control == Control.RPN_LSB:
        channel.rpn, channel.rpn_selected = channel.rpn & ~127 | value, 1
    elif control in (Control.NRPN_MSB, Control.NRPN_LSB):
        channel.rpn_selected = 0
    elif control in (Control.DATA_MSB, Control.DATA_LSB, Control.INCREMENT, Control.DECREMENT):
        _enter_data(kernel, index, control, value)
    else:
        _change_mode(kernel, index, control)


@routine
def receive(kernel: Record, status: int, first: int, second: int) -> None:
    """One MIDI message of up to three bytes."""
    kind, index, first, second = status & 0xF0, status & 0x0F, first & 127, second & 127
    if kind == Status.NOTE_ON and second:
        keys.note_on(kernel, index, first, second)
    elif kind in (Status.NOTE_ON, Status.NOTE_OFF):
        keys.note_off(kernel, index, first)
    elif kind == Status.CONTROL:
        _control_change(kernel, index, first, second)
    elif kind == Status.BEND:
        bend = (second << 7 | first) - _CENTRE
        kernel.channels[index].bend = bend / (_CENTRE - 1 if bend > 0 else _CENTRE)
    elif kind == Status.PRESSURE:
        kernel.channels[index].pressure = first / 127
    elif kind == Status.KEY_PRESSURE:
        keys.key_pressure(kernel, index, first, second / 127)
    elif kind == Status.PROGRAM and kernel.general_midi:
        assign(kernel, index, kernel.programs[first])
    elif status == Status.RESET:
        reset_channels(kernel)
    touch(kernel, index)
