"""The server's one desk. Its jobs belong to the server, and so outlive a reload."""

import atexit
import threading
from contextlib import suppress
from pathlib import Path

from engine.scenario import InputError
from engine.service import Budget, Desk, WorkspaceError, default_path
from engine.service.forecast import forecast_job

USUAL_SECONDS = 5.0
FIRST_SECONDS = 1.0
"""The search behind the opening page is short, so that the planner has something to read at once."""

_desks: dict[Path, Desk] = {}
_opening = threading.Lock()


def desk() -> Desk:
    with _opening:
        if (path := default_path()) not in _desks:
            _desks[path] = Desk(path)
        return _desks[path]


@atexit.register
def close() -> None:
    with _opening:
        while _desks:
            _desks.popitem()[1].close()


def start_opening_search() -> None:
    """Work on the first page's answer while the server and the browser start. The page says what goes wrong."""
    with suppress(WorkspaceError, InputError):
        state = desk().scenarios.open()
        scenario = state.scenario
        if scenario and scenario.plans_on_forecast and forecast_job(desk().jobs, state.id, scenario):
            return
        if desk().plans.standing(state, "delivery") is None:
            # While the search compiles, the daily plan is there to read, and there is no hurry.
            seconds = USUAL_SECONDS if desk().jobs.compiling("delivery", scenario) else FIRST_SECONDS
            desk().plans.search(state, "delivery", Budget(seconds))
