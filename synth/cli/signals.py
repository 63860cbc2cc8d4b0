"""Ctrl-C and its kin as one exception, so that every way of being stopped cleans up alike."""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import NoReturn

STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Stopped(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.exit_code = 128 + number


@contextmanager
def handling(
    numbers: Iterable[int], handler: Callable[[int, FrameType | None], None] | signal.Handlers
) -> Iterator[None]:
    """Sets a handler for a while. A signal that is being ignored, as under nohup, stays ignored."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    heeded = [number for number in numbers if on_main_thread and signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, handler) for number in heeded}
    try:
        yield
    finally:
        for number, older in before.items():
            signal.signal(number, older)


def stop(number: int, frame: FrameType | None) -> NoReturn:
    """The handler that raises `Stopped`, once only, so that a second Ctrl-C cannot break off the clean-up."""
    for other in STOP_SIGNALS:
        if signal.getsignal(other) is stop:
            signal.signal(other, lambda number, frame: None)
    raise Stopped(number)
