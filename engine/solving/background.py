"""Work in another process, with progress and a stop.

A process of its own keeps the page quick, gives DEAP its own random generator, and may die without harm.
Finished workers are kept, because loading the compiled search takes seconds. They are plain subprocesses:
multiprocessing would run the dashboard's script again in each.
"""

import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from engine.scenario import InputError
from engine.solving.run import Progress, Watch

_MOST_IDLE = 2
_REPORT_SECONDS = 0.1
_GRACE_SECONDS = 5.0
_DIED = (
    "The solver's process ended unexpectedly, perhaps for lack of memory. Your inputs are safe; try again."
)

_idle: queue.LifoQueue[subprocess.Popen[bytes]] = queue.LifoQueue()


class Job:
    """`function(*args, watch=..., **kwargs)` in a worker. The function must be importable.

    Once `finished`, either `value` holds what it returned or `error` holds sentences for the planner.
    """

    def __init__(self, function: Callable[..., Any], *args: Any, **kwargs: Any) -> None:
        self.progress: Progress | None = None
        self.parts: list[Any] = []
        self.value: Any = None
        self.error = ""
        self.stopping = False
        self._ended = threading.Event()
        self._sending = threading.Lock()
        self._worker = _take_worker()
        self._sending.acquire()  # Until the call is sent, so that a stop cannot overtake it.
        threading.Thread(target=self._attend, args=[(function, args, kwargs)], daemon=True).start()

    @property
    def finished(self) -> bool:
        return self._ended.is_set()

    @property
    def process_id(self) -> int:
        return self._worker.pid

    def wait(self, seconds: float | None = None) -> bool:
        """Wait for the end, and say whether it came."""
        return self._ended.wait(seconds)

    def stop(self) -> None:
        """Ask the work to end with the best that it has."""
        self.stopping = True
        threading.Thread(target=self._send_stop, daemon=True).start()

    def cancel(self) -> None:
        """Stop work whose answer is no longer wanted, and end its process if it does not listen."""
        self.stop()
        timer = threading.Timer(_GRACE_SECONDS, lambda: None if self.finished else self._worker.kill())
        timer.daemon = True
        timer.start()

    def _send_stop(self) -> None:
        with self._sending, suppress(OSError, ValueError):
            if not self.finished:
                _send(self._worker.stdin, None)

    def _attend(self, call: tuple[Any, ...]) -> None:
        try:
            try:
                _send(self._worker.stdin, pickle.dumps(call))
            finally:
                self._sending.release()
            while (message := pickle.load(self._worker.stdout))[0] in ("progress", "part"):  # type: ignore[arg-type]
                if message[0] == "part":
                    self.parts.append(message[1])
                else:
                    self.progress = message[1]
            setattr(self, *message)
        except Exception as error:
            if not isinstance(error, OSError | EOFError | pickle.UnpicklingError):
                logging.getLogger(__name__).exception("A job could not be passed on")
            self.error = _DIED
            self._worker.kill()
            self._worker.wait()
        with self._sending:
            _release(self._worker)
            self._ended.set()


def _send(stream: IO[bytes] | None, message: Any) -> None:
    assert stream is not None
    stream.write(pickle.dumps(message))
    stream.flush()


def _take_worker() -> subprocess.Popen[bytes]:
    with suppress(queue.Empty):
        while (worker := _idle.get_nowait()).poll() is not None:
            _release(worker)
        return worker
    root = str(Path(__file__).resolve().parents[2])
    # Rarer garbage collections shorten the imports.
    start = f"import gc, sys; gc.set_threshold(50_000); sys.path.append({root!r})"
    program = f"{start}; from {__name__} import serve; serve()"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )


def _release(worker: subprocess.Popen[bytes]) -> None:
    if worker.poll() is None and _idle.qsize() < _MOST_IDLE:
        _idle.put(worker)
        return
    for stream in filter(None, (worker.stdin, worker.stdout)):
        with suppress(OSError):
            stream.close()
    threading.Thread(target=worker.wait, daemon=True).start()


class _PipeWatch(Watch):
    def __init__(self, pipe: IO[bytes], stop: threading.Event) -> None:
        self._pipe, self._stop = pipe, stop
        self._lock = threading.Lock()
        self._reported = 0.0

    def send(self, kind: str, content: Any) -> None:
        with self._lock:
            _send(self._pipe, (kind, content))

    def report(self, progress: Progress) -> None:
        if progress.cost is None or time.monotonic() - self._reported > _REPORT_SECONDS:
            self._reported = time.monotonic() if progress.cost is not None else 0.0
            self.send("progress", progress)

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
            function, args, kwargs = pickle.loads(call)
            watch.send("value", function(*args, watch=watch, **kwargs))
        except InputError as error:
            watch.send("error", str(error))
        except Exception as error:
            logging.getLogger(__name__).exception("A job failed")
            watch.send("error", f"The solver failed ({type(error).__name__}: {error}). Your inputs are safe.")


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
        os._exit(0)
