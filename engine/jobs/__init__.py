"""One queue for all long work. Each job runs in a process of its own, with progress and a stop."""

from engine.jobs.job import Call, Job
from engine.jobs.queue import Queue

__all__ = ["Call", "Job", "Queue"]
