"""A worker process, from the inside: it runs each call that arrives, and sends back progress and the value."""

import logging
import os
import pickle
import queue
import signal
import threading
import time
from contextlib import suppress
from typing import IO, Any

import psutil

from engine.scenario import InputError
from engine.solving import Progress, Watch

_REPORT_SECONDS = 0.1


def send(stream: IO[bytes] | None, message: Any) -> None:
    assert stream is not None
    stream.write(pickle.dumps(message))
    stream.flush()


def descendants(process_id: int) -> list[psutil.Process]:
    """The processes that a worker has started, such as a sweep's."""
    try:
        return psutil.Process(process_id).children(recursive=True)
    except psutil.Error:
        return []


def kill_all(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


class _PipeWatch(Watch):
    def __init__(self, pipe: IO[bytes], stop: threading.Event) -> None:
        self._pipe, self._stop = pipe, stop
        self._lock = threading.Lock()
        self._reported = 0.0

    def send(self, kind: str, content: Any) -> None:
        with self._lock:
            send(self._pipe, (kind, content))

    def report(self, progress: Progress) -> None:
        if progress.cost is None or time.monotonic() - self._reported > _REPORT_SECONDS:
            self._reported = time.monotonic() if progress.cost is not None else 0.0
            self.send("progress", progress)

    def phase(self, label: str) -> None:
        self.send("phase", label)

    def deliver(self, part: Any) -> None:
        self.send("part", part)

    def stopped(self) -> bool:
        return self._stop.is_set()


def serve() -> None:
    """A worker's life: run each call that arrives, and end when the parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    inbox, pipe = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # Whatever a library prints must stay out of the pipe.
    calls: queue.Queue[tuple[bytes, threading.Event]] = queue.Queue()
    threading.Thread(target=_listen, args=(inbox, calls), daemon=True).start()
    while True:
        call, stop = calls.get()
        watch = _PipeWatch(pipe, stop)
        try:
            watch.send("value", pickle.loads(call)(watch=watch))
        except InputError as error:
            watch.send("error", str(error))
        except Exception as error:
            logging.getLogger(__name__).exception("A job failed")
            watch.send(
                "error",
                f"The work failed ({type(error).__name__}). Your inputs are safe; the terminal has details.",
            )


def _listen(inbox: IO[bytes], calls: queue.Queue[tuple[bytes, threading.Event]]) -> None:
    stop = threading.Event()
    try:
        while True:
            if (call := pickle.load(inbox)) is None:
                stop.set()
            else:
                stop = threading.Event()
                calls.put((call, stop))
    finally:
        kill_all(descendants(os.getpid()))
        os._exit(0)
