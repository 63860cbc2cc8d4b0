"""``waveloom plugin export``: build the engine into a plugin for a DAW."""

import argparse
from contextlib import closing

from synth.cli import console
from synth.plugin.identity import FORMATS


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    summary = "build the engine into a VST3, CLAP or LV2 plugin"
    parser = subparsers.add_parser("plugin", help=summary, description=summary)
    actions = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    summary = "build the plugin, with the factory bank and any presets that you name"
    export = actions.add_parser("export", help=summary, description=summary)
    add = export.add_argument
    add("-o", "--output", metavar="FOLDER", help="where the plugin goes")
    add("--install", action="store_true", help="put it in ~/.vst3, ~/.clap or ~/.lv2, where hosts look")
    add("--format", action="append", type=str.lower, choices=FORMATS, help="may be repeated (default: all)")
    add("--preset", action="extend", nargs="+", default=[], metavar="P", help="your own, by name or file")
    add("--portable", action="store_true", help="for any processor, not only this one; it plays more slowly")
    add("--dpf", metavar="FOLDER", help="a copy of DPF, in place of the system's")
    export.set_defaults(run=run, refuse=export.error)


def run(args: argparse.Namespace) -> int:
    if not args.output and not args.install:
        args.refuse("give -o FOLDER, or --install")
    from synth.plugin.export import export_plugin

    shown = 0.0

    def report(share: float) -> None:
        nonlocal shown
        bar.advance(share - shown)
        shown = share

    with closing(console.ProgressBar(1.0, "Exporting")) as bar:
        exported = export_plugin(
            args.output or None,
            formats=args.format or FORMATS,
            presets=args.preset,
            install=args.install,
            portable=args.portable,
            dpf=args.dpf,
            progress=report,
        )
    for warning in exported.warnings:
        console.warn(warning)
    for path in exported.paths:
        console.say(f"Wrote {path}")
    return 0
