"""Keeps the processors out of their idle states, as a computer that is set up for audio does.

Waking an idle processor can take milliseconds, above all in a virtual machine, and that would drown what is
being measured. The loops here run only when nothing else wants to.
"""

import argparse
import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager

SPIN = """
import os, sys
os.sched_setaffinity(0, {int(sys.argv[1])})
os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
while os.getppid() == int(sys.argv[2]):
    sum(range(100_000))
"""


def add_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--let-idle", action="store_true", help="do not keep the processors awake")


@contextmanager
def awake(args: argparse.Namespace):
    with ExitStack() as stack:
        for processor in () if args.let_idle else os.sched_getaffinity(0):
            spinner = subprocess.Popen([sys.executable, "-c", SPIN, str(processor), str(os.getpid())])
            stack.enter_context(spinner)
            stack.callback(spinner.kill)
        yield
