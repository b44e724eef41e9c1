"""Starts the `rel` command of the wheel. It stands outside the package, so that it need not load NumPy."""

import os
import signal
import sys


def main() -> None:
    # Python ignores these, and the command would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(os.path.join(os.path.dirname(__file__), "rel", "_native", "rel"), ["rel", *sys.argv[1:]])
