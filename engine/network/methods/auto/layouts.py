"""Layouts: which depots are open and on which plants. Their neighbours, and a quick estimate of their cost."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import takewhile

import numpy as np

from engine.network.methods.auto.model import Model
from engine.network.methods.candidates import Candidates
from engine.network.model.trips import over
from engine.scenario import Floats
from engine.solving import Run

Layout = tuple[int, ...]
"""Each depot's plant, or `SHUT`."""
SHUT = -1

_SWAP_WITH = 10
_COUNTS_PAST_BEST = 8
_MOST_ESTIMATED, _SHORTLISTED = 200_000, 8
"""Openings times stores up to which every opening is estimated, and the depots that are beyond that."""


def open_depots(layout: Layout) -> list[int]:
    return [depot for depot, plant in enumerate(layout) if plant != SHUT]


def _changed(layout: Layout, changes: dict[int, int]) -> Layout:
    return tuple(changes.get(depot, plant) for depot, plant in enumerate(layout))


class Layouts:
    """The layouts of one scenario. The estimate only orders them: real routes decide."""

    def __init__(self, candidates: Candidates, model: Model) -> None:
        self.candidates, self.model = candidates, model
        self.depots, stores = len(candidates.depots), len(candidates.stores)
        self.can_serve = [bool(candidates.vehicles_at(d)) and model.most[d] > 0 for d in range(self.depots)]
        self._free = [d for d in range(self.depots) if self.can_serve[d] and not candidates.forced[d]]
        self._plants = [candidates.plants_for(depot) for depot in range(self.depots)]
        self._nearest = np.argsort(model.distance[stores:, stores:], axis=1, kind="stable").tolist()
        self._delivery = (candidates.direct_costs + candidates.out_of_reach) / model.demand[:, None]
        self.estimate = cache(self._estimate)

    def opened(self, layout: Layout) -> list[int]:
        """The suppliers that are open: the depots, then the plants."""
        forced = self.candidates.forced[self.depots :]
        return open_depots(layout) + [
            self.depots + at for at, must in enumerate(forced) if must or at in layout
        ]

    def forced(self) -> Layout:
        return tuple(self._plants[d][0] if self.candidates.forced[d] else SHUT for d in range(self.depots))

    def openings(self, layout: Layout, among: Iterable[int] | None = None) -> Iterator[Layout]:
        for depot in self._free if among is None else among:
            if layout[depot] == SHUT:
                yield from (_changed(layout, {depot: plant}) for plant in self._plants[depot])

    def neighbours(self, layout: Layout) -> Iterator[Layout]:
        """Open a depot, close one, swap one for a near one, or send one depot or all of a plant's to another."""
        yield from self.openings(layout)
        for depot in open_depots(layout):
            yield from (_changed(layout, {depot: p}) for p in self._plants[depot] if p != layout[depot])
            if depot in self._free:
                yield _changed(layout, {depot: SHUT})
                shut = [
                    other for other in self._nearest[depot] if layout[other] == SHUT and other in self._free
                ]
                for other in shut[:_SWAP_WITH]:
                    yield from (
                        _changed(layout, {depot: SHUT, other: plant}) for plant in self._plants[other]
                    )
        for plant in sorted(set(layout) - {SHUT}):
            for other in range(len(self.candidates.plants)):
                yield _changed(
                    layout,
                    {d: other for d, own in enumerate(layout) if own == plant and other in self._plants[d]},
                )

    def seeds(self, run: Run) -> list[Layout]:
        """A promising layout for each number of depots, best first: add the best depot, then swap while it pays."""
        path = [self.forced()]
        while more := list(self.openings(path[-1], self._shortlist(path[-1], run))):
            path.append(min(more, key=self.estimate))
            best = min(path, key=self.estimate)
            past = len(path) - 1 - path.index(best)
            if not self.estimate(best)[0] and past >= (1 if run.done() else _COUNTS_PAST_BEST):
                break
        # From one short of the best outwards: swaps may make room in fewer depots, which saves most.
        centre = path.index(min(path, key=self.estimate)) - 0.4
        nearest_first = sorted(range(len(path)), key=lambda at: abs(at - centre))[: 2 * _COUNTS_PAST_BEST]
        return sorted({self._descend(path[at], run): None for at in nearest_first}, key=self.estimate)

    def _shortlist(self, layout: Layout, run: Run) -> list[int]:
        """The depots to try next: all, or in a large case those that would save most if none were ever full."""
        model, shut = self.model, [depot for depot in self._free if layout[depot] == SHUT]
        if sum(len(self._plants[depot]) for depot in shut) * len(model.demand) <= _MOST_ESTIMATED:
            return shut
        per_unit = self._delivery + model.inbound.min(axis=1)
        now = per_unit[:, open_depots(layout)].min(axis=1, initial=np.inf)
        costs = model.demand @ np.minimum(per_unit[:, shut], now[:, None]) + model.opening[shut]
        return [shut[at] for at in costs.argsort(kind="stable")[: 1 if run.done() else _SHORTLISTED].tolist()]

    def _descend(self, layout: Layout, run: Run) -> Layout:
        while not run.done():
            swaps = (each for each in self.neighbours(layout) if each.count(SHUT) == layout.count(SHUT))
            best = min(takewhile(lambda _: not run.done(), swaps), key=self.estimate, default=layout)
            if self.estimate(best) >= self.estimate(layout):
                break
            layout = best
        return layout

    def _estimate(self, layout: Layout) -> tuple[float, float]:
        """The units a day by which the layout cannot keep the limits on throughput; then its cost a day."""
        model, opened, most = self.model, self.opened(layout), self.candidates.most_on_average
        depots = [depot for depot in open_depots(layout) if self.can_serve[depot]]
        plants = [layout[depot] for depot in depots]
        must, all_demand = model.demand[model.worth == np.inf].sum(), model.demand.sum()
        room = sum(
            min(most[self.depots + plant], most[depots][np.equal(plants, plant)].sum())
            for plant in set(plants)
        )
        least = max(
            model.least[[site for site in opened if (site < self.depots) == role]].sum()
            for role in (True, False)
        )
        short = float(f"{max(over(must, room), over(least, all_demand)):.9g}")
        fixed = model.opening[opened].sum()
        if not depots:
            return short, float(fixed + model.worth.sum())
        per_unit = self._delivery[:, depots] + model.inbound[depots, plants]
        # Stock costs grow with the square root of a site's flow, here an even share.
        stock = (
            model.stock[opened, -1, -1]
            / np.where(np.less(opened, self.depots), len(depots), len(set(plants))) ** 0.5
        )
        limits = np.full(len(depots), np.inf) if short else most[depots]
        return short, float(
            fixed + stock.sum() + _transport(per_unit, model.worth / model.demand, model.demand, limits)
        )


def _transport(per_unit: Floats, worth: Floats, demand: Floats, most: Floats) -> float:
    """A floor under the cost of supplying the stores: raise each overfull depot's toll until enough of them leave."""
    costs = np.column_stack([per_unit, np.minimum(worth, 100 * per_unit.max() + 1)])
    tolls = 0.0
    for _ in range(3 * len(most)):
        choice = costs.argmin(axis=1)
        extra = np.bincount(choice, demand, len(most) + 1)[:-1] - most
        depot = int(extra.argmax())
        if extra[depot] <= 1e-9:
            break
        own = costs[choice == depot]
        regret = np.partition(own, 1, axis=1)[:, 1] - own[:, depot]
        order = regret.argsort()
        last = min(np.searchsorted(demand[choice == depot][order].cumsum(), extra[depot]), len(order) - 1)
        toll = regret[order[last]] * (1 + 1e-9) + 1e-12
        costs[:, depot] += toll
        tolls += toll * most[depot]
    return float(costs.min(axis=1) @ demand - tolls)
