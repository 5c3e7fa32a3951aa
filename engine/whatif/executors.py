"""Running many independent calls on every core or on a Dask cluster, without letting one failure cost the rest."""

import logging
import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import AbstractContextManager, contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

import loky

from engine.scenario import InputError
from engine.solving import Watch

Name = TypeVar("Name")
Pool = Callable[[], AbstractContextManager[tuple[Executor, int]]]
"""Opens an executor, and says how many calls it runs at once."""

_POLL_SECONDS = 0.2
_CONNECT_SECONDS = 10
_SILENT_SECONDS = 30
"""A scheduler that gives no answer for this long is lost."""
_CLOSE_SECONDS = 2


@contextmanager
def local_pool(workers: int) -> Iterator[tuple[Executor, int]]:
    """Worker processes that end with the block, or with this process however it ends."""
    # A worker that loads a compiled search and a forecast grows by more than loky expects. Its restart loses nothing.
    warnings.filterwarnings("ignore", "A worker was restarted", UserWarning)
    executor = loky.ProcessPoolExecutor(workers, timeout=30, initializer=_serve, initargs=(os.getpid(),))
    try:
        yield executor, workers
    finally:
        executor.shutdown(kill_workers=True)


def _serve(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # A terminal sends Ctrl-C to all; the parent acts on it.

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
        os._exit(1)

    if os.name == "posix":  # Elsewhere an orphan keeps its parent's id.
        threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def cluster_pool(address: str, lost: threading.Event | None = None) -> Iterator[tuple[Executor, int]]:
    """`lost` is set when the scheduler ends or falls silent. The caller's watch should then say stop."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. In the project\'s folder, run: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at '{address}': {error}") from error
    for name in ("client", "batched"):  # They log a loss with tracebacks.
        logging.getLogger(f"distributed.{name}").setLevel(logging.CRITICAL)
    closing = threading.Event()
    try:
        width = max(2 * _threads(client), 1)
        threading.Thread(target=_listen, args=(client, closing, lost or closing), daemon=True).start()
        yield client.get_executor(pure=False), width
    except Exception:
        if client.status == "running" or lost is None:
            raise
        lost.set()  # Dask refuses or cancels calls as soon as its connection breaks.
    finally:
        closing.set()
        with suppress(OSError):
            client.close(timeout=_CLOSE_SECONDS)


def _threads(client: Any) -> int:
    return sum(client.sync(client.scheduler.ncores, callback_timeout=_SILENT_SECONDS).values())


def _listen(client: Any, closing: threading.Event, lost: threading.Event) -> None:
    with suppress(Exception):  # Whatever keeps the answer from coming.
        while not closing.wait(_POLL_SECONDS) and client.status == "running":
            _threads(client)
    if not closing.is_set():
        lost.set()


def run_all(
    pool: Pool, calls: Mapping[Name, Callable[[], Any]], watch: Watch
) -> Iterator[tuple[Name, Any, BaseException | None]]:
    """Each call's name, with its value or its error, as it finishes. The caller may then add to `calls`.

    A process that dies takes its whole pool down. The calls that were running are then tried again one at a time,
    so that only a call that kills its process again is given up.
    """
    waiting, suspects = deque(calls), deque[Name]()
    while (waiting or suspects) and not watch.stopped():
        with pool() as (executor, width):
            queue = suspects or waiting
            alone = queue is suspects
            running: dict[Future, Name] = {}
            try:
                while (queue or running) and not watch.stopped():
                    while queue and len(running) < (1 if alone else width):
                        future = executor.submit(calls[queue[0]])
                        running[future] = queue.popleft()
                    for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                        error = future.exception()
                        if isinstance(error, BrokenExecutor | loky.BrokenProcessPool | KeyboardInterrupt):
                            raise BrokenExecutor("The solver's process ended unexpectedly.")
                        known = len(calls)
                        yield running.pop(future), None if error else future.result(), error
                        waiting += islice(calls, known, None)
            except (BrokenExecutor, loky.BrokenProcessPool) as broken:
                if alone and not watch.stopped():
                    yield from ((name, None, broken) for name in running.values())
                else:
                    suspects += running.values()
