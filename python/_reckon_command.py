"""Starts the `reckon` command, which lies in the package so that it finds the wheel's libraries.

This module is outside the package, so that the command does not wait for NumPy to be imported.
"""

import os
import signal
import sys


def main() -> None:
    for number in (signal.SIGPIPE, signal.SIGXFSZ):  # Python ignores them, and exec would keep that
        signal.signal(number, signal.SIG_DFL)
    os.execv(os.path.join(os.path.dirname(__file__), "reckon", "bin", "reckon"), sys.argv)
