"""The textbook structure, to compare the others with. No arithmetic makes it passive."""

import math
from dataclasses import dataclass

import numpy as np

from synth.errors import FilterError
from synth.filters.arithmetic import Coefficient
from synth.filters.base import Filter
from synth.filters.network import Network, Signal
from synth.filters.reflection import checked_polynomials, from_polynomials


@dataclass(frozen=True)
class DirectForm(Filter):
    """Direct form I, with one exact sum that is rounded once. Its delays hold outputs, then inputs.

    ``b`` and ``a`` are as SciPy writes them. ``a`` must be stable, though quantizing it may undo that.
    """

    b: tuple[float, ...]
    a: tuple[float, ...]

    def __post_init__(self) -> None:
        for name, polynomial in zip("ba", checked_polynomials(self.b, self.a), strict=True):
            object.__setattr__(self, name, tuple(polynomial.tolist()))
        if not np.isfinite(from_polynomials(self.b, self.a)[1]).all():
            raise FilterError("This filter's gain is beyond a float. Give a smaller b.")

    @property
    def order(self) -> int:
        return max(len(self.b), len(self.a)) - 1

    def _wire(self) -> Network:
        network = Network(self.arithmetic)
        b, a = np.divide(self.b, self.a[0]), np.divide(self.a[1:], self.a[0])
        # A large numerator is applied to the float that leaves; a small one is shifted up to fill its words.
        gain = max(float(np.abs(b).max()), 1.0)
        b = b / gain
        room = 62 - self.arithmetic.signal_bits - math.frexp(np.abs(b).sum() + np.abs(a).sum() + 1)[1] + 1
        if room < 1:
            raise FilterError("a is too large for a direct form. Use a lattice, or fewer signal bits.")

        def products(values: np.ndarray, signals: list[Signal], shift: int) -> Signal:
            fraction = min(self.arithmetic.fraction + shift, room)
            coefficients = (Coefficient(round(math.ldexp(value, fraction)), fraction) for value in values)
            return sum((x * c for x, c in zip(signals, coefficients, strict=True)), network.zero)

        outputs = [network.delay() for _ in a]
        inputs = [network.input(), *(network.delay() for _ in b[1:])]
        shift = max(-math.frexp(np.abs(b).max())[1], 0)
        result = network.settle(products(b, inputs, shift) - products(a, outputs, 0))
        for line in (inputs, [result, *outputs]):
            for delay, newer in zip(line[1:], line, strict=False):
                network.store(delay, newer)
        network.output(result, gain)
        return network
