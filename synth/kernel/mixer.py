"""From voices to the stereo output: each part's body, volume and pan, then the limiter."""

import math

from synth.kernel import body
from synth.kernel.arithmetic import NOMINAL
from synth.kernel.jit import inline, routine
from synth.kernel.lanes import bits_of, every, mask_of, maximum, total, where
from synth.kernel.layout import LANES, SCOPE_FRAMES, SHARED_SLOTS
from synth.kernel.limiter import limiter_gain
from synth.kernel.maths import with_lane
from synth.kernel.memory import Record, Row, count
from synth.kernel.ramps import glide_on
from synth.kernel.shifter import run_shifter
from synth.kernel.system import call_model
from synth.kernel.tone import run_tone
from synth.models.base import common_index

BODY = common_index("body")
LOW_CUT = common_index("low_cut")

_SMOOTHING_SECONDS = 0.005
_PEAK_SECONDS = 0.05


@inline
def _gains(kernel: Record, part: Record) -> tuple[float, float]:
    """General MIDI's square law for volume and expression, and a pan of constant power."""
    channel = kernel.channels[part.channel]
    master = kernel.channels[channel.master]
    level, pan = channel.volume * channel.expression, channel.pan
    if channel.master != part.channel:
        level, pan = master.volume * master.expression * channel.expression, master.pan
    gain = (level * kernel.master_volume) ** 2
    return gain * math.sqrt(1.0 - pan), gain * math.sqrt(1.0 + pan)


@routine
def fit_body(kernel: Record, part: Record) -> None:
    """Tune a part's resonators to its patch. Those that the patch has no use for stop."""
    patch = kernel.patches[part.patch]
    for row in range(count(part.resonators)):
        if row < patch.body_rows:
            body.tune_row(part.resonators[row], patch.body[row], patch.body[row].frequency, kernel.rate)
        else:
            part.resonators[row].mass = part.resonators[row].spring = 0
    body.tune_low_cut(part, patch, kernel.rate)


@inline
def _take_shared(kernel: Record, part: Record) -> None:
    """A part that finds every slot taken goes without."""
    section, slot = kernel.sections[kernel.patches[part.patch].model], 0
    while section.shared_taken >> slot & 1:
        slot += 1
    if section.share and slot < SHARED_SLOTS:
        section.shared_taken |= 1 << slot
        part.shared = section.shared_offset + slot * section.shared_stride


@inline
def _close(kernel: Record, part: Record) -> None:
    if part.shared:
        section = kernel.sections[kernel.patches[part.patch].model]
        section.shared_taken &= ~(1 << (part.shared - section.shared_offset) // section.shared_stride)
    part.used = part.shared = part.shared_rings = 0


@routine
def open_part(kernel: Record, channel: int) -> int:
    """The part for a new note on a channel. There are more parts than voices, so one is always to be had."""
    patch_index = kernel.channels[channel].patch
    choice = min(kernel.parts_used, count(kernel.parts) - 1)
    for index in range(kernel.parts_used):
        part = kernel.parts[index]
        if part.used and part.channel == channel and part.patch == patch_index:
            return index
        if not part.used or (part.voices == 0 and kernel.parts[choice].used):
            choice = index
    kernel.parts_used = max(kernel.parts_used, choice + 1)

    part = kernel.parts[choice]
    _close(kernel, part)
    part.used, part.channel, part.patch = 1, channel, patch_index
    _take_shared(kernel, part)
    for index in range(count(part.values)):
        part.values[index] = kernel.channels[channel].values[index]
    part.left, part.right = _gains(kernel, part)
    part.body = part.body_goal = part.values[BODY]
    part.low_cut = part.low_cut_goal = part.values[LOW_CUT]
    part.leader = 0
    fit_body(kernel, part)
    return choice


@inline
def _approach(value: float, goal: float, share: float) -> float:
    return goal if abs(goal - value) < 1e-7 else value + (goal - value) * share


@routine
def tend_parts(kernel: Record) -> None:
    """At each tick: follow the low cut, and close the parts that have fallen silent."""
    used = 0
    for index in range(kernel.parts_used):
        part = kernel.parts[index]
        if part.used:
            patch = kernel.patches[part.patch]
            if part.low_cut != part.low_cut_goal:
                part.low_cut = _approach(part.low_cut, part.low_cut_goal, 0.05)
                body.tune_low_cut(part, patch, kernel.rate)
            if part.voices or part.shared_rings or body.is_ringing(part, patch.body_rows):
                used = index + 1
            else:
                _close(kernel, part)
    kernel.parts_used = used


@routine
def collect(kernel: Record, group: Record, first: int, frames: int) -> None:
    """Scale a group's output, pass it through the notes' effects, and add each lane to its part's bus."""
    alive, peak, kept = mask_of(group.alive), group.peak, 1.0 - 1.0 / (_PEAK_SECONDS * kernel.rate)
    for frame in range(frames):
        sample = where(alive, group.out[frame] * (glide_on(group.gain) * (1 / NOMINAL)), 0.0)
        group.out[frame] = sample
        peak = maximum(peak * kept, abs(sample) + 1e-30)
    group.peak = peak
    if bits_of(alive & (group.effects.tone.busy != 0)):
        run_tone(group, frames)
    if bits_of(alive & (group.effects.shifter.fade > 0.0)):
        run_shifter(group, frames)

    waiting = group.alive
    for lane in range(LANES):
        if waiting >> lane & 1:
            together = alive & (group.part == group.part[lane])
            waiting &= ~bits_of(together)
            bus = kernel.parts[group.part[lane]].bus
            for frame in range(frames):
                bus[first + frame] += where(together, group.out[frame], 0.0)


@inline
def _mix_part(kernel: Record, part: Record, frames: int) -> None:
    patch, share = kernel.patches[part.patch], 1.0 / (_SMOOTHING_SECONDS * kernel.rate)
    left_goal, right_goal = _gains(kernel, part)
    for frame in range(frames):
        part.middle[frame], part.side[frame] = total(part.bus[frame]), 0.0
        part.bus[frame] = 0.0
    if part.shared:
        part.shared_rings = call_model(kernel.sections[patch.model].share, kernel, part, frames)
    for frame in range(frames):
        direct, side = part.middle[frame], part.side[frame]
        part.body = _approach(part.body, part.body_goal, share)
        wave, amount = body.as_waves(every(direct)), with_lane(every(part.body), 0, 1.0)
        left = right = every(0.0)
        for row in range(patch.body_rows):
            ringing = amount * body.resonate(part.resonators[row], wave)
            left += ringing * patch.body[row].left
            right += ringing * patch.body[row].right
            amount = every(part.body)
        part.left, part.right = (
            _approach(part.left, left_goal, share),
            _approach(part.right, right_goal, share),
        )
        kernel.left[frame] += part.left * (direct + side + total(left))
        kernel.right[frame] += part.right * (direct - side + total(right))


@routine
def mix(kernel: Record, out: Row, first: int, frames: int) -> None:
    for index in range(kernel.parts_used):
        if kernel.parts[index].used:
            _mix_part(kernel, kernel.parts[index], frames)
    for frame in range(frames):
        left, right = kernel.left[frame], kernel.right[frame]
        kernel.left[frame] = kernel.right[frame] = 0.0
        kernel.fade = max(kernel.fade - kernel.fade_step, 0.0)
        gain = (
            kernel.fade * kernel.fade * limiter_gain(kernel.limiter, max(abs(left), abs(right)), kernel.rate)
        )
        for place in (out[first + frame], kernel.picture.scope[(kernel.now + frame) % SCOPE_FRAMES]):
            place.left, place.right = gain * left, gain * right
