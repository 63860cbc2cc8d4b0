import os
import signal
from importlib.metadata import version
from pathlib import Path

import pytest

from synth.cli import main
from tests.cli.command import waveloom
from tests.songs import save_song


def test_version():
    assert waveloom("--version").stdout == f"waveloom {version('waveloom')}\n"


def test_no_command_shows_the_commands():
    assert "render" in waveloom(expect=2).stderr


@pytest.mark.parametrize("arguments", [["--help"], ["render", "--help"], ["presets"]])
def test_help_and_listing_need_no_native_library(arguments):
    for module in ("llvmlite", "numba", "soundfile", "sounddevice"):
        Path(f"{module}.py").write_text("raise OSError('cannot load library')")
    assert waveloom(*arguments).stdout.startswith(("usage:", "NAME"))


def test_rendering_a_wav_imports_nothing_heavy():
    report = waveloom("render", save_song("song.mid"), env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    imported = {line.split("|")[-1].strip() for line in report.splitlines()}
    assert "numpy" in imported
    assert not imported & {"numba", "scipy", "soundfile", "tqdm"}


@pytest.mark.parametrize("arguments", [["--help"], ["presets", "--json"], ["render", "song.mid"]])
def test_a_closed_pipe_is_no_error(arguments):
    save_song("song.mid")
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer) as pipe:
        assert waveloom(*arguments, stdout=pipe).stderr == ""


def test_output_that_cannot_be_written_is_an_error():
    Path("listing").touch()
    with open("listing") as read_only:
        assert "waveloom:" in waveloom("presets", stdout=read_only, expect=1).stderr


@pytest.mark.parametrize("name", ["песня ♪", os.fsdecode(b"caf\xe9"), "clear\x1b[2J"])
def test_odd_names_on_an_ascii_terminal(name):
    save_song(f"{name}.mid")
    arguments = [f"{name}.mid", f"no {name}.mid", "--type", "flac", "--preset", "harp"]
    result = waveloom("render", *arguments, env={"PYTHONIOENCODING": "ascii"}, expect=1)
    assert Path(f"{name}.flac").is_file()
    assert result.stdout.strip().isprintable()
    assert "no such file" in result.stderr


def test_calling_main_leaves_the_signal_handlers_as_they_were(capsys):
    before = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)
    assert main(["presets"]) == 0
    assert (signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)) == before
