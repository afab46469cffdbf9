"""Runs a command that gets SIGTERM if its parent dies, even by SIGKILL. Only Linux can do that.

Usage: ``python tether.py PARENT_PID COMMAND...``
"""

import ctypes
import os
import signal
import sys

_PR_SET_PDEATHSIG = 1

if __name__ == "__main__":
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGTERM))
    if os.getppid() == int(sys.argv[1]):
        os.execv(sys.argv[2], sys.argv[2:])
