"""The options that choose the sound, which ``render`` and ``play`` share."""

from __future__ import annotations

import argparse
import os
from typing import TYPE_CHECKING

from synth.cli import console

if TYPE_CHECKING:
    from synth.midi import Tuning


def add_options(parser: argparse.ArgumentParser, polyphony: int) -> None:
    add = parser.add_argument_group("sound").add_argument
    add("--preset", metavar="P", help="a name or a file, to play every channel (default: General MIDI)")
    add("--set", type=_setting, action="append", default=[], metavar="NAME=VALUE", help="set a parameter")
    add("--dry", action="store_true", help="without effects, and without the preset's vibrato and drift")
    add("--scl", metavar="F", help="a Scala scale")
    add("--kbm", metavar="F", help="a Scala keyboard map")
    add("--polyphony", type=int, default=polyphony, metavar="N", help="most voices (default: %(default)s)")


def _setting(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip().casefold(), float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a name and a number, as in decay=2.5") from None


def tuning(args: argparse.Namespace) -> Tuning | None:
    from synth.midi import read_tuning

    if args.scl is None and args.kbm is None:
        return None
    chosen = read_tuning(args.scl, args.kbm)
    for warning in chosen.warnings:
        console.warn(warning)
    return chosen


def files_read(args: argparse.Namespace) -> list[str]:
    return [os.path.expanduser(path) for path in (args.preset, args.scl, args.kbm) if path]
