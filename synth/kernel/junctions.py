"""Normalized scattering junctions, and the quantizers that keep their coefficients passive."""

from numba.cpython.unsafe.tuple import tuple_setitem

from synth.kernel.arithmetic import FRACTION_BITS, ONE, settle
from synth.kernel.jit import inline
from synth.kernel.lanes import Ints, Reals, every, maximum, minimum, sqrt, to_ints, where, zeros_for
from synth.kernel.layout import record
from synth.kernel.memory import Record, Row
from synth.kernel.ramps import MARGIN, RAMP, aim

MAX_PORTS = 7  # more could overflow an N-port's 64-bit sum
_RADIUS = ONE - MARGIN
_SCALE = float(_RADIUS - 1)

TURN = record(s=RAMP, c=RAMP)


@inline
def rotate(s: Ints, c: Ints, right: Ints, left: Ints) -> tuple[Ints, Ints]:
    """The two-port junction (Smith 1986, equation 24): passive while s² + c² <= 1.

    Takes the arriving right-going and left-going waves, and gives the departing ones in the same order.
    """
    return settle(c * right - s * left), settle(s * right + c * left)


@inline
def turn(coefficients: Record, right: Ints, left: Ints) -> tuple[Ints, Ints]:
    """``rotate`` by a TURN."""
    return rotate(coefficients.s.value, coefficients.c.value, right, left)


@inline
def quantize_turn(s: Reals, c: Reals) -> tuple[Ints, Ints]:
    """Coefficients for ``rotate``. The integers are checked, not the floats that they came from."""
    sane = (abs(s) < 1.5) & (abs(c) < 1.5)
    whole_s, whole_c = to_ints(where(sane, s, 0.0) * _SCALE), to_ints(where(sane, c, 0.0) * _SCALE)
    inside = whole_s * whole_s + whole_c * whole_c <= _RADIUS**2
    return where(inside, whole_s, 0), where(inside, whole_c, 0)


@inline
def aim_turn(coefficients: Record, s: Reals, c: Reals, group: Record) -> None:
    """Aim a rotation, which is lossy if s² + c² < 1."""
    whole_s, whole_c = quantize_turn(s, c)
    aim(coefficients.s, whole_s, group)
    aim(coefficients.c, whole_c, group)


@inline
def scatter(gammas: tuple[Ints, ...], waves: tuple[Ints, ...]) -> tuple[tuple[Ints, ...], Ints]:
    """The N-port junction, a Householder reflection: each wave x leaves as x - γp, where p = Σγx.

    Gives the departing waves, and p. This is the series junction; the parallel one is its negative.
    The power gained is p²Σγ² - 2pΣγx, so settling p toward zero keeps it passive while Σγ² <= 2.
    Waves too small to move p would then pass untouched for ever, so a result that is a whole number loses
    its last bit as well, as in Smith's simplified truncation.
    """
    exact = every(0)
    for port in range(len(waves)):
        exact += gammas[port] * waves[port]
    common = settle(exact)
    for port in range(len(waves)):
        exact = (waves[port] << FRACTION_BITS) - gammas[port] * common
        waves = tuple_setitem(waves, port, settle(exact - minimum(maximum(exact, -1), 1)))
    return waves, common


@inline
def quantize_ports(shares: tuple[Reals, ...]) -> tuple[Ints, ...]:
    """Coefficients for ``scatter`` from each port's impedance (series) or admittance (parallel).

    Ports that fail the check in integers are left unjoined.
    """
    whole = every(0.0)
    for port in range(len(shares)):
        whole += shares[port]
    scale = 2.0 / whole
    gammas, norm = zeros_for(shares), every(0)
    for port in range(len(shares)):
        square = shares[port] * scale
        gamma = to_ints(sqrt(where((square > 0.0) & (square < 2.001), square, 0.0)) * _SCALE)
        gammas = tuple_setitem(gammas, port, gamma)
        norm += (gamma * gamma + 3) >> 2
    for port in range(len(shares)):
        gammas = tuple_setitem(gammas, port, where(norm <= _RADIUS**2 // 2, gammas[port], 0))
    return gammas


@inline
def aim_ports(ports: Row, gammas: tuple[Ints, ...], group: Record) -> None:
    for port in range(len(gammas)):
        aim(ports[port], gammas[port], group)
