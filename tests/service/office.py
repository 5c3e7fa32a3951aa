"""A desk whose jobs run in this process, each only when a test says so."""

import threading

from dashboard.session.tab import Tab
from engine.jobs import Queue, queue
from engine.scenario import InputError
from engine.service import Budget, Desk, baselines, jobs
from engine.service.files import tables_of
from engine.solving import Watch
from tests.delivery.cases import line

SMALL = line(
    [[4, 4, 4], [6, 6, 6], [3, 3, 3]],
    store={"holding_cost": 0.5},
    truck={"capacity": 30},
    price=20,
    title="Small",
)
QUICK = Budget(iterations=50)


class PatientWorker(Watch):
    """Stands in for a worker process. It holds its call until it is let go, stopped or killed."""

    def __init__(self):
        self.alive, self.go, self._stopped = True, threading.Event(), False

    def begin(self, call):
        self._call = call

    def messages(self):
        self.go.wait()
        if not self.alive:
            raise EOFError
        try:
            message = "value", self._call(watch=self)
        except InputError as error:
            message = "error", str(error)
        self.go, self._stopped = threading.Event(), False
        yield message

    def stopped(self):
        return self._stopped

    def ask_to_stop(self):
        self._stopped = True
        self.go.set()

    def confine(self, cores):
        pass

    def kill(self):
        self.alive = False
        self.go.set()

    close = kill


class Office:
    def __init__(self, path, patch):
        patch.setattr(queue, "Worker", PatientWorker)
        patch.setattr(queue, "_MOST_IDLE", 0)
        patch.setattr(jobs, "is_prepared", lambda *search: True)
        patch.setattr(baselines, "_LEAST_SECONDS", 0.01)
        self.path = path
        self._open()

    def _open(self):
        self.queue = Queue(slots=2)
        self.desk = Desk(self.path, self.queue)

    def restart(self):
        self.desk.close()
        self._open()

    def tab(self, scenario=None):
        return Tab(self.desk, scenario)

    def opened(self, scenario=SMALL, method="daily"):
        """A tab on a new scenario, with a plan."""
        tab = self.tab(self.desk.scenarios.create(scenario.settings.title, tables_of(scenario), "Created").id)
        tab.search("delivery", QUICK, method)
        self.finish_all()
        tab.show("delivery")
        return tab

    def running(self):
        return [job for job in self.queue.unfinished() if job.running]

    def finish(self, job):
        with self.queue._lock:
            if worker := self.queue._workers.get(job):
                worker.go.set()
        job.wait()

    def finish_all(self):
        while running := self.running():
            self.finish(running[0])
