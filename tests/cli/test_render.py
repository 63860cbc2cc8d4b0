import os
import pty
import re
import termios
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.cli.command import finish, start, waveloom, waveloom_here
from tests.songs import names_in, note, peak, program, save_song


@pytest.fixture(autouse=True)
def song(in_an_empty_folder):
    return save_song("song.mid")


def test_by_default_a_wav_goes_into_the_current_folder_with_one_summary_line():
    result = waveloom("render", save_song("elsewhere/tune.v2.mid"))
    info = soundfile.info("tune.v2.wav")
    assert (info.samplerate, info.channels, info.subtype) == (48000, 2, "PCM_24")
    summary = re.match(r"tune\.v2\.wav: 0:(\d\d\.\d), 1 note, peak -", result.stdout)
    assert float(summary[1]) == pytest.approx(info.duration, abs=0.051)
    assert (result.stdout.count("\n"), result.stderr) == (1, "")


@pytest.mark.parametrize(("name", "options"), [("out.wav", ["--format", "float"]), ("out.flac", [])])
def test_every_run_writes_the_same_bytes(name, options):
    save_song("song.mid", [program(52), program(71, 1), *note(0, 0.3), *note(0, 0.3, channel=1)])
    runs = set()
    for _ in range(2):
        waveloom("render", "song.mid", "-o", name, *options)
        runs.add(Path(name).read_bytes())
    assert len(runs) == 1


def test_the_options_reach_the_sound():
    save_song("song.mid", note(0, 1, 69))
    Path("a400.kbm").write_text("0\n0\n127\n60\n69\n400.0\n0\n")
    options = ["--preset", "harp", "--dry", "--rate", 22050, "--format", "float", "--kbm", "a400.kbm"]
    waveloom_here("render", "song.mid", "-o", "loud.wav", *options, "--set", "level=-6")
    waveloom_here("render", "song.mid", "-o", "soft.wav", *options, "--set", "level=0", "--set", "Level=-26")
    (loud, rate), (soft, _) = soundfile.read("loud.wav"), soundfile.read("soft.wav")
    assert rate == 22050
    assert peak(loud) / peak(soft) == pytest.approx(10, rel=0.01)
    assert np.abs(np.fft.rfft(loud[:rate, 0]))[:600].argmax() == 400


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["absent.mid"], 1, "absent.mid: no such file"),
        (["."], 1, "is a folder"),
        (["song.mid", "--preset", "hrap"], 1, "Did you mean 'harp'"),
        (["song.mid", "--set", "decya=1"], 1, "Did you mean 'decay'"),
        (["song.mid", "--set", "decay=999"], 1, "out of range"),
        (["song.mid", "--set", "decay"], 2, "decay=2.5"),
        (["song.mid", "--rate", "44"], 1, "8000"),
        (["song.mid", "--polyphony", "0"], 1, "1 to 256"),
        (["song.mid", "--tail", "-1"], 1, "from 0 to"),
        (["song.mid", "--jobs", "0"], 2, "from 1 up"),
        (["song.mid", "--threads", "99"], 1, "from 1 to 16"),
        (["song.mid", "--scl", "absent.scl"], 1, "absent.scl"),
        (["song.mid", "-o", "out.flac", "--format", "float"], 1, "cannot hold float"),
        (["song.mid", "-o", "out.wav", "--type", "ogg"], 1, "Leave out --type"),
        (["song.mid", "-o", "absent/out.wav"], 1, "Create its folder"),
        (["song.mid", "-o", "song.mid"], 1, "End the name in .wav"),
        (["song.mid", "other.mid", "-o", "out.wav"], 1, "Give -o a folder"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(arguments, code, words):
    assert words in waveloom_here("render", *arguments, expect=code).stderr
    assert names_in(".") == ["song.mid"]


def test_damage_is_a_warning_and_drums_are_not():
    midi = save_song("song.mid", [*note(0, 0.1, channel=9), *note(0.1, 0.3)])
    midi.write_bytes(midi.read_bytes()[:-4])
    warnings = waveloom("render", midi).stderr.splitlines()
    assert warnings
    assert all(line.startswith("waveloom: warning: song.mid: ") for line in warnings)
    assert not any("channel 10" in line for line in warnings)


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("name", ["song.mid", "mine.toml", "octaves.scl"])
def test_no_kind_of_input_is_overwritten(link, name):
    Path("mine.toml").write_text('model = "string"')
    Path("octaves.scl").write_text("octaves\n1\n2/1\n")
    before = Path(name).read_bytes()
    link(name, "song.wav")
    result = waveloom_here("render", "song.mid", "--preset", "mine.toml", "--scl", "octaves.scl", expect=1)
    assert f"would overwrite the input {name}" in result.stderr
    assert Path(name).read_bytes() == before


def test_threads_write_the_same_file():
    for threads in (1, 3):
        waveloom("render", "song.mid", "-o", f"{threads}.wav", "--threads", threads)
    assert Path("1.wav").read_bytes() == Path("3.wav").read_bytes()


def test_jobs_write_the_same_files_and_a_bad_one_stops_nothing():
    Path("bad.mid").write_text("not music")
    inputs = ["bad.mid", *(save_song(f"{key}.mid", note(0, 0.2, key)) for key in (60, 62, 64))]
    files = []
    for jobs in (1, 2):
        result = waveloom("render", *inputs, "-o", f"out/{jobs}", "--type", "flac", "--jobs", jobs, expect=1)
        assert "bad.mid" in result.stderr
        assert "1 of 4 files" in result.stderr
        assert len(result.stdout.splitlines()) == 3
        files.append({path.name: path.read_bytes() for path in Path(f"out/{jobs}").iterdir()})
    assert files[0] == files[1]
    assert sorted(files[0]) == ["60.flac", "62.flac", "64.flac"]


def test_a_bad_setting_is_reported_once_for_many_files():
    result = waveloom("render", "song.mid", save_song("other.mid"), "--rate", 1, expect=1)
    assert len(result.stderr.splitlines()) == 1


@pytest.mark.parametrize("other", ["folder/song.mid", "song.kar", "SONG.rmi", "song.ch01.mid"])
def test_two_inputs_never_share_an_output(other):
    result = waveloom_here("render", "song.mid", save_song(other), "-o", "out", "--stems", expect=1)
    assert f"{other}: would be written to" in result.stderr
    assert names_in("out") == ["song.ch01.wav", "song.wav"]


def test_one_input_is_not_overwritten_by_the_output_of_another():
    before = save_song("song.wav").read_bytes()
    assert "would overwrite" in waveloom_here("render", "song.mid", "song.wav", expect=1).stderr
    assert Path("song.wav").read_bytes() == before


def test_a_terminal_gets_a_progress_bar():
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    process = start("render", "song.mid", stderr=terminal)
    os.close(terminal)
    shown = b""
    with open(screen, "rb", buffering=0) as file, suppress(OSError):  # as Linux reports the end
        while text := file.read(4096):
            shown += text
    assert finish(process).returncode == 0
    assert b"Rendering" in shown
    assert b"%" in shown
