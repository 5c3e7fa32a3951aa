"""The queue: which job runs when, and on which cores."""

import logging
import os
import pickle
import threading
from collections import Counter
from dataclasses import replace
from typing import Any

from engine.jobs.job import Job
from engine.jobs.process import Worker
from engine.solving import Progress, all_cores

_MOST_IDLE = 2
"""Workers are kept for the next job, because loading a compiled search takes seconds."""
_MOST_FINISHED = 200
_GRACE_SECONDS = 5.0
_DIED = (
    "The solver's process ended unexpectedly, perhaps for lack of memory. Your inputs are safe; try again."
)


class Queue:
    """Runs as many jobs at once as there are cores, and at least two, so that a long one holds up no other.

    The running jobs get equal shares of the cores. The next to start is the oldest of the owner that has the
    fewest running. A job's clock is its worker's, so waiting costs it no time.
    """

    def __init__(self, slots: int | None = None) -> None:
        self._slots = slots or max(all_cores(), 2)
        self._lock = threading.RLock()
        self._jobs: list[Job] = []
        self._workers: dict[Job, Worker] = {}
        self._idle: list[Worker] = []
        self._listening: set[Job] = set()
        self._closed = False

    def submit(self, job: Job) -> Job:
        """Queue a job in place of its owner's last of that name. If that is the same work, it goes on instead."""
        with self._lock:
            if (before := self.last(job.owner, job.name)) and not before.finished:
                if before.inputs == job.inputs and not before.stopping:
                    return before
                self.cancel(before)
                job.after.append(before)
            forgotten = [old for old in self._jobs if old.finished][:-_MOST_FINISHED]
            self._jobs = [*(old for old in self._jobs if old not in forgotten), job]
            job.stopping = job.cancelled = self._closed
            self._advance()
            return job

    def last(self, owner: int | None, name: str) -> Job | None:
        """An owner's latest job of a name, finished or not."""
        with self._lock:
            return next((j for j in reversed(self._jobs) if (j.owner, j.name) == (owner, name)), None)

    def unfinished(self) -> list[Job]:
        with self._lock:
            return [job for job in self._jobs if not job.finished]

    def stop(self, job: Job) -> None:
        """Ask a job to end with the best that it has. One that has nothing to give is ended at once."""
        with self._lock:
            if not (job.running and job.has_best_so_far):
                self.cancel(job, grace=0)
            elif not job.finished:
                job.stopping = True
                self._pass_on_stop(job)

    def cancel(self, job: Job, grace: float = _GRACE_SECONDS) -> None:
        """End work whose value is not wanted. Its process is ended too, if it does not listen in `grace` seconds."""
        with self._lock:
            if job.finished:
                return
            job.stopping = job.cancelled = True
            self._pass_on_stop(job)
            timer = threading.Timer(grace, self._kill, [job])
            timer.daemon = True
            timer.start()
            self._advance()

    def end_jobs_of(self, owner: int) -> None:
        """Cancel an owner's jobs, and wait until they are gone."""
        self._end([job for job in self.unfinished() if job.owner == owner], grace=0.5)

    def close(self) -> None:
        """End every job and every worker."""
        with self._lock:
            self._closed = True
        self._end(self.unfinished(), grace=0)
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def _end(self, jobs: list[Job], grace: float) -> None:
        with self._lock:
            for job in reversed(jobs):  # The waiting ones first, so that none of them starts.
                self.cancel(job, grace)
        for job in jobs:
            job.wait()

    def _kill(self, job: Job) -> None:
        with self._lock:
            if worker := self._workers.get(job):
                worker.kill()

    def _pass_on_stop(self, job: Job) -> None:
        """Only once the worker has its call, which a stop must not overtake."""
        if job.stopping and job in self._listening:
            self._workers[job].ask_to_stop()

    def _advance(self) -> None:
        """End the waiting jobs that can never run, and start those that can."""
        for job in self.unfinished():
            needed = job.needs
            if not job.running and needed and needed.finished and (needed.stopping or needed.error):
                job.error, job.stopping, job.cancelled = needed.error, needed.stopping, True
            if job.cancelled and not job.running:
                _finish(job)
        while len(self._workers) < self._slots:
            busy = Counter(job.owner for job in self._workers)
            ready = [job for job in self.unfinished() if not job.running and not job.waits_for]
            if not ready:
                break
            job = min(ready, key=lambda job: busy[job.owner])
            try:
                self._workers[job] = worker = self._take_worker()
            except OSError as error:
                job.error = f"No process could be started for this work: {error.strerror}."
                _finish(job)
                return self._advance()
            job.running = True
            self._share_cores()
            threading.Thread(target=self._attend, args=(job, worker), daemon=True).start()
        return None

    def _take_worker(self) -> Worker:
        while self._idle:
            if (worker := self._idle.pop()).alive:
                return worker
            worker.close()
        return Worker()

    def _share_cores(self) -> None:
        """Elsewhere than on Linux, every job uses all cores, and the system shares them out."""
        if hasattr(os, "sched_getaffinity"):
            cores = sorted(os.sched_getaffinity(0))
            for place, worker in enumerate(self._workers.values()):
                worker.confine(cores[place :: len(self._workers)] or cores)

    def _attend(self, job: Job, worker: Worker) -> None:
        try:
            kind, content = self._run(job, worker)
        except Exception as error:
            if not isinstance(error, OSError | EOFError | pickle.UnpicklingError):
                logging.getLogger(__name__).exception("A job could not be passed on")
            kind, content = "error", _DIED
            worker.close()
        with self._lock:
            self._listening.discard(job)
        try:
            if not job.cancelled and kind == "error":
                job.error = content
            elif not job.cancelled and job.keep:
                job.keep(content)
        except Exception as error:
            logging.getLogger(__name__).exception("A job's value could not be kept")
            job.error = f"The work could not be kept ({type(error).__name__}). The terminal has details."
        with self._lock:
            del self._workers[job]
            if worker.alive and len(self._idle) < _MOST_IDLE:
                self._idle.append(worker)
            else:
                worker.close()
            _finish(job)
            self._share_cores()
            self._advance()

    def _run(self, job: Job, worker: Worker) -> tuple[str, Any]:
        assert job.call is not None
        worker.begin(job.call)
        with self._lock:
            self._listening.add(job)
            self._pass_on_stop(job)
        for kind, content in worker.messages():
            if kind == "progress":
                job.progress = content
            elif kind == "phase":
                job.progress = replace(job.progress or Progress(0.0, 0.0), label=content)
            elif kind == "part":
                job.parts.append(content)
        return kind, content


def _finish(job: Job) -> None:
    job.call = job.keep = job.needs = None
    job.parts, job.after, job.running = [], [], False
    job.ended.set()
