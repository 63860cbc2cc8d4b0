"""Qt without a screen, and folders and devices that are not the user's."""

import os

import pytest

os.environ["QT_QPA_PLATFORM"] = "offscreen"

import synth
from gui.document import Document
from gui.sound import Sound
from synth.kernel.cache import cache_path, load_kernel
from tests.jack_rig import PATIENCE, environment_for


@pytest.fixture(autouse=True)
def user_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("WAVELOOM_CACHE", str(cache_path().parent))
    monkeypatch.setenv("WAVELOOM_PRESETS", str(tmp_path / "presets"))
    monkeypatch.setenv("WAVELOOM_SETTINGS", str(tmp_path / "settings"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))  # where the trash is
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:")
    for name, value in environment_for(f"waveloom-absent-{os.getpid()}").items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def start_sound(qtbot):
    """Makes a `Sound` for a document, silent unless asked, and waits until it plays."""
    load_kernel()
    sounds = []

    def start(document, settings=None, audio=False):
        sounds.append(sound := Sound(document, settings, audio=audio))
        qtbot.waitUntil(lambda: sound.is_idle, timeout=PATIENCE * 1000)
        return sound

    yield start
    for sound in sounds:
        sound.close()


@pytest.fixture
def document(qapp):
    return Document(synth.load_preset("clarinet"))


@pytest.fixture
def sound(start_sound, document):
    return start_sound(document)
