"""Matching the names that users type against the known ones."""

import difflib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from reprlib import repr as brief
from typing import TypeVar

from synth.errors import WaveloomError

T = TypeVar("T")


def fold(name: str) -> str:
    """The form in which names are compared: letter case, letter width and outer spaces do not count."""
    return unicodedata.normalize("NFKC", name).strip().casefold()


def folded_items(mapping: Mapping[str, T], error: type[WaveloomError]) -> Iterator[tuple[str, T]]:
    """The items under their folded keys. Two spellings of one key are refused, since neither should win."""
    seen: dict[str, str] = {}
    for key, value in mapping.items():
        name = fold(str(key))
        if name in seen:
            raise error(f"{brief(seen[name])} and {brief(key)} are the same name. Remove one of them.")
        seen[name] = key
        yield name, value


def closest(name: str, known: Iterable[str]) -> str | None:
    """The known name that ``name`` is most likely a misspelling of, if any."""
    folded = {fold(candidate): candidate for candidate in known}
    matches = difflib.get_close_matches(fold(name), folded, n=1)
    return folded[matches[0]] if matches else None


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or else lists them all."""
    names = list(known)
    match = closest(name, names)
    return f"Did you mean {match!r}?" if match else f"Choose from: {', '.join(names)}."
