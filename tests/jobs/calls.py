"""Work for a queue's real worker processes."""

import os
import subprocess
import sys
import time

from engine.solving import Progress


def until_stopped(*, watch):
    watch.report(Progress(0.0, 0.0, label=str(os.getpid())))
    while not watch.stopped():
        time.sleep(0.01)
    return "best so far"


def deaf(*, watch):
    """Starts a process of its own, as a sweep does, and never listens."""
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    watch.report(Progress(0.0, 0.0, label=f"{os.getpid()} {child.pid}"))
    time.sleep(600)


def give(value, *, watch):
    return value
