"""The stores' choices in one period, as the arrays of the compiled search."""

import numpy as np
from numpy.typing import NDArray

from engine.chain.methods.auto.arrays import Ints, Menu
from engine.chain.methods.auto.periods import Choices, Period
from engine.chain.methods.orders import Rhythm
from engine.chain.model.calendar import Pattern
from engine.kernels.strings import NONE


class Layout:
    """A period's menu, with a day that stands for each slot, and the rhythm behind each site and pattern.

    A rhythm that may be put off takes a run of patterns, one for each delay.
    """

    def __init__(self, choices: Choices, period: Period) -> None:
        self._choices, dispatch = choices, choices.dispatch
        self._first: dict[tuple[Pattern, bool], int] = {}
        self._columns: dict[tuple[int, int, bool], int] = {}
        self._rows: list[Ints] = []
        self._delays: list[int] = []
        self._rhythms: dict[tuple[int, int], Rhythm] = {}
        for site in dispatch.stores:
            offered = choices.within(site, period.days)
            for position, rhythm in enumerate(offered):
                key = rhythm.pattern, position > 0 and offered[position - 1].pattern == rhythm.pattern
                if key not in self._first:
                    self._add_patterns(*key, period.days)
                self._rhythms[site, self._first[key]] = rhythm
        by_day = np.array(self._rows)
        _, days, weights = np.unique(by_day, axis=1, return_index=True, return_counts=True)
        self.days: list[int] = days.tolist()

        sites, column = len(dispatch.scenario.sites), np.ascontiguousarray(by_day[:, days])
        shape = sites, len(self._columns)
        self.menu = Menu(
            weight=weights.astype(float),
            column=column,
            visits=_listed(column != NONE),
            offered=np.zeros((0, 0, 0), dtype=np.int64),
            cost=np.full((sites, len(column)), np.inf),
            routed=np.zeros(shape),
            direct=np.zeros(shape, dtype=np.int64),
            unloading=np.zeros(shape),
            unit_worth=np.zeros(shape),
        )
        self.menu = self.menu._replace(offered=self._fill(period))

    def _add_patterns(self, pattern: Pattern, is_second: bool, days: int) -> None:
        self._first[pattern, is_second] = len(self._rows)
        row = np.full(pattern.days, NONE, dtype=np.int64)
        for gap in pattern.gaps():
            row[gap[0]] = self._columns.setdefault((*gap, is_second), len(self._columns))
        for delay in range(self._choices.delays(pattern)):
            self._rows.append(np.tile(np.roll(row, delay), days // pattern.days))
            self._delays.append(delay)

    def _fill(self, period: Period) -> Ints:
        """Enter each store's orders and costs. Returns the columns on offer, by site and slot."""
        menu, choices, dispatch = self.menu, self._choices, self._choices.dispatch
        sites, has = dispatch.scenario.sites, np.zeros(menu.routed.shape, dtype=bool)
        holding = {
            (depot, days): sites[depot].holding_cost * np.reshape(waits, (-1, days)).sum(0)
            for depot, waits in zip(dispatch.trucks, period.waits, strict=True)
            for days in {pattern.days for pattern, _ in self._first}
        }
        for (site, first), rhythm in self._rhythms.items():
            waiting, delays = holding[dispatch.depot_of[site], rhythm.days], choices.delays(rhythm.pattern)
            cost = -choices.rhythms[site][rhythm] * (period.days // rhythm.days)
            for day, order in rhythm.visits:
                cost, at = cost + waiting[day : day + delays] * order.quantity, (site, self._rows[first][day])
                if not has[at]:
                    has[at], menu.routed[at], menu.direct[at] = True, order.routed, order.direct
                    menu.unloading[at] = sites[site].unloading_minutes(order.routed)
                    if dispatch.trim_limit and (cut := order.routed / 20):
                        menu.unit_worth[at] = max(dispatch.loss(order, cut) / cut, 0.0)
            menu.cost[site, first : first + delays] = cost
        due = np.array([(menu.column == each).any(axis=0) for each in range(len(self._columns))]).T
        return _listed(has[:, None, :] & due)

    def chosen(self, site: int, pattern: int) -> tuple[Rhythm, int]:
        """The rhythm and the delay that a pattern stands for."""
        return self._rhythms[site, pattern - self._delays[pattern]], self._delays[pattern]

    def find(self, site: int, pattern: Pattern, delay: int) -> int | None:
        """A store's pattern for these days, if it is on offer."""
        first = self._first.get((pattern, False), NONE)
        return (
            first + delay
            if (site, first) in self._rhythms and delay < self._choices.delays(pattern)
            else None
        )

    def menu_without(self, banned: tuple[Rhythm, int] | None) -> Menu:
        if not banned or (found := self.find(banned[0].site, banned[0].pattern, banned[1])) is None:
            return self.menu
        cost = self.menu.cost.copy()
        cost[banned[0].site, found] = np.inf
        return self.menu._replace(cost=cost)


def _listed(marks: NDArray[np.bool_]) -> Ints:
    """Along the last axis, the positions that are marked, and then NONE at least once."""
    counts, marked = marks.sum(axis=-1), np.nonzero(marks)
    listed = np.full((*counts.shape, counts.max() + 1), NONE, dtype=np.int64)
    listed[np.arange(listed.shape[-1]) < counts[..., None]] = marked[-1]
    return listed
