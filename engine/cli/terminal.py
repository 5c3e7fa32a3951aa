"""What the commands share: their exit statuses, showing progress, and stopping on Ctrl-C or SIGTERM."""

import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from engine.service import Progress, Watch

BAD_INPUT = 2
INTERNAL_ERROR = 3
CLUSTER_LOST = 4
INTERRUPTED = 130
PIPE_CLOSED = 141
EXIT_STATUSES = (
    "Exit status: 0 for a feasible plan, 1 for a plan with violations or a missed fill rate, 2 for bad input, "
    "3 for an internal error, 4 for a lost cluster, 130 when stopped before the end."
)

_ECHO_SECONDS = 0.5


class TerminalWatch(Watch):
    """Writes progress to standard error, about once a second. It stops on `stop`, or when a cluster is `lost`."""

    def __init__(self) -> None:
        self.stop, self.lost = threading.Event(), threading.Event()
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
        return self.stop.is_set() or self.lost.is_set()


@contextmanager
def stoppable(watch: TerminalWatch | None = None) -> Iterator[TerminalWatch]:
    """A watch that the first Ctrl-C stops, so that the best plan is still written. The second ends the command."""
    watch = watch or TerminalWatch()
    stopping, before = watch.stop, signal.getsignal(signal.SIGINT)

    def stop(*_: object) -> None:
        stopping.set()
        signal.signal(signal.SIGINT, before)
        with suppress(RuntimeError, OSError):  # The signal may have come in the middle of another line.
            print("Stopping with the best so far. Press Ctrl-C again to quit.", file=sys.stderr)

    with _handled(signal.SIGINT, stop):
        yield watch


@contextmanager
def sigterm_as_ctrl_c() -> Iterator[None]:
    """SIGTERM does whatever Ctrl-C would do at that moment."""
    last = -math.inf

    def pass_on(_: int, frame: FrameType | None) -> None:
        nonlocal last
        # `timeout` signals a command and then its whole group, which is one request and not two.
        if time.monotonic() - last > _ECHO_SECONDS:
            last, handler = time.monotonic(), signal.getsignal(signal.SIGINT)
            (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)

    with _handled(signal.SIGTERM, pass_on):
        yield


@contextmanager
def _handled(number: int, handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, before)
