"""Running many independent calls on every core or on a Dask cluster, without letting one failure cost the rest."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TypeVar

import loky

from engine.scenario import InputError
from engine.solving import Watch

Name = TypeVar("Name")
Pool = Callable[[], AbstractContextManager[tuple[Executor, int]]]
"""Opens an executor, and says how many calls it runs at once."""

_POLL_SECONDS = 0.2
_CONNECT_SECONDS = 10


@contextmanager
def local_pool(workers: int) -> Iterator[tuple[Executor, int]]:
    executor = loky.ProcessPoolExecutor(workers, timeout=30)
    try:
        yield executor, workers
    finally:
        executor.shutdown(kill_workers=True)


@contextmanager
def cluster_pool(address: str) -> Iterator[tuple[Executor, int]]:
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
    with client:
        yield client.get_executor(pure=False), max(2 * sum(client.nthreads().values()), 1)


def run_all(
    pool: Pool, calls: Mapping[Name, Callable[[], Any]], watch: Watch
) -> Iterator[tuple[Name, Any, BaseException | None]]:
    """Each call's name, with its value or its error, as it finishes.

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
                        yield running.pop(future), None if error else future.result(), error
            except (BrokenExecutor, loky.BrokenProcessPool) as broken:
                if alone and not watch.stopped():
                    yield from ((name, None, broken) for name in running.values())
                else:
                    suspects += running.values()
