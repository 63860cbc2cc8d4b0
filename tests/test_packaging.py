"""What pip installs works away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import soundfile

from tests.songs import MINUS_60_DB, peak, save_song

ROOT = Path(__file__).resolve().parents[1]


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def as_wheel(source):
    run(sys.executable, "-m", "build", "--no-isolation", source)  # by way of the source distribution
    return next(source.glob("dist/*.whl"))


def as_repository(source):
    if not shutil.which("git"):
        pytest.skip("needs git")
    alone = {"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"}
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
        run("git", *arguments, cwd=source, env=alone)
    return f"git+{source.as_uri()}"


def files_under(folder, pattern):
    return {path.relative_to(folder) for path in folder.rglob(pattern)}


@pytest.mark.parametrize("package", [as_wheel, as_repository])
def test_an_installation_renders_with_no_checkout_compiler_or_portaudio(tmp_path, package):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in ("gui", "synth", "presets"):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--no-compile"]
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, package(source))
    shutil.rmtree(source)

    assert files_under(site / "synth", "*.py") == files_under(ROOT / "synth", "*.py")
    assert files_under(site / "synth" / "factory", "*.toml") == files_under(ROOT / "presets", "*.toml")
    assert files_under(site / "gui", "*.py") == files_under(ROOT / "gui", "*.py")
    assert not (site / "presets").exists()

    (site / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    bare = {"cwd": tmp_path, "env": {**os.environ, "PATH": str(site / "bin"), "PYTHONPATH": str(site)}}
    assert run(sys.executable, "-c", "import synth; print(synth.__file__)", **bare).startswith(str(site))
    run(site / "bin" / "waveloom", "render", save_song(tmp_path / "song.mid"), "-o", "song.flac", **bare)
    assert peak(soundfile.read(tmp_path / "song.flac")[0]) > MINUS_60_DB
