"""``waveloom devices``: what there is to play through, and from."""

import argparse

from synth.cli import console


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    summary = "list the audio outputs and MIDI inputs"
    subparsers.add_parser("devices", help=summary, description=summary).set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from synth.live.player import list_devices

    devices = list_devices()
    outputs = [
        f"{output.label}, {output.sample_rate} Hz{', the default' if output.is_default else ''}"
        for output in devices.outputs
    ]
    midi_title = f"MIDI inputs ({devices.midi_system})" if devices.midi_system else "MIDI inputs"
    for title, names in (("Audio outputs", outputs), (midi_title, list(devices.midi_inputs))):
        console.say("\n  ".join([f"{title}:", *(names or ["none"])]))
    for problem in devices.problems:
        console.warn(problem)
    return 0
