"""Analyses: long work on a scenario other than its plan. A finished one is kept for the inputs that it ran on."""

import hashlib
import json
import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar

from engine.jobs import Call, Job
from engine.scenario import Scenario
from engine.service.jobs import Jobs
from engine.service.scenarios import State
from engine.solving import Watch
from engine.workspace import DeletedError, Workspace, WorkspaceError
from engine.workspace.database import decode, encode

Value = TypeVar("Value")

_MOST_KEPT = 8
"""Of one name, for one scenario."""
_MOST_PASSING_BYTES = 16 * 2**20
_VALUES_AT_HAND = 4
"""Each may hold a scenario of its own, with its matrices."""


def digest(*parts: Any) -> str:
    """A short text that stands for plain values, scenarios and frozen records, and is the same after a restart."""
    text = json.dumps(
        parts, default=lambda part: part.fingerprint if isinstance(part, Scenario) else repr(part)
    )
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _same(value: Any) -> Any:
    return value


@dataclass(frozen=True, kw_only=True)
class Analysis(Generic[Value]):
    """A description of the work, cheap to make. A scenario runs one of each `name` at a time."""

    name: str
    title: str
    inputs: str
    """The digest of all that the question depends on."""
    basis: str = ""
    """The digest of what only helps to answer it, such as a plan to start from."""
    call: Call = field(repr=False)
    pack: Callable[[Any], Any] = _same
    """To plain data that later releases read too. It runs in the worker, and so must be picklable."""
    unpack: Callable[[Any], Value] = _same
    compiled: str | None = None
    """The study whose compiled search the work needs."""
    lasting: bool = True
    """Otherwise it is remembered in memory only, as a slider's answers are."""


@dataclass(frozen=True)
class Outcome(Generic[Value]):
    """Where an analysis stands. `job` is its latest, finished or not.

    `stopped` says that the value is of a run that was stopped, and `outdated` that its basis has changed since.
    """

    value: Value | None
    job: Job | None
    running: bool = False
    stopped: bool = False
    outdated: bool = False


def _run(call: Call, pack: Callable[[Any], Any], *, watch: Watch) -> dict[str, Any]:
    return {"value": pack(call(watch=watch)), "stopped": watch.stopped()}


class Analyses:
    def __init__(self, workspace: Workspace, jobs: Jobs) -> None:
        self._kept, self._jobs = workspace.kept, jobs
        self._lock = threading.Lock()
        self._passing: OrderedDict[tuple[int, str, str], bytes] = OrderedDict()
        self._at_hand: OrderedDict[tuple[str, bytes], tuple[Any, dict[str, Any]]] = OrderedDict()

    def start(self, state: State, analysis: Analysis[Any]) -> Job:
        """Run it, in place of any other of its name that the scenario is running."""
        owner, name, inputs, basis, lasting = (
            state.id,
            analysis.name,
            analysis.inputs,
            analysis.basis,
            analysis.lasting,
        )

        def keep(found: dict[str, Any]) -> None:
            found |= {"basis": basis}
            try:
                if lasting:
                    self._kept.put(owner, name, found, inputs, _MOST_KEPT)
                    self._passing.pop((owner, name, inputs), None)
                    return
            except DeletedError:
                return
            except WorkspaceError as error:
                job.error = f"This result is not saved, and lasts until FreshRoute is closed. {error}"
            self._remember((owner, name, inputs), encode(found))

        job = Job(
            title=analysis.title,
            owner=owner,
            name=name,
            inputs=f"{inputs} {basis}",
            call=partial(_run, analysis.call, analysis.pack),
            keep=keep,
            needs=self._jobs.compiling(analysis.compiled, state.scenario) if analysis.compiled else None,
        )
        return self._jobs.start(job)

    def outcome(self, state: State, analysis: Analysis[Value]) -> Outcome[Value]:
        job = self._jobs.last(state.id, analysis.name)
        job = job if job and job.inputs.startswith(analysis.inputs) else None
        key = state.id, analysis.name, analysis.inputs
        if job and not job.finished:
            return Outcome(None, job, running=True)
        if not (stored := self._passing.get(key) or self._kept.stored(*key)):
            return Outcome(None, job)
        value, about = self._unpacked(analysis, stored)
        return Outcome(value, job, stopped=about["stopped"], outdated=about["basis"] != analysis.basis)

    def earlier(self, state: State, name: str) -> list[Any]:
        """The kept values of a name, as plain data, whatever their inputs."""
        return [found["value"] for found in self._kept.every(state.id, name)]

    def _remember(self, key: tuple[int, str, str], stored: bytes) -> None:
        with self._lock:
            self._passing[key] = stored
            self._passing.move_to_end(key)
            while len(self._passing) > 1 and sum(map(len, self._passing.values())) > _MOST_PASSING_BYTES:
                self._passing.popitem(last=False)

    def _unpacked(self, analysis: Analysis[Value], stored: bytes) -> tuple[Value, dict[str, Any]]:
        key = analysis.inputs, stored
        if (known := self._at_hand.get(key)) is None:
            about = decode(stored)
            known = analysis.unpack(about.pop("value")), about
        with self._lock:
            self._at_hand[key] = known
            self._at_hand.move_to_end(key)
            while len(self._at_hand) > _VALUES_AT_HAND:
                self._at_hand.popitem(last=False)
        return known
