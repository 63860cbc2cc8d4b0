import pytest

from synth.errors import PresetError
from synth.live.watch import PresetWatch


def text(decay):
    return f'model = "string"\n[parameters]\ndecay = {decay}\n'


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setenv("WAVELOOM_PRESETS", str(tmp_path))
    (tmp_path / "mine.toml").write_text(text(2))
    return tmp_path / "mine.toml"


@pytest.mark.parametrize("by_name", [False, True])
def test_a_save_by_rename_is_seen_once(file, by_name):
    watch = PresetWatch("Mine" if by_name else file)
    file.rename(file.with_suffix(".bak"))
    assert watch.check() is None
    file.write_text(text(5))
    assert watch.check() is None
    assert watch.check().values["decay"] == 5
    assert watch.check() is None


def test_a_broken_edit_is_told_once(file):
    watch = PresetWatch(file)
    file.write_text(text(-1))
    watch.check()
    with pytest.raises(PresetError, match="decay"):
        watch.check()
    assert watch.check() is None
    assert watch.preset.values["decay"] == 2


def test_a_relative_path_survives_a_change_of_folder(file, monkeypatch):
    monkeypatch.chdir(file.parent)
    watch = PresetWatch("mine.toml")
    monkeypatch.chdir("/")
    assert watch.check() is watch.check() is None
