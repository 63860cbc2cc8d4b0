"""Audio output through PortAudio, with compiled code as the callback.

sounddevice's public streams wrap the callback in Python. Its private ``_StreamBase`` takes a C function as it
is. This is the only file that uses it, and pyproject.toml bounds the version.
"""

import ctypes.util
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from synth.errors import WaveloomError
from synth.names import fold

JACK_CLIENT_NAME = b"Waveloom audio"  # PortAudio keeps the pointer
_CHANNELS = 2


@dataclass(frozen=True)
class Output:
    """An audio device that can play stereo."""

    name: str
    #: ALSA, JACK, Core Audio and so on.
    system: str
    sample_rate: int
    is_default: bool
    #: Good only in the process that listed it.
    number: int

    @property
    def label(self) -> str:
        return f"{self.name} ({self.system})"


@cache
def _portaudio() -> Any:
    with suppress(OSError, AttributeError):  # built without JACK
        if library := ctypes.util.find_library("portaudio"):
            ctypes.CDLL(library).PaJack_SetClientName(JACK_CLIENT_NAME)
    try:
        import sounddevice
    except Exception as error:  # sounddevice's own error class cannot be imported if it fails
        raise WaveloomError(
            f"audio needs PortAudio, which cannot be loaded ({error}). Install it (libportaudio2 on Debian)."
        ) from None
    return sounddevice


def list_outputs() -> list[Output]:
    portaudio = _portaudio()
    systems = [system["name"].removesuffix(" Audio Connection Kit") for system in portaudio.query_hostapis()]
    default = portaudio.default.device["output"]
    return [
        Output(
            device["name"],
            systems[device["hostapi"]],
            round(device["default_samplerate"]),
            number == default,
            number,
        )
        for number, device in enumerate(portaudio.query_devices())
        if device["max_output_channels"] >= _CHANNELS
    ]


def choose_output(outputs: list[Output], part: str | None) -> Output:
    """The output with ``part`` in its label. A whole name goes before a part of one, then the default."""
    if not outputs:
        raise WaveloomError(
            "there is no audio output. Plug one in, or start a JACK server. Rendering needs neither."
        )
    wanted = fold(part or "")
    found = [output for output in outputs if wanted in fold(output.label)]
    if not found:
        labels = ", ".join(output.label for output in outputs)
        raise WaveloomError(f"no audio output has {part!r} in its name. Choose from: {labels}.")
    return max(found, key=lambda output: (fold(output.name) == wanted, output.is_default))


def usable_rate(output: Output, wanted: int | None) -> int:
    """The rate that was asked for if the device takes it, and otherwise the device's own."""
    portaudio = _portaudio()
    if wanted is not None:
        with suppress(portaudio.PortAudioError):
            portaudio.check_output_settings(output.number, _CHANNELS, "float32", samplerate=wanted)
            return wanted
    return output.sample_rate


class Stream:
    """Interleaved stereo float32, filled by the C function at ``callback``.

    With no ``block``, the system chooses one: on JACK, the server's period.
    """

    def __init__(self, output: Output, rate: int, block: int | None, callback: int, user_data: int) -> None:
        self._output = output
        portaudio = _portaudio()
        try:
            self._stream = portaudio._StreamBase(
                "output",
                samplerate=rate,
                blocksize=block or 0,
                device=output.number,
                channels=_CHANNELS,
                dtype="float32",
                latency="low",
                callback=callback,
                userdata=portaudio._ffi.cast("void *", user_data),
                wrap_callback=None,
                dither_off=True,
            )
        except portaudio.PortAudioError as error:
            raise self._refusal(error) from None
        #: Seconds from the callback to the device's output, as the system reports it.
        self.latency: float = self._stream.latency

    @property
    def is_running(self) -> bool:
        with suppress(_portaudio().PortAudioError):
            return self._stream.active
        return False

    def start(self) -> None:
        try:
            self._stream.start()
        except _portaudio().PortAudioError as error:
            raise self._refusal(error) from None

    def close(self) -> None:
        """Plays what is buffered first. On a device that has failed, PortAudio may wait for minutes."""
        self._stream.stop()
        self._stream.close()

    def _refusal(self, error: Exception) -> WaveloomError:
        cause = str(error.args[0]).rpartition(": ")[2]
        return WaveloomError(
            f"{self._output.label} cannot be opened ({cause}). "
            "Close what is using it, or choose another device or block size."
        )
