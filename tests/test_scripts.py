"""The decisions of the set-up scripts, with stand-ins for the programs that would download things."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]

PYTHON = """
case "$*" in
    *"-m venv"*)
        echo venv >>"$LOG"
        mkdir -p "$4/bin" && cp "$0" "$4/bin/python"
        printf '#!/bin/sh\\npwd; printf "%%s\\\\n" "$@"' >"$4/bin/waveloom" && chmod +x "$4/bin/waveloom" ;;
    *"pip install"*)
        echo "pip ${!#}" >>"$LOG"
        [ -z "${PIP_INTERRUPTS:-}" ] || kill -KILL "$(cat "$LOG.pid")"
        exit "${PIP_STATUS:-0}" ;;
esac
"""
STAND_INS = {
    "python3": PYTHON,
    "apt-get": 'echo "apt-get $1 ${!#}" >>"$LOG"',
    "dpkg-query": '[ "${!#}" = present ] && echo installed',
    "id": 'echo "$USER_ID"',
}


class Checkout:
    def __init__(self, folder):
        self.root, self.log, self.programs = folder / "a checkout", folder / "log", folder / "bin"
        shutil.copytree(ROOT / "scripts", self.root / "scripts")
        (self.root / "pyproject.toml").write_text("one")
        self.programs.mkdir()
        for name, body in STAND_INS.items():
            (self.programs / name).write_text(f"#!/usr/bin/env bash\n{body}")
            (self.programs / name).chmod(0o755)

    def run(self, script, *arguments, expect=0, **variables):
        """Runs a script from outside the checkout, and lists what it had the stand-ins do."""
        self.log.write_text("")
        self.result = subprocess.run(
            ["bash", "-c", 'echo $$ >"$LOG.pid"; exec "$@"', "-", self.root / "scripts" / script, *arguments],
            env={"PATH": f"{self.programs}:{os.environ['PATH']}", "LOG": str(self.log), **variables},
            cwd=self.programs,
            capture_output=True,
            text=True,
            check=False,
        )
        assert self.result.returncode == expect, self.result.stderr
        return self.log.read_text().splitlines()


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


def test_run_sets_up_once_without_the_tools_and_stays_in_the_callers_folder(checkout):
    assert checkout.run("run", "render", "my song.mid") == ["venv", "pip ."]
    assert checkout.result.stdout.splitlines() == [str(checkout.programs), "render", "my song.mid"]
    assert checkout.run("run") == []


def test_the_tools_are_added_for_tests_and_then_serve_both(checkout):
    checkout.run("run")
    assert checkout.run("test") == ["pip .[dev]"]
    assert checkout.run("test") == checkout.run("run") == []


def test_set_up_is_redone_when_the_project_changes_or_moves(checkout):
    checkout.run("test")
    (checkout.root / "pyproject.toml").write_text("two")
    assert checkout.run("run") == ["pip ."]
    assert checkout.run("test") == ["pip .[dev]"]
    checkout.root = checkout.root.rename(checkout.root.with_name("moved"))
    assert checkout.run("run") == ["pip ."]


def test_an_interrupted_set_up_starts_afresh_and_a_failed_one_is_tried_again(checkout):
    checkout.run("setup", expect=-9, PIP_INTERRUPTS="yes")
    assert checkout.run("run", expect=1, PIP_STATUS="1") == ["venv", "pip ."]
    assert checkout.run("run") == ["pip ."]


def test_a_bad_choice_of_python_is_explained_and_harms_nothing(checkout):
    checkout.run("run")
    (checkout.root / ".venv" / "bin" / "python").write_text("#!/bin/sh\necho 3.11")
    assert checkout.run("run", expect=1, PYTHON="false") == []
    assert "3.11 or newer" in checkout.result.stderr
    assert checkout.run("run") == []


def test_only_root_installs_system_packages(checkout):
    assert checkout.run("system-packages", "present", USER_ID="0") == []
    assert checkout.run("system-packages", "absent", "present", USER_ID="0")[-1] == "apt-get install absent"
    assert checkout.run("system-packages", "present", "absent", USER_ID="1000", expect=1) == []
    assert "sudo apt-get install absent\n" in checkout.result.stderr


def test_run_opens_the_editor_unless_told_otherwise(checkout):
    assert checkout.run("run", USER_ID="0")[-1] == "apt-get install libportaudio2"
    assert checkout.result.stdout.splitlines()[-1] == "edit"


def test_live_play_and_its_tests_bring_their_system_packages(checkout):
    checkout.run("test")
    assert checkout.run("run", "render", USER_ID="0") == []
    assert checkout.run("run", "play", USER_ID="0")[-1] == "apt-get install libportaudio2"
    assert checkout.run("test", USER_ID="0").count("apt-get install libportaudio2") == 1
    assert "jackd2" in checkout.result.stderr and "dpf-source" in checkout.result.stderr
    assert (
        checkout.run("run", "plugin", "export", "--install", USER_ID="0")[-1] == "apt-get install dpf-source"
    )
    assert checkout.run("run", "plugin", "export", "--dpf", "mine", USER_ID="0") == []
    assert checkout.run("run", "play", USER_ID="1000") == []
