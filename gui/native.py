"""What Qt needs of the system, and advice when it is missing. This does not import Qt.

Run as a program, it prints the Debian packages that are missing, for the scripts to install.
"""

import ctypes
import os
import sys
from collections.abc import Mapping, Sequence

#: Without these, Qt cannot be imported.
CORE = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
#: Without these, it cannot open a window on X11.
X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
_IS_LINUX = sys.platform.startswith("linux")
_WITHOUT_A_DISPLAY = "'waveloom render' and 'waveloom play' need no display."


def missing(libraries: Mapping[str, str]) -> dict[str, str]:
    return {name: package for name, package in libraries.items() if _IS_LINUX and not _loads(name)}


def display_advice() -> str | None:
    """None if there may be a display."""
    if not _IS_LINUX or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        return None
    return f"the editor needs a display. Start it from a desktop, or through 'ssh -X'. {_WITHOUT_A_DISPLAY}"


def import_advice(error: ImportError) -> str:
    if missing(CORE):
        return _library_advice(missing(CORE | X11))
    return f"the editor cannot load Qt ({error}). Install it again: pip install PyQt6 pyqtgraph"


def platform_advice(messages: Sequence[str]) -> str:
    """Qt's own messages blame xcb-cursor for every failure on X11, so the libraries are tried here."""
    platform, display = os.environ.get("QT_QPA_PLATFORM", ""), os.environ.get("DISPLAY")
    if platform in ("", "xcb") and _IS_LINUX:
        if absent := missing(X11):
            return _library_advice(absent)
        which = f"the display {display!r}" if display else "a display"
        return f"the editor cannot connect to {which}. Check DISPLAY. {_WITHOUT_A_DISPLAY}"
    cause = messages[0].strip().partition("\n")[0]
    return f"the editor cannot open a window ({cause}). Unset QT_QPA_PLATFORM, or install PyQt6 again."


def _library_advice(absent: Mapping[str, str]) -> str:
    return (
        f"the editor needs {', '.join(absent)}, which cannot be loaded. "
        f"On Debian or Ubuntu, run: sudo apt-get install {' '.join(absent.values())}"
    )


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


if __name__ == "__main__":
    print(*missing(CORE | X11).values())
