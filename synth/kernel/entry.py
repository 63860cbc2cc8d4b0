"""The kernel's one entry point."""

from synth.kernel.channels import assign, receive, reset_channels, set_parameter
from synth.kernel.jit import inline, routine
from synth.kernel.layout import EVENT, FRAME, PERIOD, STATE, Command
from synth.kernel.memory import Record, count, row_at
from synth.kernel.mixer import mix, tend_parts
from synth.kernel.sections import play_voices, tally_energy
from synth.kernel.voices import refresh_voices

_state_at, _events_at, _frames_at = row_at(STATE), row_at(EVENT), row_at(FRAME)


@inline
def _obey(kernel: Record, event: Record) -> None:
    if event.command == Command.MIDI:
        receive(kernel, event.target, event.first, event.second)
    elif event.command == Command.SET:
        set_parameter(kernel, event.target, event.first, event.second, event.value)
    elif event.command == Command.ASSIGN:
        assign(kernel, event.target, event.first)


@routine
def process(state_address: int, events_address: int, event_count: int, out_address: int, frames: int) -> None:
    """Render ``frames`` frames of interleaved stereo floats.

    Events are in order of their frame, which is counted from the kernel's start and falls within this call.
    Work is cut only at events and at ticks, never by the size of a call, so every block size gives the same
    samples.
    """
    kernel = _state_at(state_address, 0, 1)[0]
    events, out = _events_at(events_address, 0, event_count), _frames_at(out_address, 0, frames)
    if not kernel.ready:
        reset_channels(kernel)
        kernel.ready = 1
    done = next_event = 0
    while done < frames:
        while next_event < event_count and events[next_event].frame <= kernel.now:
            _obey(kernel, events[next_event])
            next_event += 1
        if kernel.stale:
            refresh_voices(kernel)
        if kernel.now % PERIOD == 0:
            tend_parts(kernel)
        span = min(frames - done, PERIOD - kernel.now % PERIOD)
        if next_event < event_count:
            span = min(span, events[next_event].frame - kernel.now)
        play_voices(kernel, span)
        mix(kernel, out, done, span)
        kernel.now += span
        done += span
    kernel.driven = 0
    for index in range(count(kernel.energy)):
        kernel.energy[index] = 0
    tally_energy(kernel, 0)
