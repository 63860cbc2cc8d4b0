"""``waveloom edit``: the editor. Nothing else in this package imports it, or Qt."""

import argparse

from synth.errors import WaveloomError


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    summary = "shape and play presets in a window"
    parser = subparsers.add_parser("edit", help=summary, description=summary)
    parser.add_argument(
        "preset", nargs="?", metavar="PRESET", help="a name or a file (default: the last one)"
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from gui import native

    if advice := native.display_advice():
        raise WaveloomError(advice)
    try:
        from gui import app
    except ImportError as error:
        raise WaveloomError(native.import_advice(error)) from None
    return app.run(args.preset)
