"""The morning's work: reporting what has happened, and getting today's plan.

An action works on the latest diary. One that closes a day names the day that the planner saw.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from engine.delivery.study import STUDY, Change, Replanned
from engine.files.sheet import Findings
from engine.files.source import Files
from engine.files.tallies import Tally, read_tallies
from engine.replanning import unreported
from engine.scenario import InputError, Problem
from engine.scenario.limits import MAX_AMOUNT
from engine.service.analyses import Analysis, Outcome
from engine.service.delivery import locks_of
from engine.service.desk import Desk
from engine.service.diary import Diary
from engine.service.scenarios import State
from engine.service.today import Morning, morning
from engine.solving import Budget, Violation
from engine.workspace import ConflictError

__all__ = ["CHANGE_COST", "Change", "Morning", "Mornings", "Replanned", "Tally", "Violation"]

CHANGE_COST = "morning.change_cost"
"""The name of the planner's choice, which holds over the scenario's setting."""


@dataclass(frozen=True)
class Mornings:
    """Of one state of a scenario."""

    desk: Desk
    state: State

    def now(self) -> Morning:
        if (standing := self.desk.plans.standing(self.state, STUDY.name)) is None:
            raise InputError("There is no delivery plan yet.")
        answer, diary = standing.answer, self.desk.diaries.of(self.state)
        return morning(self.state.valid(), answer.results[None], locks_of(answer), diary)

    def change_cost(self) -> float:
        chosen = self.desk.drafts.choices(self.state.id).get(CHANGE_COST)
        return self.now().usual_change_cost if chosen is None else float(chosen)

    def repair(self, budget: Budget | None = None) -> Analysis[Replanned]:
        return self.now().repair(self.change_cost(), budget)

    def search(self, budget: Budget | None = None) -> None:
        if not self.now().is_over:
            self.desk.analyses.start(self.state, self.repair(budget))

    def outcome(self) -> Outcome[Replanned]:
        return (
            Outcome(None, None)
            if self.now().is_over
            else self.desk.analyses.outcome(self.state, self.repair())
        )

    def enter(self, table: str, figures: Mapping[tuple[int, str, str], float | None]) -> None:
        """`sales` or `counts` by day, site and product. None takes a figure back."""
        _check(units for units in figures.values() if units is not None)
        given = [Tally(*key, units) for key, units in figures.items() if units is not None]
        self.desk.diaries.change(self.state, lambda diary: diary.with_tallies(table, given, figures))

    def upload(self, table: str, files: Files) -> tuple[int, list[Problem | str]]:
        """Take a file's figures in. Gives their number, and what there is to say about the file."""
        now, findings = self.now(), Findings()
        found = read_tallies(table, files, now.whole, now.past, findings, nightly=True)
        if found:
            self.desk.diaries.change(
                self.state,
                lambda diary: replace(
                    diary.with_tallies(table, found), before_upload=(diary.sales, diary.counts)
                ),
            )
        gaps = unreported(now.whole, self.now().sales, now.past) if table == "sales" else []
        return len(found), [*findings.notes, *findings.warnings, *gaps]

    def undo_upload(self) -> None:
        def undone(diary: Diary) -> Diary:
            sales, counts = diary.before_upload or (diary.sales, diary.counts)
            return replace(diary, sales=sales, counts=counts, before_upload=())

        self.desk.diaries.change(self.state, undone)

    def add_order(self, order: Tally) -> None:
        scenario = self.state.valid()
        _check([order.quantity])
        if not order.quantity:
            raise InputError("Enter the units that are ordered.")
        if not scenario.goods.listed[scenario.goods.index[order.product], scenario.index[order.site]]:
            raise InputError("This store does not sell that product. Add it to the store's assortment first.")
        self._news("orders", order, add=True)

    def remove_order(self, order: Tally) -> None:
        self._news("orders", order, add=False)

    def take_truck_out(self, day: int, vehicle: str) -> None:
        now = self.now()
        for each in now.scenario.fleet if now.past < day <= now.whole.days else ():
            if each.name == vehicle and not each.count_on(day - now.past - 1):
                raise InputError(f"No {vehicle} is left to take out on that day.")
        self._news("trucks_out", (day, vehicle), add=True)

    def bring_truck_back(self, day: int, vehicle: str) -> None:
        self._news("trucks_out", (day, vehicle), add=False)

    def _news(self, kind: str, entry: tuple[Any, ...], *, add: bool) -> None:
        def changed(diary: Diary) -> Diary:
            if entry[0] < diary.today:
                raise InputError("That day is past, and stays as it was.")
            entries = [*getattr(diary, kind), *[entry] * add]
            if not add and entry in entries:
                entries.remove(entry)
            given: Any = {kind: tuple(entries)}
            return replace(diary, **given)

        self.desk.diaries.change(self.state, changed)

    def agree(self, shown: Replanned) -> None:
        """Everyone has been told of the changes that were shown, so later ones are counted from here."""
        with self.desk.diaries.lock:
            now, repaired = self.now(), self.outcome().value
            latest = repaired or now.unchanged
            if (latest.scenario, latest.plan) != (shown.scenario, shown.plan):
                raise ConflictError("Something was entered since these changes were shown.")
            self.desk.diaries.change(self.state, lambda _: now.agreeing(repaired))

    def go_to(self, today: int, seen: int) -> None:
        """Going on closes the day as it was last shown. Going back opens days again, and keeps their figures."""
        with self.desk.diaries.lock:
            now, repaired = self.on(seen), self.outcome().value
            diary, sent = now.agreeing(repaired), [day for day in now.diary.sent if day < min(today, seen)]
            sent += [seen] * (today > seen and bool(repaired or not now.needs_search))
            self.desk.diaries.change(self.state, lambda _: replace(diary, today=today, sent=tuple(sent)))

    def on(self, seen: int) -> Morning:
        """The morning, unless it is no longer that of the day `seen`."""
        if (now := self.now()).past + 1 != seen:
            raise ConflictError("The day was changed in another tab.")
        return now


def _check(amounts: Iterable[float]) -> None:
    if not all(0 <= units <= MAX_AMOUNT for units in amounts):
        raise InputError(f"Enter from 0 to {MAX_AMOUNT:,.0f} units.")
