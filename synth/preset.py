"""A preset: one model, and a checked value for everything that the model declares."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from reprlib import repr as brief
from typing import Any, NoReturn, TypeVar

import numpy as np

from synth.errors import PresetError
from synth.kernel.layout import Mode
from synth.models import MODELS
from synth.names import fold, suggest
from synth.parameters import Choice, Parameter, Rows, Table
from synth.routes import MOST_ROUTES, NAMED_SOURCES, Route, amount_of, source_number

T = TypeVar("T")


class FrozenDict(dict[str, T]):
    """A read-only dict that, unlike a mapping proxy, can be hashed, pickled and written as JSON."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A preset cannot be changed: with_values() and with_tables() make a new one.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[str, T]]]:
        return type(self), (dict(self),)


@dataclass(frozen=True)
class Preset:
    """The settings of one instrument. ``values`` and ``tables`` hold every name that its model declares.

    >>> darker = load_preset("harp").with_values({"brightness": 0.2})
    """

    name: str
    model: str
    values: Mapping[str, float]
    tables: Mapping[str, Rows]
    category: str = "Other"
    description: str = ""
    key_range: tuple[int, int] = (0, 127)
    mode: str = "poly"
    modulation: tuple[Route, ...] = ()
    # The parameters that someone chose a value for, which `Table.enables` must leave alone.
    _chosen: frozenset[str] = field(default=frozenset(), repr=False, compare=False)
    options: Mapping[str, str | int] = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", FrozenDict(self.values))
        object.__setattr__(self, "tables", FrozenDict(self.tables))
        defaults = {name: choice.default for name, choice in self.choices.items()}
        object.__setattr__(self, "options", FrozenDict({**defaults, **self.options}))

    @classmethod
    def of_model(cls, model: str) -> "Preset":
        """The preset that leaves everything at the model's defaults."""
        name = known_name(MODELS, model, "model")
        declared = MODELS[name]
        values = {key: float(parameter.default) for key, parameter in declared.parameters.items()}
        tables = {key: table.default for key, table in declared.tables.items()}
        return cls(name, name, values, tables)

    @property
    def pitched(self) -> bool:
        return MODELS[self.model].pitched

    @cached_property
    def parameters(self) -> Mapping[str, Parameter]:
        """The model's parameters, each with this preset's value as its default."""
        declared = MODELS[self.model].parameters
        return FrozenDict({name: replace(declared[name], default=self.values[name]) for name in declared})

    @property
    def choices(self) -> Mapping[str, Choice]:
        """What each of ``options`` may be."""
        return FrozenDict(MODELS[self.model].choices if self.model in MODELS else {})

    @property
    def modulation_sources(self) -> tuple[str, ...]:
        """The sources that have names. "cc0" to "cc119" are sources too."""
        return tuple(NAMED_SOURCES)

    def modulation_range(self, target: str) -> Parameter:
        """The limits and unit of the amount of a route to a parameter."""
        return amount_of(self.parameters, known_name(self.parameters, target, "parameter"))

    def with_values(self, values: Mapping[str, Any]) -> "Preset":
        """A copy with other values for some parameters."""
        declared = MODELS[self.model].parameters
        checked = dict(check_value(declared, name, value) for name, value in folded_items(values))
        return replace(self, values={**self.values, **checked}, _chosen=self._chosen.union(checked))

    def with_tables(self, tables: Mapping[str, Any]) -> "Preset":
        """A copy with other rows for some tables. A parameter that one enables is turned up, unless set."""
        model = MODELS[self.model]
        values, all_rows = dict(self.values), dict(self.tables)
        for typed, rows in folded_items(tables):
            name = known_name(model.tables, typed, "table")
            table = model.tables[name]
            all_rows[name] = _check_rows(name, table, rows)
            if table.enables and all_rows[name] and table.enables not in self._chosen:
                values[table.enables] = float(model.parameters[table.enables].maximum)
        return replace(self, values=values, tables=all_rows)

    def with_options(self, options: Mapping[str, Any]) -> "Preset":
        """A copy with other choices, such as ``{"bits": 12}``."""
        checked = dict(self.options)
        for typed, value in folded_items(options):
            name = known_name(self.choices, typed, "option")
            checked[name] = _check_choice(name, self.choices[name], value)
        return replace(self, options=checked)

    def with_mode(self, mode: str) -> "Preset":
        """A copy that is "poly", "mono" (a note ends the last) or "legato" (or takes it over, if held)."""
        return replace(self, mode=known_name({each.name.lower(): each for each in Mode}, mode, "mode"))

    def with_modulation(self, routes: Iterable[Route]) -> "Preset":
        """A copy with another modulation matrix."""
        checked = []
        for number, route in enumerate(routes, 1):
            try:
                checked.append(_check_route(MODELS[self.model].parameters, route))
            except PresetError as error:
                raise PresetError(f"modulation, entry {number}: {error}") from None
        if len(checked) > MOST_ROUTES:
            raise PresetError(f"modulation takes {MOST_ROUTES} routes, and has {len(checked)}. Remove some.")
        return replace(self, modulation=tuple(checked))


def list_models() -> list[str]:
    """The names that `Preset.of_model` takes."""
    return list(MODELS)


def _check_route(parameters: Mapping[str, Parameter], route: Route) -> Route:
    source_number(str(route.source))
    source_number(route.via)
    target = known_name(parameters, str(route.target), "parameter")
    amount = _check_number("amount", amount_of(parameters, target), route.amount)
    return Route(fold(route.source), target, amount, route.via and fold(route.via))


def check_value(parameters: Mapping[str, Parameter], name: str, value: object) -> tuple[str, float]:
    """A parameter's declared name and the value as a float, or a `PresetError` that says what is allowed."""
    name = known_name(parameters, name, "parameter")
    return name, _check_number(name, parameters[name], value)


def folded_items(mapping: Mapping[str, T]) -> Iterator[tuple[str, T]]:
    """The items under their folded keys. Two spellings of one key are refused, since neither should win."""
    seen: dict[str, str] = {}
    for key, value in mapping.items():
        name = fold(str(key))
        if name in seen:
            raise PresetError(f"{seen[name]!r} and {key!r} are the same name. Remove one of them.")
        seen[name] = key
        yield name, value


def known_name(known: Mapping[str, object], name: str, kind: str) -> str:
    if name in known:
        return name
    folded = fold(str(name))
    if folded not in known:
        raise PresetError(f"unknown {kind} {brief(name)}. {suggest(folded, known)}")
    return folded


def _check_number(label: str, parameter: Parameter, value: Any) -> float:
    low, high = parameter.minimum, parameter.maximum
    is_number = isinstance(value, (float, int, Real)) and not isinstance(value, bool)
    # Compared in the value's own precision, so that the float32 nearest to a bound is allowed. NaN fails.
    if is_number and low <= value <= high:
        return float(min(max(float(value), low), high))
    allowed = f"from {low:g} to {high:g} {parameter.unit}".rstrip()
    if is_number:
        raise PresetError(f"{label} = {value} is out of range. Use a value {allowed}.")
    unquoted = ", without quotes or a unit" if isinstance(value, str) else ""
    raise PresetError(f"{label} = {brief(value)} is not a number. Use a number {allowed}{unquoted}.")


def _check_choice(name: str, choice: Choice, value: object) -> str | int:
    wanted = fold(value) if isinstance(value, str) else value
    for allowed in choice.values:
        if isinstance(wanted, (str, Real)) and not isinstance(wanted, bool) and wanted == allowed:
            return allowed
    ordered = sorted(choice.values)
    listed = (
        " or ".join(map(repr, ordered))
        if len(ordered) < 5
        else f"a whole number from {ordered[0]} to {ordered[-1]}"
    )
    why = " Only normalized forms stay passive while they move." if name == "junction" else ""
    raise PresetError(f"{name} = {brief(value)} is not one of the choices. Use {listed}.{why}")


def _as_list(value: object) -> list[Any] | None:
    if isinstance(value, np.ndarray):
        return list(value) if value.ndim else None
    return list(value) if isinstance(value, Iterable) and not isinstance(value, (str, Mapping)) else None


def _check_rows(name: str, table: Table, given: object) -> Rows:
    flat = len(table.columns) == 1
    noun = "values" if flat else "rows"
    shape = "a number" if flat else f"[{', '.join(table.columns)}]"
    rows = _as_list(given)
    if rows is None:
        raise PresetError(f"{name} is not a list. Write {name} = [...], with {shape} for each entry.")
    if not table.min_rows <= len(rows) <= table.max_rows:
        count = (
            table.max_rows if table.min_rows == table.max_rows else f"{table.min_rows} to {table.max_rows}"
        )
        raise PresetError(f"{name} takes {count} {noun}, and has {len(rows)}. Add or remove some.")
    checked = []
    for number, row in enumerate(rows, 1):
        cells = _as_list(row) or [row]
        if len(cells) != len(table.columns):
            raise PresetError(f"{name}, entry {number} is {brief(row)}. Each entry must be {shape}.")
        checked.append(
            tuple(
                _check_number(f"{name}, entry {number}: {column}", parameter, cell)
                for (column, parameter), cell in zip(table.columns.items(), cells, strict=True)
            )
        )
    return tuple(checked)
