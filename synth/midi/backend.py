"""Finding a MIDI system that works on this computer.

The libraries underneath write their complaints to standard error, so this is for the player's own process.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Protocol

from synth.errors import WaveloomError
from synth.midi.jack_input import JackInput
from synth.midi.rtmidi_input import RtMidiInput, load_rtmidi

_RTMIDI_SYSTEMS = ("MACOSX_CORE", "WINDOWS_MM", "LINUX_ALSA")


class Input(Protocol):
    """A client of a MIDI system. It takes messages once it has offered a port, or connected to one."""

    def sources(self) -> list[str]: ...

    def offer(self) -> None: ...

    def connect(self, name: str) -> bool:
        """False if the port has gone meanwhile."""

    def take(self) -> tuple[list[tuple[float, bytes]], bool]:
        """The new messages, each with its time, and whether some were lost to a full queue."""

    def close(self) -> None: ...


def _systems() -> Iterator[tuple[str, Callable[[str], Input]]]:
    library = load_rtmidi()
    compiled = {api.name: api for api in library.get_compiled_apis()}
    for api in (compiled[name] for name in _RTMIDI_SYSTEMS if name in compiled):
        yield library.get_api_display_name(api), partial(RtMidiInput, api)
    if os.environ.get("WAVELOOM_JACK_MIDI") != "rtmidi":
        yield "JACK", JackInput
    if "UNIX_JACK" in compiled:
        yield "JACK", partial(RtMidiInput, compiled["UNIX_JACK"])


class Backend:
    """The first of CoreMIDI, Windows, ALSA and JACK that answers. No JACK server is ever started."""

    def __init__(self, client_name: str) -> None:
        for self.name, self.new_input in _systems():
            with suppress(OSError):
                #: The one client that lists the ports, for as long as this lives.
                self.client = self.new_input(client_name)
                self.client.sources()  # RtMidi's JACK client fails only when it is used
                return
        raise WaveloomError(
            "there is no MIDI system. On Linux, load the ALSA sequencer ('sudo modprobe snd-seq') "
            "or start a JACK server (jackd2 on Debian)."
        )
