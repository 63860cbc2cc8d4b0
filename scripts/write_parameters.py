"""Writes docs/parameters.md from the models' declarations."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from synth.models import MODELS
from synth.models.base import COMMON_PARAMETERS, COMMON_TABLES
from synth.parameters import Parameter, Table

PAGE = Path(__file__).resolve().parents[1] / "docs/parameters.md"


def span(parameter: Parameter) -> str:
    return f"{parameter.minimum:g} to {parameter.maximum:g} {parameter.unit}".rstrip()


def section(title: str, parameters: Mapping[str, Parameter], tables: Mapping[str, Table]) -> Iterator[str]:
    yield f"\n## {title}\n\n| Parameter | Range | Default | Curve | Meaning |\n|---|---|---|---|---|"
    for name, parameter in parameters.items():
        cells = (f"`{name}`", span(parameter), f"{parameter.default:g}", parameter.curve, parameter.help)
        yield f"| {' | '.join(cells)} |"
    for name, table in tables.items():
        yield f"\nTable `{name}`, of {table.min_rows} to {table.max_rows} entries. {table.help}"
        if table.enables:
            yield f"Giving it turns `{table.enables}` up, unless the preset sets that."
        yield "\n| Column | Range | Meaning |\n|---|---|---|"
        yield from (f"| {column} | {span(value)} | {value.help} |" for column, value in table.columns.items())


def page() -> str:
    lines = [
        "# Parameters\n",
        "Parameters may move while notes sound. Tables are fixed when a [preset](presets.md) loads.",
        "`scripts/write_parameters.py` writes this page.",
        *section("Every model", COMMON_PARAMETERS, COMMON_TABLES),
    ]
    for model in MODELS.values():
        parameters = {
            name: value for name, value in model.parameters.items() if name not in COMMON_PARAMETERS
        }
        tables = {name: table for name, table in model.tables.items() if name not in COMMON_TABLES}
        lines += section(f"`{model.name}`", parameters, tables)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
