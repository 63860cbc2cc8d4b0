"""Matching the names that users type against the known ones."""

import difflib
import unicodedata
from collections.abc import Iterable


def fold(name: str) -> str:
    """The form in which names are compared: letter case, letter width and outer spaces do not count."""
    return unicodedata.normalize("NFKC", name).strip().casefold()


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
