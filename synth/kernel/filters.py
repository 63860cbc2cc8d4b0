"""First-order filters made of rotations, so that they stay passive while they move.

Frequencies here are warped: ``maths.warp`` of hertz. Each filter stores one wave.
"""

import math

from synth.kernel.arithmetic import ONE, settle, word
from synth.kernel.jit import inline
from synth.kernel.junctions import aim_turn, turn
from synth.kernel.lanes import Reals, Words, every, sqrt
from synth.kernel.maths import angle
from synth.kernel.memory import Record

_ROOT_HALF = math.isqrt(ONE**2 // 2)


@inline
def allpass(coefficients: Record, wave: Words, stored: Words) -> tuple[Words, Words]:
    """A junction whose far side is one sample of delay. Gives the output and the wave to store."""
    stored, output = turn(coefficients, wave, stored)
    return output, stored


@inline
def aim_allpass(coefficients: Record, delay: Reals, group: Record) -> None:
    """``delay`` is in samples at low frequencies; the phase passes 90 degrees at the warped 1 / delay."""
    scale = 1.0 / (1.0 + delay)
    aim_turn(coefficients, (1.0 - delay) * scale, 2.0 * sqrt(delay) * scale, group)


@inline
def allpass_lag(delay: Reals, frequency: Reals) -> Reals:
    return 2.0 * angle(every(1.0), delay * frequency)


@inline
def crossover(coefficients: Record, wave: Words, stored: Words) -> tuple[Words, Words, Words]:
    """Split a wave's power into lowpass and highpass about an allpass's corner. Then the wave to store."""
    root_half = word(_ROOT_HALF)  # a rotation by 45 degrees on either side of the allpass
    half = settle(root_half * wave)
    turned, stored = allpass(coefficients, half, stored)
    return settle(root_half * (half + turned)), settle(root_half * (half - turned)), stored


@inline
def shelf(coefficients: Record, wave: Words, stored: Words) -> tuple[Words, Words]:
    """A loss that grows with frequency: part of the wave goes round by an allpass, and cancels the rest."""
    direct, aside = turn(coefficients.split, wave, word(0))
    aside, stored = allpass(coefficients.allpass, aside, stored)
    _, kept = turn(coefficients.join, aside, direct)
    return kept, stored


@inline
def aim_shelf(coefficients: Record, gain: Reals, treble: Reals, corner: Reals, group: Record) -> None:
    """``gain`` at low frequencies, and ``treble`` times that far above ``corner``. Both are at most 1."""
    s, c = sqrt(0.5 - 0.5 * treble), sqrt(0.5 + 0.5 * treble)
    aim_turn(coefficients.split, gain * s, gain * c, group)
    aim_allpass(coefficients.allpass, 1.0 / corner, group)
    aim_turn(coefficients.join, s, c, group)


@inline
def shelf_response(treble: Reals, corner: Reals, frequency: Reals) -> tuple[Reals, Reals]:
    """The real and imaginary parts of a shelf's response, at unit gain."""
    ratio = frequency / corner
    scale = 1.0 / (1.0 + ratio * ratio)
    return (1.0 + treble * ratio * ratio) * scale, (treble - 1.0) * ratio * scale
