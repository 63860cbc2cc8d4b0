"""How a model declares what a preset may say. Validation, the command and the docs all read these."""

from dataclasses import dataclass, replace
from typing import Literal

Rows = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Parameter:
    """A continuous control, which may move while notes sound.

    ``curve`` is how a knob should spread the range: evenly, or by ratio. ``group`` is the page that an
    editor shows it on; "Main" has the few that a player reaches for first.
    """

    minimum: float
    maximum: float
    default: float
    unit: str
    help: str
    curve: Literal["linear", "log"] = "linear"
    group: str = "Detail"


def grouped(parameters: dict[str, Parameter], **groups: str) -> dict[str, Parameter]:
    """The same, in the same order, with the names listed for each group put in it."""
    homes = {name: group for group, names in groups.items() for name in names.split()}
    return parameters | {name: replace(parameters[name], group=group) for name, group in homes.items()}


@dataclass(frozen=True)
class Choice:
    """An option that takes one of a few values, and cannot be modulated. The first is the default."""

    values: tuple[str, ...] | tuple[int, ...]
    help: str

    @property
    def default(self) -> str | int:
        return self.values[0]


@dataclass(frozen=True)
class Table:
    """A list of rows that is fixed when the preset loads. A table of one column is written as a flat list.

    ``enables`` names a parameter that starts at its maximum when a preset gives this table but not that
    parameter, so that a table someone typed is heard.
    """

    columns: dict[str, Parameter]
    min_rows: int
    max_rows: int
    default: Rows
    help: str
    enables: str | None = None
