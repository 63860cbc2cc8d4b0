"""What the commands print: safe for any file name, any terminal encoding and a reader that has left."""

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

_CONTROL_CHARACTER = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def tolerate_any_text() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(text: str) -> None:
    with suppress(BrokenPipeError):
        _print(text, sys.stdout)


def warn(text: str) -> None:
    complain(f"warning: {text}")


def complain(text: str) -> None:
    with suppress(OSError):
        _print(f"waveloom: {text}", sys.stderr)


def flush(stream: TextIO | None) -> None:
    if stream is not None:
        with _abandoning_on_error(stream):
            stream.flush()


def _print(text: str, stream: TextIO | None) -> None:
    if stream is not None:
        with _abandoning_on_error(stream):
            print(_CONTROL_CHARACTER.sub(lambda found: repr(found[0])[1:-1], text), file=stream, flush=True)


@contextmanager
def _abandoning_on_error(stream: TextIO) -> Iterator[None]:
    """Points a stream that failed at nothing, or Python would try it again, noisily, when it exits."""
    try:
        yield
    except OSError:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise


class ProgressBar:
    """A bar on standard error, if that is a terminal. It first appears when there is progress to show."""

    def __init__(self, total: float, doing: str = "Rendering") -> None:
        self._total, self._doing = total, doing
        self._is_wanted = sys.stderr is not None and sys.stderr.isatty()
        self._bar: Any = None

    def advance(self, amount: float) -> None:
        if not self._is_wanted:
            return
        if self._bar is None:
            from tqdm import tqdm

            layout = self._doing + " {percentage:3.0f}% |{bar}| {remaining} left"
            self._bar = tqdm(total=self._total, bar_format=layout, leave=False, miniters=0)
        # Rounding errors must not add up to more than the total, which tqdm would warn about.
        self._bar.update(min(amount, self._total - self._bar.n))

    def clear(self) -> None:
        """Makes room for a line of text."""
        if self._bar is not None:
            self._bar.clear()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
