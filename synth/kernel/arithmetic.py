"""Passive integer arithmetic (Smith 1986, section 6).

A wave is a 32-bit root-power integer: its square is its energy. A coefficient has 30 fraction bits. A junction
sums its products exactly in 64 bits and passes each result through ``settle``, which never adds magnitude.
"""

from synth.kernel.jit import inline
from synth.kernel.lanes import Ints, every, maximum, minimum
from synth.kernel.layout import LEDGER_SPLIT

FRACTION_BITS = 30
ONE = 1 << FRACTION_BITS
WAVE_MAX = 2**31 - 1
# The level that models play at: 18 dB below saturation, and 168 dB above the last bit.
NOMINAL = 2.0**28
LOW_MASK = (1 << LEDGER_SPLIT) - 1

Energy = tuple[Ints, Ints]


@inline
def truncate(exact: Ints, bits: int) -> Ints:
    """Drop fraction bits toward zero. A bare shift would go toward minus infinity."""
    return (exact + ((exact >> 63) & ((1 << bits) - 1))) >> bits


@inline
def saturate(wave: Ints) -> Ints:
    return minimum(maximum(wave, -WAVE_MAX), WAVE_MAX)


@inline
def settle(exact: Ints) -> Ints:
    """An exact sum of products, as an outgoing wave."""
    return saturate(truncate(exact, FRACTION_BITS))


@inline
def no_energy() -> Energy:
    return every(0), every(0)


@inline
def plus_wave(energy: Energy, wave: Ints) -> Energy:
    """Add the energy of one stored wave, exactly."""
    square = wave * wave
    return energy[0] + (square >> LEDGER_SPLIT), energy[1] + (square & LOW_MASK)
