"""What the commands share: their exit statuses, showing progress, and stopping on Ctrl-C or SIGTERM."""

import math
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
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
_SILENT_SECONDS = 2.0
_GRACE_SECONDS = 0.5
"""After a second Ctrl-C, the time for a command to end by itself."""


class TerminalWatch(Watch):
    """Writes progress to standard error, about once a second. It stops on `stop`, or when a cluster is `lost`."""

    def __init__(self) -> None:
        self.stop, self.lost = threading.Event(), threading.Event()
        self._written = 0.0
        self._doing, self._since = "", time.monotonic()

    def report(self, progress: Progress) -> None:
        words = [progress.label]
        if progress.cost is not None:
            words.append(
                f"best cost {progress.cost:,.2f}" + ("" if progress.feasible else " (not yet feasible)")
            )
        self._doing, self._since = "  ".join(filter(None, words)), time.monotonic() - progress.seconds
        if time.monotonic() - self._written >= 1:
            self._write()

    def phase(self, label: str) -> None:
        self._doing, self._since = label, time.monotonic()

    def stopped(self) -> bool:
        return self.stop.is_set() or self.lost.is_set()

    @contextmanager
    def telling(self, label: str) -> Iterator[None]:
        """Whenever the work inside has been silent for a while, say what it is at, and for how long."""
        ended, began = threading.Event(), time.monotonic()

        def tell() -> None:
            while not ended.wait(_SILENT_SECONDS / 4):
                if time.monotonic() - max(self._written, began) >= _SILENT_SECONDS:
                    with suppress(OSError, ValueError):
                        self._write()

        self.phase(label)
        threading.Thread(target=tell, daemon=True).start()
        try:
            yield
        finally:
            ended.set()

    def _write(self) -> None:
        self._written = time.monotonic()
        sys.stderr.write(f"{self._written - self._since:6.1f} s  {self._doing}".rstrip() + "\n")
        sys.stderr.flush()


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

    with nullcontext() if stopping.is_set() else _handled(signal.SIGINT, stop):
        yield watch


@contextmanager
def ending_at_once(watch: TerminalWatch) -> Iterator[None]:
    """Let the second Ctrl-C end work that has no file or process to put away.

    Python runs a handler only between the main thread's steps, and then waits for the other threads. One step of a
    solver or of the compiler can take a minute, so a thread of its own hears the signals.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    (hearing, ringing), ended = socket.socketpair(), threading.Event()
    with ringing:
        ringing.setblocking(False)
        before = signal.set_wakeup_fd(ringing.fileno())
        threading.Thread(target=_listen, args=(hearing, watch, watch.stopped(), ended), daemon=True).start()
        try:
            yield
        finally:
            ended.set()
            signal.set_wakeup_fd(before)


def _listen(hearing: socket.socket, watch: TerminalWatch, asked: bool, ended: threading.Event) -> None:
    last = -math.inf
    with hearing:
        while heard := hearing.recv(1):
            is_echo = heard[0] == signal.SIGTERM and time.monotonic() - last <= _ECHO_SECONDS
            if heard[0] in (signal.SIGINT, signal.SIGTERM) and not is_echo:
                watch.stop.set()
                if asked and not ended.wait(_GRACE_SECONDS):
                    os._exit(INTERRUPTED)
                asked, last = True, time.monotonic()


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
