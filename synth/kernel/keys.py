"""Keys and pedals: what moves a voice from one stage of its life to the next."""

from synth.kernel.jit import inline, routine
from synth.kernel.layout import KEYS, Stage
from synth.kernel.memory import Record
from synth.kernel.voices import leads, start_voice


@inline
def _lift_key(voice: Record) -> None:
    if voice.stage == Stage.HELD:
        voice.stage = Stage.LATCHED if voice.caught else Stage.RELEASED


@routine
def note_on(kernel: Record, channel_index: int, key: int, velocity: int) -> None:
    channel = kernel.channels[channel_index]
    if channel.drums:
        kernel.skipped_notes += 1
        return
    caught = 0
    for index in range(kernel.voices_used):
        voice = kernel.voices[index]
        playing = Stage.FREE < voice.stage < Stage.MUTED
        if playing and voice.channel == channel_index and (voice.key == key or channel.mono):
            caught |= voice.caught if voice.key == key else 0  # the pedal still has that damper up
            voice.stage, voice.caught = Stage.MUTED, 0
    if 0 <= channel.struck[key] < kernel.now:
        channel.restruck[key] = kernel.now
    channel.struck[key] = kernel.now
    start_voice(kernel, channel_index, key, velocity / 127, caught)


@routine
def note_off(kernel: Record, channel_index: int, key: int) -> None:
    channel = kernel.channels[channel_index]
    late = channel.restruck[key] == kernel.now
    channel.restruck[key] = -1
    if late:  # sequencers that sort ons before offs mean this for the note that was just replaced
        return
    channel.struck[key] = -1
    for index in range(kernel.voices_used):
        voice = kernel.voices[index]
        if voice.channel == channel_index and voice.key == key:
            _lift_key(voice)


@routine
def all_notes_off(kernel: Record, channel_index: int, at_once: bool) -> None:
    """Lift every key, leaving the pedals their notes; or, at once, choke every voice."""
    for index in range(kernel.voices_used):
        voice = kernel.voices[index]
        if leads(kernel, channel_index, voice):
            _lift_key(voice)
            if at_once:
                voice.stage = Stage.CHOKED
    channel = kernel.channels[channel_index]
    for key in range(KEYS):
        channel.struck[key] = channel.restruck[key] = -1


@routine
def sostenuto(kernel: Record, channel_index: int, down: bool) -> None:
    channel = kernel.channels[channel_index]
    if down != channel.sostenuto:
        channel.sostenuto = down
        for index in range(kernel.voices_used):
            voice = kernel.voices[index]
            if leads(kernel, channel_index, voice):
                voice.caught = down and voice.stage == Stage.HELD
                if voice.stage == Stage.LATCHED and not down:
                    voice.stage = Stage.RELEASED


@routine
def key_pressure(kernel: Record, channel_index: int, key: int, pressure: float) -> None:
    """For one key, or for all if ``key`` is negative."""
    for index in range(kernel.voices_used):
        voice = kernel.voices[index]
        if voice.channel == channel_index and (key < 0 or (voice.key == key and voice.stage == Stage.HELD)):
            voice.pressure = pressure
