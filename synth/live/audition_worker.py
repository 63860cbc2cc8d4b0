"""The process that plays one clip, started by `synth.live.audition`.

It reads a pickled `Request`, and fades out early if its input then ends. A failure goes to standard output.
The samples go through PortAudio's own buffer, so its audio thread runs no Python.
"""

import os
import pickle
import signal
import sys
import threading
from contextlib import closing
from typing import NamedTuple

import numpy as np

from synth.errors import WaveloomError
from synth.live import audio

MOST_SECONDS = 10
_CEILING = 0.1  # -20 dBFS
_FADE_IN_SECONDS, _FADE_OUT_SECONDS = 0.005, 0.05
_BUFFER_SECONDS = 0.15


class Request(NamedTuple):
    samples: np.ndarray
    rate: int
    device: str | None


def made_safe(samples: np.ndarray, rate: int, device_rate: int) -> np.ndarray:
    """The limit comes after resampling, which overshoots."""
    if device_rate != rate:
        # By FFT, since importing scipy.signal would hold the sound back by a second. The silence keeps the
        # clip's end from leaking into its start.
        seconds, frames = len(samples) // rate + 2, max(round(len(samples) * device_rate / rate), 1)
        spectrum = np.fft.rfft(samples, seconds * rate)
        samples = np.fft.irfft(spectrum, seconds * device_rate)[:frames] * device_rate / rate
    clip = _CEILING * np.clip(samples, -1, 1)
    return _faded(_faded(clip[::-1], round(_FADE_IN_SECONDS * device_rate))[::-1], _fade_frames(device_rate))


def _fade_frames(rate: int) -> int:
    return round(_FADE_OUT_SECONDS * rate)


def _faded(samples: np.ndarray, frames: int) -> np.ndarray:
    """Falling to zero over the last ``frames``."""
    left = np.arange(len(samples))[::-1]
    return samples * np.sin(np.pi / 2 * np.minimum(left / frames, 1)) ** 2


def _play(request: Request, stopping: threading.Event) -> None:
    output = audio.choose_output(audio.list_outputs(), request.device)
    rate = audio.usable_rate(output, request.rate)
    clip, block = made_safe(request.samples, request.rate, rate), _fade_frames(rate)
    if stopping.is_set():
        return
    portaudio = audio._portaudio()
    # Before the clip, it covers the time that JACK takes to connect. After it, it pushes the end out.
    silence = np.zeros(round(_BUFFER_SECONDS * rate))
    try:
        stream = portaudio.OutputStream(
            rate, device=output.number, channels=2, dtype="float32", latency=_BUFFER_SECONDS, dither_off=True
        )

        def write(samples: np.ndarray) -> None:
            stream.write(np.column_stack([samples, samples]).astype(np.float32))

        with closing(stream):
            stream.start()
            write(silence)
            for start in range(0, len(clip), block):
                if stopping.is_set():
                    write(_faded(clip[start : start + block], block))
                    break
                write(clip[start : start + block])
            write(silence)
            stream.stop()
    except portaudio.PortAudioError as error:
        raise WaveloomError(
            f"{output.label} cannot be played ({str(error.args[0]).rpartition(': ')[2]}). "
            "Close what is using it, or choose another device."
        ) from None


def main() -> None:
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    complaints = os.dup(1)
    os.dup2(2, 1)  # libraries print there too
    request = Request(*pickle.load(sys.stdin.buffer))

    def wait_for_the_end() -> None:
        os.read(0, 1)
        stopping.set()

    threading.Thread(target=wait_for_the_end, daemon=True).start()
    try:
        _play(request, stopping)
    except WaveloomError as error:
        os.write(complaints, str(error).encode(errors="replace"))
        sys.exit(1)  # in the orderly way, for JACK stalls when a client vanishes


if __name__ == "__main__":
    main()
