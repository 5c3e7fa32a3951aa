"""A worker process, from the outside.

A process of its own keeps the page quick, gives DEAP its own random generator, and may die without harm. It is a
plain subprocess: multiprocessing would run the dashboard's script again in it.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from engine.jobs.job import Call
from engine.jobs.worker import descendants, kill_all, send


class Worker:
    def __init__(self) -> None:
        root = str(Path(__file__).resolve().parents[2])
        # Rarer garbage collections shorten the imports.
        start = f"import gc, sys; gc.set_threshold(50_000); sys.path.insert(0, {root!r})"
        program = f"{start}; from engine.jobs.worker import serve; serve()"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self._sending = threading.Lock()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def begin(self, call: Call) -> None:
        with self._sending:
            send(self._process.stdin, pickle.dumps(call))

    def messages(self) -> Iterator[tuple[str, Any]]:
        """Each `progress`, `phase` and `part` of the call, and at last its `value` or `error`."""
        assert self._process.stdout is not None
        while True:
            kind, content = pickle.load(self._process.stdout)
            yield kind, content
            if kind in ("value", "error"):
                return

    def ask_to_stop(self) -> None:
        with self._sending, suppress(OSError, ValueError):
            send(self._process.stdin, None)

    def confine(self, cores: Collection[int]) -> None:
        """Keep every thread of the worker and of its own processes to these cores. Only Linux can."""
        with suppress(psutil.Error):
            for process in (psutil.Process(self._process.pid), *descendants(self._process.pid)):
                with suppress(psutil.Error, OSError):
                    for thread in process.threads():
                        with suppress(OSError):
                            os.sched_setaffinity(thread.id, cores)

    def kill(self) -> None:
        if self.alive:
            started = descendants(self._process.pid)
            self._process.kill()
            kill_all(started)

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for stream in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                stream.close()
