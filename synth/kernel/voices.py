"""Giving notes lanes, taking them back, and telling each what its player is doing."""

from synth.kernel.jit import inline, routine
from synth.kernel.layout import CHANNELS, GROUP, LANES, UNMAPPED, Stage
from synth.kernel.maths import with_lane
from synth.kernel.memory import Record, count, row_at
from synth.kernel.mixer import open_part

_ALL_LANES = (1 << LANES) - 1
# The sustain pedal lifts the dampers between these two values, and is half way at 56 of 127: on a switch,
# 64 counts as down.
_PEDAL_UP, _PEDAL_DOWN = 24 / 127, 88 / 127
_SOFT_PEDAL = 0.2
_SCRAMBLE = 0x9E3779B1  # 2**32 over the golden ratio

_group_at = row_at(GROUP)


@inline
def group_of(kernel: Record, model: int, index: int) -> Record:
    section = kernel.sections[model]
    return _group_at(kernel, section.offset + index * section.stride, 1)[0]


@inline
def leads(kernel: Record, channel: int, voice: Record) -> bool:
    """Whether a message on a channel is for this voice: its own channel, or its MPE zone's master."""
    return voice.stage != Stage.FREE and channel in (voice.channel, kernel.channels[voice.channel].master)


@inline
def touch(kernel: Record, channel: int) -> None:
    """Have a channel's voices brought up to date before the next sample."""
    kernel.stale |= 1 << channel


@routine
def free(kernel: Record, voice: Record) -> None:
    group, others = group_of(kernel, voice.model, voice.group), ~(1 << voice.lane)
    group.alive &= others
    group.due &= others
    group.fresh &= others
    kernel.parts[voice.part].voices -= 1
    kernel.sounding -= 1
    voice.stage = Stage.FREE


@inline
def _peak(kernel: Record, voice: Record) -> float:
    group = group_of(kernel, voice.model, voice.group)
    return 1e9 if group.fresh >> voice.lane & 1 else group.peak[voice.lane]


@inline
def _damper(kernel: Record, voice: Record) -> float:
    if voice.stage in (Stage.HELD, Stage.LATCHED):
        return 0.0
    channel = kernel.channels[voice.channel]
    pedal = max(channel.sustain, kernel.channels[channel.master].sustain)
    return min(max((_PEDAL_DOWN - pedal) / (_PEDAL_DOWN - _PEDAL_UP), 0.0), 1.0)


@routine
def _most_expendable(kernel: Record, choked: bool) -> Record:
    """Among the choked voices or among the rest: damped before pedalled before held, and then the quietest.

    Of held notes it is the oldest, since a new one may not have spoken yet.
    """
    best, best_rank = 0, (-1, 0.0)
    for index in range(kernel.voices_used):
        voice = kernel.voices[index]
        if voice.stage != Stage.FREE and (voice.stage == Stage.CHOKED) == choked:
            if choked:
                unheard = group_of(kernel, voice.model, voice.group).fresh >> voice.lane & 1
                rank = (unheard, -_peak(kernel, voice))
            elif voice.stage == Stage.HELD:
                rank = (0, -float(voice.serial))
            else:
                damped = voice.stage == Stage.MUTED or _damper(kernel, voice) > 0.5
                rank = (2 if damped else 1, -_peak(kernel, voice))
            if rank > best_rank:
                best, best_rank = index, rank
    return kernel.voices[best]


@inline
def _make_room(kernel: Record) -> int:
    """Steal if need be. Gives a free voice."""
    playing = 0
    for index in range(kernel.voices_used):
        playing += Stage.FREE < kernel.voices[index].stage < Stage.CHOKED
    if playing >= kernel.polyphony:
        victim = _most_expendable(kernel, False)
        victim.stage = Stage.CHOKED
        touch(kernel, victim.channel)
    if kernel.sounding >= kernel.capacity:
        free(kernel, _most_expendable(kernel, True))
    index = 0
    while kernel.voices[index].stage != Stage.FREE:
        index += 1
    kernel.voices_used = max(kernel.voices_used, index + 1)
    return index


@inline
def _take_lane(kernel: Record, voice: Record) -> Record:
    """The lowest free lane, so that few groups are in use."""
    voice.group = voice.lane = 0
    while group_of(kernel, voice.model, voice.group).alive == _ALL_LANES:
        voice.group += 1
    section, group = kernel.sections[voice.model], group_of(kernel, voice.model, voice.group)
    section.groups_used = max(section.groups_used, voice.group + 1)
    while group.alive >> voice.lane & 1:
        voice.lane += 1
    group.alive |= 1 << voice.lane
    group.fresh |= 1 << voice.lane
    return group


@routine
def start_voice(kernel: Record, channel_index: int, key: int, velocity: float, caught: int) -> None:
    pitch, channel = kernel.pitches[key], kernel.channels[channel_index]
    if pitch == UNMAPPED:
        return
    patch = kernel.patches[channel.patch]
    index = _make_room(kernel)
    voice = kernel.voices[index]
    kernel.serial += 1
    kernel.sounding += 1
    channel.notes += 1  # the seed depends on no other channel, so that stems add up to the mix
    voice.seed = ((channel.notes * CHANNELS + channel_index) * _SCRAMBLE) & 0xFFFFFFFF | 1
    voice.stage, voice.caught, voice.serial = Stage.HELD, caught, kernel.serial
    voice.channel, voice.key, voice.model, voice.pressure = channel_index, key, patch.model, 0.0
    voice.velocity = velocity * (1.0 - _SOFT_PEDAL * max(channel.soft, kernel.channels[channel.master].soft))
    while pitch > patch.highest_pitch:
        pitch -= 12.0
    voice.pitch = pitch
    voice.part = open_part(kernel, channel_index)
    kernel.parts[voice.part].voices += 1

    group = _take_lane(kernel, voice)
    group.voice[voice.lane], group.patch[voice.lane] = index, channel.patch
    group.part = with_lane(group.part, voice.lane, voice.part)
    touch(kernel, channel_index)


@inline
def _offset(channel: Record) -> float:
    return channel.bend * channel.bend_range + channel.fine_tuning + channel.coarse_tuning


@inline
def _refresh(kernel: Record, voice: Record) -> None:
    channel = kernel.channels[voice.channel]
    master = kernel.channels[channel.master]
    group, lane = group_of(kernel, voice.model, voice.group), voice.lane
    gesture, values = group.gesture, kernel.parts[voice.part].values
    group.due |= 1 << lane

    pitch = voice.pitch + _offset(channel) + (_offset(master) if channel.master != voice.channel else 0.0)
    gesture.pitch = with_lane(gesture.pitch, lane, pitch)
    gesture.velocity = with_lane(gesture.velocity, lane, voice.velocity)
    gesture.breath = with_lane(gesture.breath, lane, max(channel.breath, master.breath))
    gesture.pressure = with_lane(
        gesture.pressure, lane, max(voice.pressure, channel.pressure, master.pressure)
    )
    gesture.wheel = with_lane(gesture.wheel, lane, max(channel.wheel, master.wheel))
    gesture.wheel_range = with_lane(gesture.wheel_range, lane, master.wheel_range)
    gesture.damper = with_lane(gesture.damper, lane, _damper(kernel, voice))
    gesture.muted = with_lane(gesture.muted, lane, 1.0 if voice.stage == Stage.MUTED else 0.0)
    gesture.choked = with_lane(gesture.choked, lane, 1.0 if voice.stage == Stage.CHOKED else 0.0)
    for index in range(count(values)):
        gesture.values[index] = with_lane(gesture.values[index], lane, values[index])


@routine
def refresh_voices(kernel: Record) -> None:
    """Pass on to the lanes whatever has changed on their channels."""
    for index in range(kernel.parts_used):
        part = kernel.parts[index]
        channel = kernel.channels[part.channel]
        if kernel.stale >> part.channel & 1 and part.patch == channel.patch:
            for parameter in range(count(part.values)):
                part.values[parameter] = channel.values[parameter]
    for index in range(kernel.voices_used):
        voice = kernel.voices[index]
        channels = 1 << voice.channel | 1 << kernel.channels[voice.channel].master
        if voice.stage != Stage.FREE and kernel.stale & channels:
            _refresh(kernel, voice)
    kernel.stale = 0
