"""The searches that pages have started. They belong to the server, so they outlive a reload."""

import threading
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from engine.files.reading import FLAGSHIP, load
from engine.files.tables import read_tables, tables_of
from engine.scenario import InputError, Scenario
from engine.solving.background import Job
from engine.studies import missing_inputs
from engine.workspace import Answer, Saved, Workspace, WorkspaceError, default_path
from engine.workspace.answers import find_answer

FIRST_SECONDS = 1.0
"""The search behind the opening page is short, so that the planner has something to read at once."""


@dataclass
class Search:
    """`unsaved` is an answer that the workspace could not take; `error` says what went wrong."""

    revision: int
    job: Job | None
    unsaved: Answer | None = None
    error: str = ""


_searches: dict[tuple[Path, int, str], Search] = {}
_creating = threading.Lock()
_open = cache(Workspace)


def workspace() -> Workspace:
    return _open(default_path())


def opening_state(wanted: int | None = None) -> Saved:
    """The wanted scenario, else the one opened last, else a new copy of the flagship sample."""
    with _creating:
        if names := workspace().names():
            scenario = wanted if wanted in names else next(iter(names))
            return workspace().read(workspace().latest_revision(scenario) or 0)
        sample = load(FLAGSHIP)
        return workspace().create(sample.settings.title, tables_of(sample), "Opened the sample")


def current(state: Saved, study: str) -> Search | None:
    """The last search for this scenario and study."""
    return _searches.get((default_path(), state.scenario, study))


def start(state: Saved, scenario: Scenario, study: str, **how: Any) -> Search:
    """Start a search in place of any that is running. `how` is passed to `find_answer`."""
    if (before := current(state, study)) and before.job:
        before.job.cancel()
    job = Job(find_answer, study, scenario, **how)
    search = _searches[default_path(), state.scenario, study] = Search(state.revision, job)
    store = workspace()

    def keep() -> None:
        job.wait()
        if job.value is not None and current(state, study) is search:
            answer = job.value
            try:
                store.save_answer(state.revision, study, answer)
            except WorkspaceError as error:
                search.unsaved, search.error = answer, f"This answer is not saved. {error}"
        search.error = search.error or job.error
        search.job = None

    threading.Thread(target=keep, daemon=True).start()
    return search


def start_opening_search() -> None:
    """Work on the first page's answer while the server and the browser start."""
    state = opening_state()
    try:
        scenario = read_tables(state.tables).scenario
    except InputError:
        return
    if workspace().answer_stamp(state, "delivery") is None and not missing_inputs("delivery", scenario):
        start(state, scenario, "delivery", seconds=FIRST_SECONDS)
