"""``python -m synth`` is the ``waveloom`` command."""

import sys

from synth.cli import main

if __name__ == "__main__":
    sys.exit(main())
