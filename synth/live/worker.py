"""The player's process: ``python -m synth.live.worker``, started by `synth.live.link`.

It reads pickled requests, ``(number, name, arguments, options)``, from standard input, and answers those that
have a number with ``(number, result, error)``. It ends when its input does, or its parent.
"""

import faulthandler
import gc
import os
import pickle
import queue
import signal
import sys
import threading
from contextlib import suppress
from typing import TYPE_CHECKING, Any, BinaryIO

from synth.errors import WaveloomError

if TYPE_CHECKING:
    from synth.live.reports import Devices
    from synth.live.session import Session, Setup

_SWITCH_SECONDS = 0.0002  # the longest that another Python thread here keeps the MIDI thread waiting
_ORPHAN_CHECK_SECONDS = 0.25
_CLOSING_SECONDS = 5


class _Service:
    """The requests that need no session. Any other is a method of the session."""

    def __init__(self) -> None:
        self.session: Session | None = None

    def start(self, setup: "Setup") -> tuple[str, str | None, int]:
        from synth.live.session import Session

        self.session = Session(setup)
        gc.freeze()  # so that no collection has to walk through all the imported modules
        source = self.session.source
        return self.session.output.label, source.label if source else None, self.session.rate

    def devices(self) -> "Devices":
        from synth.live import audio
        from synth.live.reports import Devices
        from synth.midi.backend import Backend

        outputs, inputs, ports, system, problems = [], [], [], None, []
        try:
            outputs, inputs = audio.list_outputs(), audio.list_inputs()
            audio.choose_output(outputs, None)
        except WaveloomError as error:
            problems.append(str(error))
        try:
            backend = Backend("Waveloom list")
            ports, system = backend.client.sources(), backend.name
        except WaveloomError as error:
            problems.append(str(error))
        return Devices(
            outputs=tuple(outputs),
            inputs=tuple(inputs),
            midi_inputs=tuple(ports),
            midi_system=system,
            problems=tuple(problems),
        )

    def answer(self, name: str, arguments: tuple, options: dict) -> tuple[Any, WaveloomError | None]:
        try:
            return getattr(self if hasattr(self, name) else self.session, name)(*arguments, **options), None
        except WaveloomError as error:
            return None, error
        except Exception as error:  # standard error leads nowhere, so this is the only way to be heard
            return None, WaveloomError(f"the player failed ({error!r}). Start it again.")


def _read(source: BinaryIO, requests: queue.SimpleQueue) -> None:
    try:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                requests.put(pickle.load(source))
    finally:
        requests.put(None)


def _serve(service: _Service, requests: queue.SimpleQueue, replies: BinaryIO, parent: int) -> None:
    # The parent's other children may hold the pipe open after it has died.
    while os.getppid() == parent:
        try:
            request = requests.get(timeout=_ORPHAN_CHECK_SECONDS)
        except queue.Empty:
            continue
        if request is None:
            return
        number, *call = request
        result, error = service.answer(*call)
        if number is not None:
            pickle.dump((number, result, error), replies)
            replies.flush()
        elif error and service.session:
            service.session.notify(str(error))


def main() -> None:
    parent = os.getppid()
    requests: queue.SimpleQueue = queue.SimpleQueue()
    # A terminal sends Ctrl-C here too, but what it means is for the parent to say.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), lambda *_: requests.put(None))
    sys.setswitchinterval(_SWITCH_SECONDS)
    source, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # libraries print there too
    threading.Thread(target=_read, args=(source, requests), daemon=True).start()

    service = _Service()
    with suppress(OSError):
        _serve(service, requests, replies, parent)
    if service.session:
        service.session.finish()
        if service.session.failure:
            os._exit(1)
    # Closing can hang inside a library that holds the GIL. This timer does not need it.
    faulthandler.dump_traceback_later(_CLOSING_SECONDS, exit=True)
    if service.session:
        service.session.close()


if __name__ == "__main__":
    main()
