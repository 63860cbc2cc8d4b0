"""The TOML form of a preset."""

import re
import tomllib
from dataclasses import replace
from pathlib import Path
from reprlib import repr as brief
from typing import Any

from synth.errors import PresetError
from synth.input_file import KB, PathName
from synth.models import MODELS
from synth.names import closest, fold, suggest
from synth.preset import Preset, folded_items
from synth.routes import Route
from synth.text import UNKNOWN_LETTER, read_text

FORMAT = 1
MAX_BYTES = 256 * KB

_TOP_KEYS = (
    "format",
    "model",
    "category",
    "description",
    "key_range",
    "mode",
    "parameters",
    "options",
    "tables",
    "modulation",
)
_ROUTE_KEYS = ("source", "target", "amount", "via")
_TOP = "at the top of the file, before any [section]"
_FORMAT_LINE = re.compile(r"""^[ \t]*["']?format["']?[ \t]*=[ \t]*([0-9]{1,9})\b""", re.I | re.M)
_SAVE_AS_UTF8 = "Save the file as UTF-8."
# What people type that TOML does not allow, and the fix. The first that matches the line is offered.
_SYNTAX_HINTS = (
    (UNKNOWN_LETTER, _SAVE_AS_UTF8),
    ("[“”„‘’]", 'Use straight quotes (").'),
    ("[−–]", "Use a plain hyphen as the minus sign."),
    (r"=\s*-?\d+,\d", "Write decimals with a point, as in 0.5."),
    (r"[=\[,]\s*-?\.\d|\d\.(?!\d)", "Write a digit on both sides of the point, as in 0.5."),
    (r"=\s*-?[\d.]+\s*[A-Za-z%]", "Write the number without its unit."),
    (r"=\s*[A-Za-z]", "Put text in quotes."),
    ("^```", "Remove the ``` lines."),
    (r"^\s*(;|//)", "Begin a comment with #."),
    (r"^\s*\w+\s*:", "Write name = value."),
)


def read_preset(path: PathName) -> Preset:
    """The preset in a file, named after the file."""
    text = read_text(path, "preset", MAX_BYTES, PresetError)
    try:
        return parse_preset(text, Path(path).stem)
    except PresetError as error:
        raise PresetError(f"{path}: {error}") from None


def parse_preset(text: str, name: str = "untitled") -> Preset:
    """The preset that some TOML describes."""
    return _build(name, _parse(text))


def _parse(text: str) -> dict[str, Any]:
    """The document under folded keys. The format is checked first: a newer one may differ in any way."""
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        if stated := _FORMAT_LINE.search(text):
            _check_format(int(stated[1]))
        raise PresetError(_explain_syntax(text, error)) from None
    for key, value in document.items():
        if fold(key) == "format":
            _check_format(value)
    return dict(folded_items(document))


def _check_format(version: object) -> None:
    if isinstance(version, (int, float)) and version > FORMAT:
        raise PresetError(
            f"is in preset format {version}, which is newer than this Waveloom reads ({FORMAT}). "
            "Upgrade Waveloom."
        )
    if isinstance(version, bool) or version != FORMAT:
        raise PresetError(f"format = {brief(version)} is not a preset format. Write format = {FORMAT}.")


def _explain_syntax(text: str, error: Exception) -> str:
    if not isinstance(error, tomllib.TOMLDecodeError):
        return "holds a number too long, or lists nested too deep, for a preset. Check that it is one."
    cause, _, place = str(error).rpartition(" (at ")
    lines = text.rstrip().split("\n")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()
    if re.match("Cannot (overwrite|declare)", cause):
        fix = "This name is given twice: remove one."
    else:
        hints = (hint for pattern, hint in _SYNTAX_HINTS if re.search(pattern, line))
        fix = next(hints, "Check the quotes, brackets and commas there and on the line before.")
    return f"line {number}, {line[:60]!r}, is not valid TOML ({cause}). {fix}"


def _build(name: str, document: dict[str, Any]) -> Preset:
    sections = {key: _section(document, key) for key in ("parameters", "options", "tables")}
    preset = Preset.of_model(_model_name(document, sections))
    _check_places(preset, document, sections)
    return (
        replace(
            preset,
            name=name,
            category=_text(document, "category", preset.category),
            description=_text(document, "description", preset.description),
            key_range=_key_range(document.get("key_range", list(preset.key_range))),
        )
        .with_values(sections["parameters"])
        .with_options(sections["options"])
        .with_tables(sections["tables"])
        .with_mode(_text(document, "mode", preset.mode))
        .with_modulation(_routes(document.get("modulation", [])))
    )


def _routes(entries: Any) -> list[Route]:
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise PresetError(
            "modulation is a list of routes. Write [[modulation]], in double brackets, above each."
        )
    routes = []
    for number, entry in enumerate(entries, 1):
        given = dict(folded_items(entry))
        for key in given.keys() - set(_ROUTE_KEYS):
            raise PresetError(
                f"modulation, entry {number}: unknown key {brief(key)}. {suggest(key, _ROUTE_KEYS)}"
            )
        for key in _ROUTE_KEYS[:3]:
            if key not in given:
                raise PresetError(f"modulation, entry {number} has no {key}. Add {key} = ... to it.")
        routes.append(Route(**given))
    return routes


def _section(document: dict[str, Any], key: str) -> dict[str, Any]:
    section = document.get(key, {})
    if not isinstance(section, dict):
        raise PresetError(f"{key} must be a section. Write [{key}] on a line of its own, above its entries.")
    return dict(folded_items(section))


def _model_name(document: dict[str, Any], sections: dict[str, dict[str, Any]]) -> str:
    if "model" in document:
        return _text(document, "model", "")
    if any("model" in section for section in sections.values()):
        raise PresetError(f"'model' is in the wrong place. It goes {_TOP}.")
    if typed := closest("model", document):
        raise PresetError(f"unknown key {typed!r}. Did you mean 'model'?")
    raise PresetError(f'names no model. Add model = "..." at the top, with one of: {", ".join(MODELS)}.')


def _check_places(preset: Preset, document: dict[str, Any], sections: dict[str, dict[str, Any]]) -> None:
    """Refuse a key that is unknown, misplaced or meant for another model."""
    homes = {
        _TOP: (_TOP_KEYS, document, "key"),
        "under [parameters]": (tuple(preset.values), sections["parameters"], "parameter"),
        "under [options]": (tuple(preset.options), sections["options"], "option"),
        "under [tables]": (tuple(preset.tables), sections["tables"], "table"),
    }
    home_of = {key: place for place, (known, _, _) in homes.items() for key in known}
    for known, given, kind in homes.values():
        for key in given:
            if key in known:
                continue
            if key in home_of:
                raise PresetError(f"{key!r} is in the wrong place. It goes {home_of[key]}.")
            for model in MODELS.values():
                if key in model.parameters or key in model.tables or key in model.choices:
                    raise PresetError(
                        f"{key!r} belongs to the {model.name} model, and this preset's is {preset.model}. "
                        "Remove it, or change the model."
                    )
            match = closest(key, home_of)
            if match and match not in known and not closest(key, known):
                fix = f"Did you mean {match!r}, which goes {home_of[match]}?"
            else:
                fix = suggest(key, known)
            raise PresetError(f"unknown {kind} {brief(key)}. {fix}")


def _text(document: dict[str, Any], key: str, default: str) -> str:
    text = document.get(key, default)
    if not isinstance(text, str):
        raise PresetError(f'{key} = {brief(text)} is not text. Write {key} = "...".')
    if UNKNOWN_LETTER in text:
        raise PresetError(f"{key} = {text[:60]!r} has letters in an unknown code page. {_SAVE_AS_UTF8}")
    return text.strip()


def _key_range(given: Any) -> tuple[int, int]:
    match given:
        case [low, high] if _is_key(low) and _is_key(high) and low <= high:
            return int(low), int(high)
    raise PresetError(
        f"key_range = {brief(given)} is not a range of keys. "
        "Write [lowest, highest], with MIDI key numbers from 0 to 127."
    )


def _is_key(key: object) -> bool:
    return not isinstance(key, bool) and key in range(128)
