"""Delay lines that stay passive while their length moves.

Interpolating a moving read point can make energy: a line that lengthens plays its contents for longer. So a
read is scaled by the square root of the read rate, which conserves energy for any signal that the
interpolator follows, and each line keeps an exact ledger of the energy written less the energy read. A read
that would overdraw the ledger gives nothing. The ledger, not the cells, is the line's stored energy.
"""

import math

from synth.kernel.arithmetic import LOW_MASK, ONE, Energy, plus_wave, saturate, whole_part
from synth.kernel.filters import allpass_lag
from synth.kernel.jit import inline
from synth.kernel.lanes import (
    Reals,
    Words,
    bits_of,
    floor,
    mask_of,
    maximum,
    sqrt,
    to_reals,
    to_words,
    where,
    widen,
)
from synth.kernel.layout import CELLS, GLIDE, INTS, LANES, LEDGER_SPLIT, REALS, WORDS, record
from synth.kernel.maths import blend, clamp, sine
from synth.kernel.memory import Record, Row, count, gather, row_at
from synth.kernel.ramps import aim_glide, glide_on

TAPS = 6  # fifth-order Lagrange interpolation
REACH = TAPS // 2  # how far the taps lie from the read point, and so the shortest line
# The read rate stays between a half and two, so the read point never turns back to cells already spent.
_FASTEST_GROWTH, _FASTEST_SHRINK = 0.5, 1.0
# The tuning allpass takes the part of a sample that is left over, from this much up. Around here it adds
# least dispersion, and its pole is still well inside the unit circle.
_LEAST_REMAINDER = 0.15
_LAGRANGE_SCALES = tuple(
    ONE / math.prod(tap - other for other in range(TAPS) if other != tap) for tap in range(TAPS)
)

# A length may be shared by several lines.
LENGTH = record(samples=GLIDE, remainder=REALS, whole=INTS, weights=(WORDS, TAPS))
LINE = record(high=INTS, low=INTS, lap_credit=INTS, lap_start=REALS, taps=(WORDS, TAPS))

# How a sample is read.
WHOLE, SLIDING, JUMPING = range(3)

_CELL_BYTES = CELLS.itemsize
_cells_at = row_at(CELLS)


@inline
def cells_of(memory: Row, line: int, length: int) -> Row:
    """One line's ring of cells. Its length is a power of two."""
    return _cells_at(memory, line * length * _CELL_BYTES, length)


@inline
def tune(length: Record, samples: Reals, omega: Reals, frequency: Reals, ring: int, group: Record) -> Reals:
    """Share a delay between the line and a tuning allpass. Gives the delay to aim that allpass at.

    A new note's line is whole samples, and the allpass that makes up the rest then stays as it is.
    ``omega`` is the fundamental in radians a sample, and ``frequency`` is the same warped.
    """
    if group.fresh:
        whole = maximum(floor(samples - _LEAST_REMAINDER), float(REACH))
        turns = maximum(samples - whole, _LEAST_REMAINDER) * omega * (0.25 / math.pi)
        fitted = sine(turns) / (sine(turns + 0.25) * frequency)
        length.remainder = where(mask_of(group.fresh), fitted, length.remainder)
    aim_length(length, samples - allpass_lag(length.remainder, frequency) / omega, ring, group)
    return length.remainder


@inline
def aim_length(length: Record, samples: Reals, ring: int, group: Record) -> None:
    nearest = floor(samples + 0.5)
    samples = where(abs(samples - nearest) < 1e-6, nearest, samples)
    samples = clamp(samples, float(REACH), float(ring - 2 * TAPS))
    now, horizon = length.samples.value, group.controls.horizon
    reachable = clamp(samples, now - _FASTEST_SHRINK * horizon, now + _FASTEST_GROWTH * horizon)
    aim_glide(length.samples, where(mask_of(group.fresh), samples, reachable), group)


@inline
def first_mode(length: Record, group: Record) -> int:
    """Begin a run of samples. While no lane is bent, all read whole samples and lose no treble."""
    samples = length.samples.value
    length.whole = widen(to_words(samples))
    bent = (length.samples.step != 0.0) | (floor(samples) != samples)
    return JUMPING if bits_of(bent) & group.alive else WHOLE


@inline
def move(length: Record, first: bool) -> int:
    """Advance a length that is being interpolated by one sample, and say how to read it."""
    samples = maximum(glide_on(length.samples), float(REACH))
    whole = floor(samples)
    jumped = first or bits_of(widen(to_words(whole)) != length.whole) != 0
    length.whole = widen(to_words(whole))

    x = samples - whole + (REACH - 1)
    d0, d1, d2, d3, d4, d5 = x, x - 1.0, x - 2.0, x - 3.0, x - 4.0, x - 5.0
    near, middle, far = d0 * d1, d2 * d3, d4 * d5
    gain = sqrt(1.0 - length.samples.step)
    but_near, but_middle, but_far = gain * middle * far, gain * near * far, gain * near * middle
    products = (but_near * d1, but_near * d0, but_middle * d3, but_middle * d2, but_far * d5, but_far * d4)
    for tap in range(TAPS):
        length.weights[tap] = to_words(floor(products[tap] * _LAGRANGE_SCALES[tap] + 0.5))
    return JUMPING if jumped else SLIDING


@inline
def _interpolate(line: Record, cells: Row, length: Record, head: int, mode: int) -> Words:
    newest = head + (REACH - 1) - length.whole
    wrap = count(cells) - 1
    for tap in range(TAPS - 1, 0, -1):
        line.taps[tap] = line.taps[tap - 1]
    if mode == JUMPING:
        for tap in range(1, TAPS):
            line.taps[tap] = gather(cells, (newest - tap) & wrap)
    line.taps[0] = gather(cells, newest & wrap)
    exact = length.weights[0] * line.taps[0]
    for tap in range(1, TAPS):
        exact += length.weights[tap] * line.taps[tap]
    # Toward zero, but sparing whole numbers: an unbent lane beside a bent one must read its cell as it is.
    return saturate(whole_part(exact + ((exact >> 63) & (ONE - 1))))


@inline
def read(line: Record, cells: Row, length: Record, head: int, mode: int) -> Words:
    if mode == WHOLE:
        wave = gather(cells, (head - length.whole) & (count(cells) - 1))
    else:
        wave = _interpolate(line, cells, length, head, mode)
    wave = where(line.high + ((line.low - wave * wave) >> LEDGER_SPLIT) >= 0, wave, 0)
    low = line.low - wave * wave
    line.high += low >> LEDGER_SPLIT
    line.low = low & LOW_MASK
    return wave


@inline
def peek(cells: Row, head: int, samples: Reals) -> Reals:
    """The wave written some samples ago, for the output. It is not spent, so it must not enter a loop."""
    whole = floor(samples)
    newer, wrap = head - widen(to_words(whole)), count(cells) - 1
    return blend(
        to_reals(gather(cells, newer & wrap)), to_reals(gather(cells, (newer - 1) & wrap)), samples - whole
    )


@inline
def write(line: Record, cells: Row, head: int, wave: Words) -> None:
    """Follows each ``read``."""
    cells[head & (count(cells) - 1)] = wave
    square = wave * wave
    line.low += square
    line.lap_credit += (square + LOW_MASK) >> LEDGER_SPLIT


@inline
def tighten(line: Record, length: Record, group: Record) -> None:
    """Write off what interpolation lost, so that the ledger reaches zero when the cells do.

    Once the read point has passed every cell from before a lap began, the line holds no more than was
    written during that lap.
    """
    fresh = mask_of(group.fresh)
    lapped = mask_of(group.due) & (float(group.head) - line.lap_start > length.samples.value + TAPS) & ~fresh
    slack = lapped & (line.high + (line.low >> LEDGER_SPLIT) >= line.lap_credit)
    line.high = where(slack, line.lap_credit, line.high)
    line.low = where(slack, 0, line.low)
    line.lap_credit = where(lapped, 0, line.lap_credit)
    line.lap_start = where(lapped | fresh, float(group.head), line.lap_start)


@inline
def load(line: Record, cells: Row, lane: int, first: int, most: int, waves: Reals) -> None:
    """Give a fresh lane its initial state: up to eight successive ``waves`` from a cell on."""
    for offset in range(min(most, LANES)):
        index = (first + offset) & (count(cells) - 1)
        wave = to_words(where(mask_of(1 << lane), waves[offset], 0.0))
        cells[index] = where(mask_of(1 << lane), wave, cells[index])
        line.high, line.low, _ = plus_wave((line.high, line.low, line.low), wave)


@inline
def plus_line(energy: Energy, line: Record) -> Energy:
    return energy[0] + line.high + (line.low >> LEDGER_SPLIT), energy[1] + (line.low & LOW_MASK), energy[2]
