"""A piece of long work, as those who wait for it see it."""

import itertools
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from engine.solving import Progress

Call = Callable[..., Any]
"""Work that can be pickled, and that takes the one argument `watch`."""

_numbers = itertools.count(1)


@dataclass(eq=False, kw_only=True)
class Job:
    """An `owner`, which is a scenario's id, runs one job of each `name` at a time.

    `keep` is given the call's value before the job counts as finished, and the job holds on to nothing large.
    """

    title: str
    owner: int | None
    name: str
    inputs: str = ""
    """Tells this job from the others of its name."""
    call: Call | None = field(repr=False)
    keep: Callable[[Any], None] | None = field(default=None, repr=False)
    after: list["Job"] = field(default_factory=list, repr=False)
    """Jobs that must end first."""
    needs: "Job | None" = field(default=None, repr=False)
    """A job without which this one cannot run. If that is stopped or fails, so does this."""
    has_best_so_far: bool = True
    """Whether work that is stopped early still gives a value worth keeping."""

    number: int = field(default_factory=lambda: next(_numbers))
    progress: Progress | None = None
    parts: list[Any] = field(default_factory=list, repr=False)
    error: str = ""
    """Sentences for the planner."""
    running: bool = False
    stopping: bool = False
    cancelled: bool = False
    ended: threading.Event = field(default_factory=threading.Event, repr=False)

    @property
    def finished(self) -> bool:
        return self.ended.is_set()

    @property
    def waits_for(self) -> "Job | None":
        """The first of the jobs that must end before this one starts."""
        return next((job for job in (*self.after, self.needs) if job and not job.finished), None)

    def wait(self, seconds: float | None = None) -> bool:
        """Wait for the end, and say whether it came."""
        return self.ended.wait(seconds)
