"""What the commands share: their exit statuses, showing progress, and stopping on Ctrl-C."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from engine.solving import Progress, Watch

BAD_INPUT = 2
INTERRUPTED = 130
EXIT_STATUSES = "Exit status: 0 for a feasible plan, 1 for a plan with violations, 2 for bad input."


class TerminalWatch(Watch):
    """Writes progress to standard error, about once a second."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self._written = 0.0

    def report(self, progress: Progress) -> None:
        if time.monotonic() - self._written < 1:
            return
        words = [f"{progress.seconds:6.1f} s", progress.label]
        if progress.cost is not None:
            words.append(
                f"best cost {progress.cost:,.2f}" + ("" if progress.feasible else " (not yet feasible)")
            )
        self._written = time.monotonic()
        print("  ".join(filter(None, words)), file=sys.stderr, flush=True)

    def stopped(self) -> bool:
        return self.stop.is_set()


@contextmanager
def stoppable(watch: TerminalWatch | None = None) -> Iterator[TerminalWatch]:
    """A watch that the first Ctrl-C stops, so that the best plan is still written. The second ends the command."""
    watch = watch or TerminalWatch()
    if threading.current_thread() is not threading.main_thread():
        yield watch
        return

    stopping = watch.stop

    def stop(*_: object) -> None:
        stopping.set()
        signal.signal(signal.SIGINT, before)
        print("Stopping with the best so far. Press Ctrl-C again to quit.", file=sys.stderr)

    before = signal.signal(signal.SIGINT, stop)
    try:
        yield watch
    finally:
        signal.signal(signal.SIGINT, before)
