"""A render that is stopped, or runs out of room, leaves the folder as it was."""

import os
import resource
import signal
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.cli.command import PATIENCE, finish, start, waveloom
from tests.songs import names_in, on, save_song

ONE_PRESET = ("--preset", "clarinet")  # starts sooner than General MIDI


@pytest.fixture
def start_long_renders():
    """Starts on files an hour long, and returns once each job is writing audio."""
    started = []

    def start_long_renders(jobs, file_type="wav", more=()):
        inputs = [save_song(f"{job}.mid", [on(0)], seconds=3600) for job in range(jobs)]
        Path("out").mkdir()
        Path(f"out/0.{file_type}").write_text("older")
        options = [*ONE_PRESET, "-o", "out", "--type", file_type, "--jobs", jobs]
        process = start("render", *inputs, *more, *options, start_new_session=True, preexec_fn=heed_signals)
        started.append(process)
        deadline = time.monotonic() + PATIENCE
        while sum(draft.stat().st_size > 0 for draft in Path("out").glob(".*.part")) < jobs:
            assert process.poll() is None, process.stderr.read()
            assert time.monotonic() < deadline
            time.sleep(0.01)
        return process

    yield start_long_renders
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


def heed_signals():
    """Tests that run in the background would pass on their own deafness."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


def assert_untouched(name):
    assert names_in("out") == [name]
    assert Path("out", name).read_text() == "older"


@pytest.mark.parametrize(
    ("file_type", "jobs", "send", "number"),
    [
        ("wav", 1, os.killpg, signal.SIGINT),
        ("flac", 1, os.killpg, signal.SIGINT),
        ("ogg", 1, os.killpg, signal.SIGINT),
        ("wav", 1, os.kill, signal.SIGTERM),
        ("ogg", 1, os.kill, signal.SIGHUP),
        ("wav", 2, os.killpg, signal.SIGINT),
        ("flac", 2, os.kill, signal.SIGTERM),
        ("wav", 2, os.killpg, signal.SIGTERM),
    ],
)
def test_a_signal_leaves_no_half_file(start_long_renders, file_type, jobs, send, number):
    process = start_long_renders(jobs, file_type)
    send(process.pid, number)
    assert finish(process).returncode == 128 + number
    assert_untouched(f"0.{file_type}")


def test_workers_clean_up_and_leave_when_the_command_is_killed(start_long_renders):
    process = start_long_renders(2)
    process.kill()
    finish(process)  # the workers hold its pipes open until they end
    assert_untouched("0.wav")


@pytest.mark.skipif(
    not Path(f"/proc/self/task/{os.getpid()}/children").exists(), reason="needs Linux's /proc"
)
def test_the_next_file_is_rendered_after_workers_die(start_long_renders):
    process = start_long_renders(2, more=[save_song("short.mid")])
    for child in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split():
        if "spawn_main" in Path(f"/proc/{child}/cmdline").read_text():
            os.kill(int(child), signal.SIGKILL)
    result = finish(process)
    assert result.returncode == 1
    assert "2 of 3 files" in result.stderr
    assert result.stdout.startswith("out/short.wav")
    assert Path("out/0.wav").read_text() == "older"


@pytest.mark.parametrize("name", ["song.wav", "song.flac", "song.ogg"])
def test_running_out_of_room_keeps_the_older_file(name):
    Path("out").mkdir()
    Path("out", name).write_text("older")
    midi = save_song("song.mid", [on(0)], seconds=3)

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))

    # Python would cut its own bytecode files short, too.
    quiet = {"PYTHONDONTWRITEBYTECODE": "1"}
    result = waveloom("render", midi, *ONE_PRESET, "-o", f"out/{name}", preexec_fn=limit, env=quiet, expect=1)
    assert f"out/{name}: cannot be written" in result.stderr
    assert_untouched(name)
