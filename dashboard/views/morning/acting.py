"""What the parts of the page share: the scenario's mornings, an action on them, and the name of a day."""

from collections.abc import Callable
from typing import TypeVar

from dashboard.session.current import tab
from dashboard.session.wording import plain
from engine.scenario import InputError, Scenario
from engine.service import WorkspaceError
from engine.service.morning import Mornings

Value = TypeVar("Value")


def mornings() -> Mornings:
    return Mornings(tab().desk, tab().state)


def act(action: Callable[[Mornings], Value]) -> Value | None:
    """From a callback. An action that fails leaves a notice."""
    own = tab()
    own.notice = ""
    try:
        return action(mornings())
    except (InputError, WorkspaceError) as error:
        own.notice = f"Nothing was changed. {plain(str(error))}"
        return None


def day_name(scenario: Scenario, day: int) -> str:
    """Of a day counted from 1, with its date where there is one."""
    date = scenario.date(day - 1)
    return scenario.day_label(day - 1) + (f", {date.day} {date:%b}" if date else "")
