"""Lattice wave digital filters: half the sum and half the difference of two allpasses (Fettweis, VI-A)."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from synth.errors import FilterError
from synth.filters.adaptors import inside_unit, two_port
from synth.filters.arithmetic import Arithmetic
from synth.filters.base import Filter, finite_numbers
from synth.filters.network import Network, Signal
from synth.filters.specification import MAX_ORDER, Specification


def adaptor_coefficients(name: str, values: ArrayLike) -> tuple[float, ...]:
    numbers = finite_numbers(name, values)
    for index in np.flatnonzero(np.abs(numbers) >= 1)[:1]:
        raise FilterError(f"{name}[{index}] is {numbers[index]:g}, which is unstable. Keep it inside ±1.")
    return tuple(numbers.tolist())


def truth(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise FilterError(f"{name} is {value!r}. Give true or false.")
    return bool(value)


def chosen_order(
    specification: Specification, order: int | None, share: float, parity: Literal["any", "odd"], what: str
) -> int:
    """The order that was asked for, if ``what`` can have it, or else the least that will do."""
    if not isinstance(share, Real) or not 0 <= share <= 1:
        raise FilterError(f"share is {share!r}. Give a number from 0 to 1.")
    if order is None:
        return specification.least_order(parity)
    if not isinstance(order, Integral) or not 1 <= order <= MAX_ORDER:
        raise FilterError(f"order is {order!r}. Give a whole number from 1 to {MAX_ORDER}.")
    if parity == "odd" and order % 2 == 0:
        raise FilterError(f"{what} has an odd order. For order {order}, use complex-wdf or lattice.")
    return int(order)


def split_poles(poles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An odd analogue lowpass's real pole and upper poles, which go to the two allpasses by turns."""
    upper = poles[np.argsort(np.angle(-poles))][len(poles) // 2 :].conj()
    return upper[::2], upper[1::2]


def allpass_section(incident: Signal, returning: Signal, gamma: float) -> tuple[Signal, Signal]:
    """A two-port adaptor, in the form in which a steady sine is no larger beyond it than before it."""
    return two_port(incident, returning, inside_unit(gamma, incident.network.arithmetic), dual=gamma < 0)


def _allpass(wave: Signal, gammas: tuple[float, ...]) -> Signal:
    network, single = wave.network, len(gammas) % 2
    if single:
        delay = network.delay()
        wave, stored = allpass_section(wave, delay, gammas[0])
        network.store(delay, stored)
    for outer, inner in zip(gammas[single::2], gammas[single + 1 :: 2], strict=True):
        near, far = network.delay(), network.delay()
        returning, stored = allpass_section(near, far, inner)
        network.store(far, stored)
        wave, stored = allpass_section(wave, returning, outer)
        network.store(near, stored)
    return wave


@dataclass(frozen=True)
class LatticeWDF(Filter):
    """Output 0 is the filter and output 1 its complement: their powers add up to 1 at any word length.

    Args:
        first, second: The adaptor coefficients of each allpass. An odd count starts with a real pole. Then
            each pair of poles r e^(±jθ) has -r² and 2r cos θ / (1 + r²).
        highpass: Output 0 is (second - first) / 2, in place of (second + first) / 2.
    """

    first: tuple[float, ...]
    second: tuple[float, ...]
    highpass: bool = False

    def __post_init__(self) -> None:
        for name in ("first", "second"):
            object.__setattr__(self, name, adaptor_coefficients(name, getattr(self, name)))
        object.__setattr__(self, "highpass", truth("highpass", self.highpass))

    @classmethod
    def design(
        cls,
        specification: Specification,
        *,
        order: int | None = None,
        share: float = 0.5,
        arithmetic: Arithmetic = Filter.arithmetic,
    ) -> Self:
        """At the least odd order, unless one is given. ``share`` is as in ``Specification.prototype``."""
        order = chosen_order(specification, order, share, "odd", "A lattice-wdf")
        edge = np.tan(np.pi * specification.passband / specification.rate)
        branches: list[list[float]] = []
        for poles in split_poles(specification.analogue_prototype(order, share)[1]):
            warped = edge / poles if specification.highpass else edge * poles
            digital = (1 + warped) / (1 - warped)
            gammas = [] if branches else [digital[0].real]
            for pole in digital[len(gammas) :]:
                gammas += [-(abs(pole) ** 2), 2 * pole.real / (1 + abs(pole) ** 2)]
            branches.append(gammas)
        return cls(tuple(branches[0]), tuple(branches[1]), specification.highpass, arithmetic=arithmetic)

    def _wire(self) -> Network:
        network = Network(self.arithmetic)
        first, second = (_allpass(network.input(), gammas) for gammas in (self.first, self.second))
        for both in (second + first, second - first)[:: -1 if self.highpass else 1]:
            network.output(network.settle(both.shifted(-1)))
        return network
