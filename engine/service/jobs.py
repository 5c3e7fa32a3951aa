"""The queue, tied to the workspace: no job starts for a scenario that is gone, and none outlives its own."""

import threading
from functools import partial

from engine.jobs import Job, Queue
from engine.kernels.cache import is_prepared
from engine.scenario import Scenario
from engine.solving import Progress, Watch
from engine.studies import TITLES, find_study, warm_up
from engine.workspace import DeletedError, Workspace


def _compile(study: str, variant: str, *, watch: Watch) -> None:
    watch.report(Progress(0.0, 0.0, label="Preparing the search. This takes a minute or two, once"))
    warm_up(study, variant)


class Jobs:
    def __init__(self, workspace: Workspace, queue: Queue) -> None:
        self._workspace, self._queue = workspace, queue
        self._starting = threading.Lock()
        self._compiled: set[tuple[str, str]] = set()

    def start(self, job: Job) -> Job:
        with self._starting:
            if job.owner is not None and self._workspace.latest_revision(job.owner) is None:
                raise DeletedError
            return self._queue.submit(job)

    def compiling(self, study: str, scenario: Scenario | None) -> Job | None:
        """The job that compiles a study's search, started now if need be; none once the search is ready."""
        search = study, find_study(study).variant_of(scenario) if scenario else ""
        if search in self._compiled or is_prepared(*search):
            self._compiled.add(search)
            return None
        return self.start(
            Job(
                title=f"Preparing the search for {TITLES[study]}",
                owner=None,
                name=".".join(filter(None, ["compile", *search])),
                call=partial(_compile, *search),
                keep=lambda _: self._compiled.add(search),
                has_best_so_far=False,
            )
        )

    def last(self, scenario: int, name: str) -> Job | None:
        return self._queue.last(scenario, name)

    def unfinished(self) -> list[Job]:
        """Of all scenarios, in the order in which they were asked for."""
        return self._queue.unfinished()

    def stop(self, job: Job) -> None:
        """The first time, the job ends with its best so far. Asked again, it ends at once with nothing."""
        if job.stopping:
            self._queue.cancel(job, grace=0)
        else:
            self._queue.stop(job)

    def withdraw(self, scenario: int, name: str) -> None:
        """End work that nobody waits for any more, as if it had never been asked for."""
        if (job := self.last(scenario, name)) and not job.finished:
            job.inputs = ""
            self._queue.cancel(job)

    def end_orphans(self) -> None:
        """End the jobs of deleted scenarios, whichever process deleted them."""
        with self._starting:
            owners = {job.owner for job in self.unfinished() if job.owner is not None}
            gone = owners and owners - set(self._workspace.names())
        for owner in gone:
            self._queue.end_jobs_of(owner)
