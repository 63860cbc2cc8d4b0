"""From what the player asks for to what a model reads: smoothing, vibrato, and the pitch in hertz.

A lane's controls are recomputed at every tick and at every event that concerns it. Each time they say where
things should be PERIOD samples on, so an event begins to act on its own sample.
"""

import math

from synth.kernel.jit import inline, routine
from synth.kernel.lanes import Reals, bits_of, every, floor, mask_of, maximum, minimum, sqrt, where
from synth.kernel.layout import KEYS, LANES, LOWEST_HZ, PERIOD, VOICING_EFFORTS
from synth.kernel.maths import clamp, exp, exp2, next_random, sine, smoothstep, uniform, with_lane
from synth.kernel.memory import Record
from synth.models.base import common_index

LEVEL = common_index("level")
VIBRATO = common_index("vibrato")
VIBRATO_RATE = common_index("vibrato_rate")
VIBRATO_DELAY = common_index("vibrato_delay")
DRIFT = common_index("drift")

_SMOOTHING_SECONDS = 0.005
_CHOKE_SECONDS = 0.008
_DRIFT_HZ = (0.37, 1.13)


@inline
def _approach(value: Reals, goal: Reals, kept: Reals) -> Reals:
    """Arrives exactly, so that a control at rest costs nothing and never becomes denormal."""
    distance = (value - goal) * kept
    return where(kept == 1.0, value, where(abs(distance) < 1e-9, goal, goal + distance))


@inline
def _follow(value: Reals, lead: Reals, goal: Reals, time: Reals, kept: Reals) -> tuple[Reals, Reals]:
    """Two equal poles, so that a step leaves no corner. Gives the value, and the first pole's."""
    return _approach(value + (lead - goal) * time, goal, kept), _approach(lead, goal, kept)


@inline
def _wander(kernel: Record, controls: Record) -> Reals:
    """Vibrato and drift, in semitones."""
    values = controls.values
    phase = controls.vibrato_phase + controls.elapsed * values[VIBRATO_RATE]
    controls.vibrato_phase = phase - floor(phase)
    own = 0.0 if kernel.dry else 0.01
    depth = controls.wheel + own * values[VIBRATO] * smoothstep(controls.age / values[VIBRATO_DELAY])
    drift = 0.5 * own * values[DRIFT]
    if not bits_of((depth != 0.0) | (drift != 0.0)):
        return every(0.0)
    first, second = uniform(controls.seed), uniform(next_random(controls.seed))
    slow = sine(first + controls.age * _DRIFT_HZ[0] * (1.0 + 0.3 * second))
    quick = sine(second + controls.age * _DRIFT_HZ[1] * (1.0 + 0.3 * first))
    # No two singers keep the same vibrato: drift lets its phase wander too.
    return depth * sine(phase + minimum(8.0 * drift, 0.5) * slow) + drift * (slow + quick)


@inline
def _voicing(kernel: Record, group: Record, pitch: Reals) -> Reals:
    """The correction that was measured for each lane's patch, between its nearest pitches and efforts."""
    key, level = (
        clamp(pitch, 0.0, KEYS - 1.001),
        clamp(group.controls.effort, 0.0, 0.9999) * (VOICING_EFFORTS - 1),
    )
    result = every(0.0)
    for lane in range(LANES):
        if group.due >> lane & 1:
            table, row, column = kernel.patches[group.patch[lane]].voicing, int(key[lane]), int(level[lane])
            up, across = key[lane] - row, level[lane] - column
            below = table[row][column] * (1 - across) + table[row][column + 1] * across
            above = table[row + 1][column] * (1 - across) + table[row + 1][column + 1] * across
            result = with_lane(result, lane, below * (1 - up) + above * up)
    return result


@routine
def update_controls(kernel: Record, group: Record, parameters: int, blown: bool, voiced: bool) -> Reals:
    """Bring the due lanes' controls up to date. Gives their gain."""
    gesture, controls = group.gesture, group.controls
    due, fresh = mask_of(group.due), mask_of(group.fresh)
    frames = where(fresh, float(PERIOD), where(due, float(kernel.now) - controls.updated, 0.0))
    controls.updated = where(due, float(kernel.now), controls.updated)
    controls.elapsed = frames * (1.0 / kernel.rate)
    controls.age += controls.elapsed

    time = controls.elapsed * (1 / _SMOOTHING_SECONDS)
    kept, values, leads = where(fresh, 0.0, exp(-time)), controls.values, controls.value_leads
    for index in range(parameters):
        values[index], leads[index] = _follow(values[index], leads[index], gesture.values[index], time, kept)
    effort, wheel = gesture.velocity, gesture.wheel
    if blown:
        effort = where(gesture.breath < 0.0, effort, gesture.breath)
        effort += (1.0 - effort) * gesture.pressure * where(gesture.breath < 0.0, 1.0, effort)
    else:
        wheel = maximum(wheel, gesture.pressure)  # a finger can press a string, but not pluck it harder
    controls.effort, controls.effort_lead = _follow(controls.effort, controls.effort_lead, effort, time, kept)
    controls.wheel = _approach(controls.wheel, wheel * gesture.wheel_range, kept)
    controls.damper = _approach(controls.damper, gesture.damper, kept)
    controls.muted = _approach(controls.muted, gesture.muted, kept)
    controls.choke = minimum(controls.choke + gesture.choked * controls.elapsed * (1 / _CHOKE_SECONDS), 1.0)

    controls.pitch, controls.pitch_lead = _follow(
        controls.pitch, controls.pitch_lead, gesture.pitch, time, kept
    )
    pitch = controls.pitch + _wander(kernel, controls)
    if voiced:
        pitch += _voicing(kernel, group, pitch)
    controls.hz = clamp(440.0 * exp2((pitch - 69.0) * (1 / 12)), LOWEST_HZ, kernel.rate / 6)

    level = exp2(controls.values[LEVEL] * (math.log2(10) / 20))
    return level * controls.effort * sqrt(controls.effort) * smoothstep(1.0 - controls.choke)
