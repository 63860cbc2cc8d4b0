"""Audio output and input through PortAudio, with compiled code as the callback.

sounddevice's public streams wrap the callback in Python. Its private ``_StreamBase`` takes a C function as it
is. This is the only file that uses it, and pyproject.toml bounds the version.
"""

import ctypes.util
import itertools
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from synth.errors import WaveloomError
from synth.names import fold

JACK_CLIENT_NAME = b"Waveloom audio"  # PortAudio keeps the pointer
_CHANNELS = 2


@dataclass(frozen=True)
class _Device:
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


@dataclass(frozen=True)
class Output(_Device):
    """An audio device that can play stereo."""


@dataclass(frozen=True)
class Input(_Device):
    """An audio device that can record."""

    #: How many are listened to: one or two.
    channels: int


_Kind = TypeVar("_Kind", bound=_Device)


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


def _list(direction: str) -> list[tuple[tuple[str, str, int, bool, int], int]]:
    """For each device, the fields of a `_Device` and its number of channels."""
    portaudio = _portaudio()
    systems = [system["name"].removesuffix(" Audio Connection Kit") for system in portaudio.query_hostapis()]
    default = portaudio.default.device[direction]
    return [
        (
            (
                device["name"],
                systems[device["hostapi"]],
                round(device["default_samplerate"]),
                number == default,
                number,
            ),
            device[f"max_{direction}_channels"],
        )
        for number, device in enumerate(portaudio.query_devices())
    ]


def list_outputs() -> list[Output]:
    return [Output(*fields) for fields, channels in _list("output") if channels >= _CHANNELS]


def list_inputs() -> list[Input]:
    return [Input(*fields, min(channels, _CHANNELS)) for fields, channels in _list("input") if channels]


def _named(devices: list[_Kind], part: str | None, direction: str) -> list[_Kind]:
    """Those with ``part`` in their label, best first: a whole name before a part of one, then the default."""
    wanted = fold(part or "")
    found = [device for device in devices if wanted in fold(device.label)]
    if not found:
        labels = ", ".join(device.label for device in devices)
        raise WaveloomError(f"no audio {direction} has {part!r} in its name. Choose from: {labels}.")
    return sorted(found, key=lambda device: (fold(device.name) != wanted, not device.is_default))


def choose_output(outputs: list[Output], part: str | None) -> Output:
    if not outputs:
        raise WaveloomError(
            "there is no audio output. Plug one in, or start a JACK server. Rendering needs neither."
        )
    return _named(outputs, part, "output")[0]


def choose_pair(
    inputs: list[Input], input_part: str | None, outputs: list[Output], output_part: str | None
) -> tuple[Input, Output]:
    """An input and an output of one system, as a stream needs."""
    best = choose_output(outputs, output_part)
    if not inputs:
        raise WaveloomError("there is no audio input. Plug one in, or use 'waveloom process' on a file.")
    sources = _named(inputs, input_part, "input")
    for source, output in itertools.product(sources, _named(outputs, output_part, "output")):
        if source.system == output.system:
            return source, output
    raise WaveloomError(
        f"the input {sources[0].label} cannot play through {best.label}. "
        "Choose both from one system; 'waveloom devices' lists them."
    )


def usable_rate(output: Output, wanted: int, source: Input | None = None) -> int:
    """The rate that was asked for if the devices take it, and otherwise one of their own."""
    portaudio = _portaudio()
    for rate in (wanted, output.sample_rate, *([source.sample_rate] if source else [])):
        with suppress(portaudio.PortAudioError):
            portaudio.check_output_settings(output.number, _CHANNELS, "float32", samplerate=rate)
            if source:
                portaudio.check_input_settings(source.number, source.channels, "float32", samplerate=rate)
            return rate
    return output.sample_rate


class Stream:
    """Interleaved stereo float32, filled by the C function at ``callback``, which also hears ``source``.

    With no ``block``, the system chooses one: on JACK, the server's period.
    """

    def __init__(
        self,
        output: Output,
        rate: int,
        block: int | None,
        callback: int,
        user_data: int,
        source: Input | None = None,
    ) -> None:
        self.label = f"the input {source.label} with the output {output.label}" if source else output.label
        portaudio = _portaudio()
        try:
            self._stream = portaudio._StreamBase(
                "duplex" if source else "output",
                samplerate=rate,
                blocksize=block or 0,
                device=(source.number, output.number) if source else output.number,
                channels=(source.channels, _CHANNELS) if source else _CHANNELS,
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
        self.latency: float = self._stream.latency[1] if source else self._stream.latency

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
            f"{self.label} cannot be opened ({cause}). "
            "Close what is using it, or choose another device or block size."
        )
