"""Loading RtMidi, and finding a back end of it that works on this computer.

The libraries underneath write their complaints to standard error, so this is for the player's own process.
"""

import ctypes
import os
import sys
from contextlib import suppress
from typing import Any

from synth.errors import WaveloomError

_PREFERRED = ("MACOSX_CORE", "WINDOWS_MM", "LINUX_ALSA", "UNIX_JACK")


def _load() -> Any:
    if sys.platform == "linux":
        # The wheel brings a libjack of its own, which cannot speak to a newer server or to PipeWire. Symbols
        # that are already global take precedence over it, so RtMidi binds to the system's.
        with suppress(OSError):
            ctypes.CDLL("libjack.so.0", os.RTLD_GLOBAL)
    try:
        import supriya_midi
    except (ImportError, OSError) as error:
        fix = "Install ALSA's library (libasound2 on Debian)" if "libasound" in str(error) else "Reinstall it"
        raise WaveloomError(
            f"MIDI input needs supriya-midi, which cannot be loaded ({error}). {fix}."
        ) from None
    return supriya_midi


class Backend:
    """The first of CoreMIDI, Windows, ALSA and JACK that answers. RtMidi never starts a JACK server."""

    def __init__(self, client_name: str, queue_size: int) -> None:
        self._library = library = _load()
        self._queue_size = queue_size
        #: What RtMidi raises.
        self.errors: tuple[type[Exception], ...] = (library.RtMidiError, RuntimeError, ValueError)
        compiled = {api.name: api for api in library.get_compiled_apis()}
        for self._api in (compiled[name] for name in _PREFERRED if name in compiled):
            with suppress(*self.errors):
                #: The one client that lists the ports, for as long as this lives.
                self.client = self.new_client(client_name)
                self.port_names()  # JACK's client fails only when it is used
                self.name: str = library.get_api_display_name(self._api).replace("Jack", "JACK")
                return
        raise WaveloomError(
            "there is no MIDI system. On Linux, load the ALSA sequencer ('sudo modprobe snd-seq') "
            "or start a JACK server (jackd2 on Debian)."
        )

    def new_client(self, name: str) -> Any:
        client = self._library.MidiIn(self._api, name, self._queue_size)
        # Nothing is filtered here, since the interval before a message that RtMidi ignores would be lost.
        client.ignore_types(sysex=False, timing=False, active_sense=False)
        return client

    def port_names(self) -> list[str]:
        return self.client.get_ports()
