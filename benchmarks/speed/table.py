"""The figures of each build side by side, as one Markdown table."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

from benchmarks.speed.method import Figure

Results = Mapping[str, Mapping[str, Sequence[Figure]]]  # by build, then by row

_VERDICTS = {True: "met", False: "**missed**", None: ""}
_HEADINGS = ("Ours", "Peer", "Ratio", "Result")


def cells(figure: Figure | None) -> list[str]:
    if figure is None:
        return [""] * len(_HEADINGS)
    ratio = "" if figure.ratio is None else f"{figure.ratio:.2f}"
    return [figure.ours, figure.peer, ratio, _VERDICTS[figure.met]]


def _lines(results: Results) -> Iterator[tuple[Figure | None, ...]]:
    for row in dict.fromkeys(row for rows in results.values() for row in rows):
        yield from zip_longest(*(rows.get(row, ()) for rows in results.values()))


def _agree(line: Sequence[Figure | None]) -> bool | None:
    """Whether the builds gave the same samples, or None if there are not two to compare."""
    hashes = [figure.samples for figure in line if figure and figure.samples]
    return len(set(hashes)) == 1 if len(hashes) > 1 else None


def all_is_well(results: Results) -> bool:
    verdicts = [figure.met for line in _lines(results) for figure in line if figure]
    return False not in (*verdicts, *map(_agree, _lines(results)))


def markdown(results: Results) -> str:
    headings = ["Work", "Target"]
    for build in results:
        headings += [f"{_HEADINGS[0]}, {build}", *_HEADINGS[1:]]
    table = [[*headings, "Samples"], ["---"] * (len(headings) + 1)]
    for line in _lines(results):
        first = next(filter(None, line))
        samples = {True: "same", False: "**differ**", None: ""}[_agree(line)]
        table.append([first.work, first.target, *(cell for each in line for cell in cells(each)), samples])
    width = len(headings) + (len(results) > 1)
    return "\n".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in row[:width]) + " |" for row in table
    )
