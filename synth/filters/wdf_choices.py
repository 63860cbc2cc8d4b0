"""What the wave digital structures check and choose alike."""

from collections.abc import Callable
from numbers import Integral, Real
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from synth.errors import FilterError
from synth.filters.base import Filter, finite_numbers
from synth.filters.specification import MAX_ORDER, Specification

Waves = Literal["voltage", "power"]
_Structure = TypeVar("_Structure", bound=Filter)
_TOLERABLE_ERROR = 1e-3  # of full scale, at worst


def positive_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 1e-30 < float(value) < 1e30:
        raise FilterError(f"{name} is {value!r}. Give a finite number above 0.")
    return float(value)


def uses_power(waves: str) -> bool:
    if waves not in ("voltage", "power"):
        raise FilterError(f"waves is {waves!r}. Choose from voltage, power.")
    return waves == "power"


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


def with_chosen_waves(build: Callable[[Waves], _Structure], waves: Waves | None) -> _Structure:
    """Voltage waves take fewer multipliers, but round badly when an edge is near 0 Hz or half the rate."""
    if waves is not None:
        return build(waves)
    voltage = build("voltage")
    bound = voltage.error_bound()
    if bound <= _TOLERABLE_ERROR:
        return voltage
    power = build("power")
    return power if power.error_bound() < bound / 2 else voltage
