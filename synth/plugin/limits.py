"""What a saved song may put in the tables of a patch, by the names of their fields.

These are the fields that a preset decides. The rest of a design, such as the wiring of a mesh, is part of the
engine: a song neither saves it nor can damage it.
"""

import math
from dataclasses import dataclass

from synth.kernel.layout import PROFILE_STEPS
from synth.models import MODELS, bar, brass, horn
from synth.models.base import COMMON_TABLES
from synth.parameters import Parameter

_ROUNDING = 1.001  # of figures that are worked out from a preset's own
_WALL_DELAY = 1.1  # the most by which a bore's walls lengthen it


@dataclass(frozen=True)
class Limit:
    """Of every entry or, in a running ``sum`` from zero, of every step. ``steps`` names what counts those."""

    low: float
    high: float
    sum: bool = False
    steps: str | None = None


def _of(parameter: Parameter, scale: float = 1.0) -> Limit:
    slack = 1.0 if scale == 1.0 else _ROUNDING
    return Limit(parameter.minimum * scale / slack, parameter.maximum * scale * slack)


def _column(model: str, table: str, column: str) -> Parameter:
    return MODELS[model].tables[table].columns[column]


def _integrals(prefix: str, least: float, most: float, steps: str | None = None) -> dict[str, Limit]:
    """Of a tube's area and of its inverse. A profile that counts its steps divides both by their number."""
    share = (1 / PROFILE_STEPS if steps else 1) / _ROUNDING
    return {
        f"{prefix}.compliance": Limit(least * share, most * _ROUNDING, True, steps),
        f"{prefix}.mass": Limit(share / most, _ROUNDING / least, True, steps),
        **({steps: Limit(1, PROFILE_STEPS)} if steps else {}),
    }


def _areas(radius_mm: Parameter) -> tuple[float, float]:
    return math.pi * (radius_mm.minimum / 10) ** 2, math.pi * (radius_mm.maximum / 10) ** 2


def _body() -> dict[str, Limit]:
    columns = COMMON_TABLES["body_modes"].columns
    gain = Limit(2 * columns["gain"].minimum, 2 * columns["gain"].maximum)  # a mode may lean to one side
    spare_q = math.inf
    return {
        "body.frequency": _of(columns["frequency"]),
        "body.q": Limit(columns["q"].minimum, spare_q),
        "body.left": gain,
        "body.right": gain,
    }


def _string() -> dict[str, Limit]:
    table = MODELS["string"].tables["absorbers"]
    return {
        "design.count": Limit(0, table.max_rows),
        "design.rows.hz": _of(table.columns["frequency"]),
        "design.rows.q": _of(table.columns["q"]),
        "design.rows.times": _of(table.columns["vertical"]),
    }


def _voice() -> dict[str, Limit]:
    area = _column("voice", "areas", "area")
    return _integrals("design.free_form", area.minimum, area.maximum, "design.free_form.steps")


def _reed() -> dict[str, Limit]:
    radius = _column("reed", "bore_radii", "radius")
    return {
        "design.bore_radius": _of(radius, math.sqrt(math.pi) / 10),
        **_integrals("design.foot", *_areas(radius), "design.foot.steps"),
    }


def _brass() -> dict[str, Limit]:
    seconds_a_mm = 2 / 1000 / horn.SOUND_SPEED
    longest = brass.POSITION.maximum * seconds_a_mm * _WALL_DELAY
    return {
        "design.lead": Limit(0, longest),
        "design.flare": Limit(brass.SHORTEST_MM * seconds_a_mm / _ROUNDING, longest),
        "design.radius": _of(brass.RADIUS, math.sqrt(math.pi) / 10),
        "design.gain": Limit(0, 100),
        "design.drawn": Limit(0, 1),
        **_integrals("design", *_areas(brass.RADIUS)),
    }


def _bar() -> dict[str, Limit]:
    columns = MODELS["bar"].tables["modes"].columns
    return {
        "design.rows": Limit(bar.FIRST + 1, bar.FIRST + bar.MODE_ROWS),
        "design.count": Limit(bar.FIRST + 1, bar.RESONATORS),
        "design.resonators.ratio": _of(columns["ratio"]),
        "design.resonators.level": Limit(0, 10 ** (columns["level"].maximum / 20) * _ROUNDING),
        "design.resonators.decay": _of(columns["decay"]),
        "design.resonators.offset": Limit(-columns["beat"].maximum, columns["beat"].maximum),
        "design.resonators.order": Limit(0, bar.MODE_ROWS - 1),
    }


def _kit() -> dict[str, Limit]:
    tables = (MODELS["kit"].tables[name] for name in ("drums", "washes", "rolls"))
    columns = {name: column for table in tables for name, column in table.columns.items() if name != "key"}
    return {
        "choke_groups": _of(columns["group"]),
        **{f"design.pieces.{name}": _of(column) for name, column in columns.items()},
    }


_DESIGNS = {"string": _string, "voice": _voice, "reed": _reed, "brass": _brass, "bar": _bar, "kit": _kit}


def limits_of(model: str) -> dict[str, Limit]:
    return _body() | _DESIGNS.get(model, dict)()
