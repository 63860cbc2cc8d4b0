from pathlib import Path

import pytest

from synth.errors import RenderError
from synth.live.takes import name_take, set_aside


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["op.9", "op.9.wav", "op.9.mid"])
def test_either_file_names_the_take(name):
    assert [path.name for path in name_take(name)] == ["op.9.wav", "op.9.mid"]


@pytest.mark.parametrize("name", ["", ".", "new/", "take.flac", "folder.wav", "song.wav", "link.wav"])
def test_names_that_are_refused(name):
    Path("folder.mid").mkdir()
    Path("song.mid").touch()
    Path("link.mid").symlink_to("song.mid")
    with pytest.raises(RenderError):
        name_take(name, ["song.mid"])


def test_older_takes_are_numbered_in_pairs():
    for name in ("take.wav", "take.mid", "take.1.mid"):
        Path(name).write_text(name)
    assert len(set_aside(name_take("take"))) == 2
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "take.1.mid": "take.1.mid",
        "take.2.wav": "take.wav",
        "take.2.mid": "take.mid",
    }
