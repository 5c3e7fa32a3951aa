"""The diary of a plan that is being driven: which day it is, and all that has been reported since it was made."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

from engine.delivery.study import STUDY, Plan
from engine.files.tallies import Tally
from engine.service.scenarios import State
from engine.workspace import Workspace

Tallies = tuple[Tally, ...]

_NAME = "morning"
_TALLIES = ("sales", "counts", "orders")


@dataclass(frozen=True)
class Diary:
    """Days count as the plan's do. The scenario and its plan on the page Deliveries are never changed by it."""

    today: int = 1
    sales: Tallies = ()
    counts: Tallies = ()
    orders: Tallies = ()
    trucks_out: tuple[tuple[int, str], ...] = ()
    """A day and a type for each truck."""
    plan: Plan | None = None
    """The plan that drivers and stores know, with the past days as driven."""
    plan_days: int | None = None
    """How many days it covers, if it is only what was left of the plan before a roll."""
    basis: str = ""
    """The digest of the study's plan from which `plan` came, if it did."""
    allowed_for: tuple[str, ...] = ()
    """The digests of the news, and of the sales and counts, for which `plan` was made."""
    sent: tuple[int, ...] = ()
    """The days whose loads were worked out here, and so went out whatever is reported later."""
    before_upload: tuple[Tallies, ...] = ()
    """The sales and the counts as they were, until the next entry."""
    days_before: int = 0
    """Those of the plans from which this one was rolled forward."""
    came_from: int | None = None
    went_to: tuple[int, str] | None = None
    """The scenario that was rolled forward from this one, and the digest of what it began with."""

    def with_tallies(
        self, table: str, tallies: Iterable[Tally], blank: Iterable[tuple[int, str, str]] = ()
    ) -> "Diary":
        """In place of what `sales` or `counts` had for the same day, site and product, and without the `blank` ones."""
        tallies = tuple(tallies)
        gone = {*blank, *(tally[:3] for tally in tallies)}
        changed: Any = {table: (*(own for own in getattr(self, table) if own[:3] not in gone), *tallies)}
        return replace(self, before_upload=(), **changed)


class Diaries:
    """A scenario has one for each start date, so that a plan for another week does not take this week's figures."""

    def __init__(self, workspace: Workspace) -> None:
        self._kept, self.lock = workspace.kept, threading.RLock()

    def of(self, state: State) -> Diary:
        week = _week(state)
        packed = self._kept.get(state.id, _NAME, week) or (week and self._kept.get(state.id, _NAME))
        return _unpack(packed) if packed else Diary()

    def change(self, state: State, change: Callable[[Diary], Diary]) -> None:
        """A change is made to the latest diary, so two tabs that enter different things lose nothing."""
        with self.lock:
            diary = change(self.of(state))
            packed = vars(diary) | {"plan": diary.plan and STUDY.pack_plan(diary.plan)}
            self._kept.put(state.id, _NAME, packed, _week(state))


def _week(state: State) -> str:
    return str(state.valid().settings.start_date or "")


def _unpack(packed: dict[str, Any]) -> Diary:
    def tallies(rows: list[list[Any]]) -> Tallies:
        return tuple(Tally(*row) for row in rows)

    plain: Any = {part.name: packed[part.name] for part in fields(Diary) if part.name in packed}
    plain |= {name: tuple(value) for name, value in plain.items() if isinstance(value, list)}
    plain |= {name: tallies(packed[name]) for name in _TALLIES}
    return replace(
        Diary(**plain),
        trucks_out=tuple((day, name) for day, name in packed["trucks_out"]),
        before_upload=tuple(map(tallies, packed["before_upload"])),
        plan=packed["plan"] and STUDY.unpack_plan(packed["plan"]),
    )
