"""Threads that help the kernel through one long call."""

import ctypes
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from synth.kernel.cache import load_kernel


def _give_way() -> int:
    """The address of the function by which a thread lets another have its core."""
    if sys.platform == "win32":
        function = ctypes.windll.kernel32.SwitchToThread
    else:
        function = ctypes.CDLL(None).sched_yield
    return ctypes.cast(function, ctypes.c_void_p).value or 0


@contextmanager
def helping(state: np.void, address: int, count: int) -> Iterator[None]:
    """Helpers spin between jobs, which come every few microseconds. So they live no longer than this."""
    crew, assist, threads, failed = state["crew"], load_kernel().function("assist"), [], threading.Event()

    def work(number: int) -> None:
        if assist(address, number) < 0:
            failed.set()
            crew["jobs"]["stage"] = 0  # or the kernel would wait for ever for the job that was dropped

    crew["wanted"], crew["give_way"] = 1, _give_way()
    try:
        for number in range(1, count + 1):
            thread = threading.Thread(target=work, args=[number], name="waveloom helper")
            try:
                thread.start()
            except RuntimeError:  # the system has no more threads, and the kernel can do without
                break
            threads.append(thread)
        yield
    finally:
        crew["wanted"] = 0
        for thread in threads:
            thread.join()
    if failed.is_set():
        raise IndexError("the kernel failed a bounds check")
