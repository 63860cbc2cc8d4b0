"""Running the real command, in a process of its own or in this one."""

import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from synth.cli import main

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 300  # seconds, only so that a hang fails


def start(*arguments, env=None, **options) -> subprocess.Popen:
    return subprocess.Popen(
        [sys.executable, "-m", "synth", *map(str, arguments)],
        env={**os.environ, "PYTHONPATH": str(ROOT), **(env or {})},
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options},
    )


def finish(process: subprocess.Popen) -> subprocess.CompletedProcess:
    """Waits for the command, which must never show a traceback."""
    try:
        stdout, stderr = process.communicate(timeout=PATIENCE)
    finally:
        process.kill()
    assert "Traceback" not in (stderr or ""), stderr
    assert "Exception ignored" not in (stderr or ""), stderr
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


def waveloom_here(*arguments, expect=0) -> subprocess.CompletedProcess:
    """Saves starting Python, where the process itself is not what is tested."""
    with redirect_stdout(io.StringIO()) as stdout, redirect_stderr(io.StringIO()) as stderr:
        try:
            code = main(list(map(str, arguments)))
        except SystemExit as stop:  # from argparse
            code = stop.code
    assert code == expect, stderr.getvalue()
    return subprocess.CompletedProcess(arguments, code, stdout.getvalue(), stderr.getvalue())


def waveloom(*arguments, expect=0, **options) -> subprocess.CompletedProcess:
    result = finish(start(*arguments, **options))
    assert result.returncode == expect, result.stderr
    return result
