"""``waveloom devices``: what there is to play through, and from."""

import argparse

from synth.cli import console


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    summary = "list the audio outputs, audio inputs and MIDI inputs"
    subparsers.add_parser("devices", help=summary, description=summary).set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from synth.live.player import list_devices

    devices = list_devices()
    outputs, inputs = (
        [f"{each.label}, {each.sample_rate} Hz{', the default' if each.is_default else ''}" for each in kind]
        for kind in (devices.outputs, devices.inputs)
    )
    midi_title = f"MIDI inputs ({devices.midi_system})" if devices.midi_system else "MIDI inputs"
    lists = {"Audio outputs": outputs, "Audio inputs": inputs, midi_title: list(devices.midi_inputs)}
    for title, names in lists.items():
        console.say("\n  ".join([f"{title}:", *(names or ["none"])]))
    for problem in devices.problems:
        console.warn(problem)
    return 0
