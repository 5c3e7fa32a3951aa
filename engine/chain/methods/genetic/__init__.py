"""`genetic`: Liao's algorithms for the franchise (section 5.1) and the regular chain (section 5.2).

A franchise's stores fix the calendar, and HAGA routes each day. For a regular chain an upper layer evolves
the stores' cycles, and a lower layer routes them and tries the oddment modification. As in the paper, every
store is first served on day 1. An iteration is a generation of the upper layer, or of HAGA in a franchise.

Departures from the paper:
- Fitness is the ledger's profit, not equation 45, which books spoiled units as sold.
- The paper does not say how the upper layer starts, crosses or mutates. It starts from random cycles and from
  those where all stores share one, crosses uniformly, and mutates by drawing a cycle again.
- A calendar is first routed by HAGA's two seeds alone. HAGA itself runs only if shorter routes could make
  it the best so far; otherwise the time limit would be over within a few generations.
- The paper has no closed days. With them, a gene picks one of a store's weekly patterns, on its earliest days.
"""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace

from deap import tools

from engine.chain.methods.dispatch import LEAST_SHARE, Dispatch, Tour
from engine.chain.methods.genetic.route_evolution import Chromosome, DayRouter, evolve_routes, select
from engine.chain.methods.options import Haga, UpperLayer
from engine.chain.methods.orders import Calendar, Day, Rhythm, check_size, days_of, length_of, stops_in
from engine.chain.methods.route_book import RouteBook, outline
from engine.chain.model.accounts import ChainAccounts
from engine.chain.model.comparison import standing
from engine.chain.model.franchisee import habits_that_fit
from engine.chain.model.ledger import ledger
from engine.chain.model.needs import franchise_patterns
from engine.chain.model.plan import FRANCHISE, MAX_CALENDAR_DAYS, MAX_STOPS, Plan
from engine.scenario import Scenario
from engine.solving import Found, Run
from engine.solving.evolution import seeded
from engine.solving.options import record_of
from engine.solving.standing import TRIP_LINES

_ROUTING_GAIN = 0.1
"""The share of its seeds' transport cost that HAGA is taken to be able to save."""


def solve(scenario: Scenario, run: Run) -> Found[Plan]:
    dispatch = Dispatch(scenario, run.mode)
    with seeded(run):
        if run.mode == FRANCHISE:
            haga = record_of(Haga, run.options)
            generations = min(haga.generations, run.budget.iterations or haga.generations)
            layer = LowerLayer(dispatch, run, replace(haga, generations=generations))
            rhythms = [dispatch.rhythm(site, min(own)) for site, own in franchise_patterns(scenario).items()]
            check_size(rhythms)
            layer.evaluate(dict.fromkeys(rhythms, 0))
        else:
            layer = LowerLayer(dispatch, run, Haga())
            _evolve_cycles(layer, record_of(UpperLayer, run.options))
    assert layer.best is not None
    unstaggered = (
        "The paper's method serves every store on day 1. The FreshRoute search can spread the first days."
    )
    return Found(layer.best[0], notes=(unstaggered,) * scenario.settings.stagger)


def oddment_cuts(dispatch: Dispatch, tour: Tour, day: Day) -> list[float]:
    """Step (5): take a truck's surplus from the stores with the lowest shortage cost, the largest first."""
    surplus, cuts = dispatch.excess(tour, day), {}
    for site in sorted(tour.sites, key=lambda site: (dispatch.stores[site].shortage_cost, -day[site].routed)):
        cuts[site] = min(surplus, (1 - LEAST_SHARE) * day[site].routed)
        surplus -= cuts[site]
    return [cuts[site] for site in tour.sites]


class LowerLayer:
    """Routes and costs calendars, and keeps the best."""

    def __init__(self, dispatch: Dispatch, run: Run, haga: Haga) -> None:
        self.dispatch, self.run, self.haga, self.book = dispatch, run, haga, RouteBook(dispatch)
        self.best: tuple[Plan, ChainAccounts] | None = None
        self.generation = 0
        self.started = outline(dispatch, run.start) if run.start else ({}, [])

    def evaluate(self, calendar: Calendar) -> ChainAccounts:
        for day in days_of(calendar):
            if self.book.best(day) is None:
                self._route(day, evolve=False)
        accounts = self._cost(calendar)
        broken, profit = standing(accounts)
        hope = broken, profit + _ROUTING_GAIN * sum(accounts.costs[line] for line in TRIP_LINES)
        if self.best and (hope >= standing(self.best[1]) or not self.best[1].feasible):
            for day in self.book.unrouted(calendar):
                if not self.run.done():
                    self.book.route_once(day, self._route)
            accounts = self._cost(calendar)
        return accounts

    def _cost(self, calendar: Calendar) -> ChainAccounts:
        plan = self.book.plan(calendar)
        accounts = ledger(self.dispatch.scenario, plan, self.dispatch.mode)
        if self.best is None or standing(accounts) > standing(self.best[1]):
            self.best = plan, accounts
        best = self.best[1]
        self.run.report(best.profit, best.cost, self.generation, feasible=best.feasible)
        return accounts

    def _route(self, day: Day, *, evolve: bool = True) -> None:
        """Steps (2) to (5). The book keeps the modified routes only if they earn more."""
        for slack in (0.0, *self._oddment_slack(day)):
            router = DayRouter(self.dispatch, day, slack)
            known: list[Sequence[Tour]] = [routing.tours for routing in [self.book.best(day)] if routing]
            known += [t for t in self.started[1] if {site for tour in t for site in tour.sites} == set(day)][
                :1
            ]
            seeds = [router.savings(), router.nearest_neighbour(), *map(router.genes, known)]
            if evolve:
                tours = evolve_routes(router, seeds, self.haga, self.run.done)
            else:
                tours = router.tours(min(seeds, key=router.cost))
            self.book.offer(day, tours, [oddment_cuts(self.dispatch, tour, day) for tour in tours])

    def _oddment_slack(self, day: Day) -> Iterator[float]:
        """Step (4): ΔG, if a depot's load for the day is at most that much above whole truckloads."""
        dispatch = self.dispatch
        for depot, capacity in dispatch.largest.items():
            load = math.fsum(order.routed for order in day.values() if dispatch.depot_of[order.site] == depot)
            if load > capacity and 0 < load % capacity <= dispatch.trim_limit:
                yield dispatch.trim_limit if math.isfinite(dispatch.trim_limit) else load % capacity
                return


class _Cycles:
    """The upper layer's chromosome has a gene for each store: its cycle, or the rank of its weekly pattern."""

    def __init__(self, layer: LowerLayer) -> None:
        self.layer, self.dispatch = layer, layer.dispatch
        self.patterns = {
            site: [min(habit.patterns) for habit in habits_that_fit(store)]
            for site, store in self.dispatch.stores.items()
        }
        self.longest = list(map(len, self.patterns.values()))
        self._costs: dict[tuple[int, ...], float] = {}
        check_size(self._rhythms([1] * len(self.longest)))

    def first_population(self, size: int) -> list[Sequence[int]]:
        started = {site: pattern for site, (pattern, _) in self.layer.started[0].items()}
        genes = [
            own.index(started[s]) + 1 if started.get(s) in own else 1 for s, own in self.patterns.items()
        ]
        known = [genes] if started else []
        known += [
            [cycle] * len(self.longest) for cycle in range(1, min(max(self.longest), size // 4 + 1) + 1)
        ]
        known = [list(map(min, genes, self.longest)) for genes in known]
        return [
            *known,
            *([random.randint(1, most) for most in self.longest] for _ in range(size - len(known))),
        ]

    def scored(self, genes: Sequence[int]) -> Chromosome:
        """Lower is better, so the cost is the profit forgone, with a penalty for each broken rule."""
        if (key := tuple(genes)) not in self._costs:
            self._costs[key] = math.inf
            days = length_of(calendar := dict.fromkeys(self._rhythms(genes), 0))
            in_time = self.layer.best is None or not self.layer.run.done()
            if in_time and days <= MAX_CALENDAR_DAYS and stops_in(calendar, days) <= MAX_STOPS:
                broken, profit = standing(self.layer.evaluate(calendar))
                self._costs[key] = -profit - self.dispatch.penalty * broken
        chromosome = Chromosome(genes)
        chromosome.fitness.values = (self._costs[key],)
        return chromosome

    def _rhythms(self, genes: Sequence[int]) -> list[Rhythm]:
        """Full deliveries (equation 23), or what the storage holds where not even a day's fits."""
        return [
            self.dispatch.rhythm(site, self.patterns[site][gene - 1], store.storage)
            for (site, store), gene in zip(self.dispatch.stores.items(), genes, strict=True)
        ]


def _evolve_cycles(layer: LowerLayer, upper: UpperLayer) -> None:
    """Steps 1 to 5 of the upper layer."""
    cycles, idle = _Cycles(layer), 0
    population = [cycles.scored(genes) for genes in cycles.first_population(upper.population)]
    while idle < upper.stagnation and not layer.run.done(layer.generation):
        best = min(each.cost for each in population)
        elite, parents = select(population, upper.elite_share)
        children = [list(parent) for parent in parents]
        for one, other in zip(children[::2], children[1::2], strict=False):
            if random.random() < upper.crossover:
                tools.cxUniform(one, other, indpb=0.5)
        for child in children:
            if random.random() < upper.mutation:
                tools.mutUniformInt(child, low=1, up=cycles.longest, indpb=min(2 / len(child), 1))
        population = elite + [cycles.scored(child) for child in children]
        idle = 0 if min(each.cost for each in population) < best else idle + 1
        layer.generation += 1
