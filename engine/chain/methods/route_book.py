"""The best tours known for each day's orders, so that no day is routed twice."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from engine.chain.methods.dispatch import Dispatch, Tour
from engine.chain.methods.orders import Calendar, Day, Order, days_of
from engine.chain.model.calendar import WEEK, Pattern
from engine.chain.model.plan import Plan, Route, Stop
from engine.chain.model.store import exceeds


class Routing(NamedTuple):
    """A day's tours, the units trimmed from each stop, and `Dispatch.day_cost`."""

    tours: tuple[Tour, ...]
    cuts: tuple[Sequence[float], ...]
    cost: float


class RouteBook:
    """Days with the same orders share their tours, within a calendar and from one calendar to the next."""

    def __init__(self, dispatch: Dispatch) -> None:
        self.dispatch = dispatch
        self._best: dict[frozenset[Order], Routing] = {frozenset(): Routing((), (), 0.0)}
        self._routed: set[frozenset[Order]] = {frozenset()}

    def best(self, day: Day) -> Routing | None:
        return self._best.get(frozenset(day.values()))

    def offer(
        self, day: Day, tours: Sequence[Tour], cuts: Sequence[Sequence[float]] | None = None
    ) -> Routing:
        """Keep these tours if they are the day's cheapest so far. By default they get the best trims."""
        key, dispatch = frozenset(day.values()), self.dispatch
        cuts = [dispatch.cuts(tour, day) for tour in tours] if cuts is None else cuts
        routing = Routing(tuple(tours), tuple(cuts), dispatch.day_cost(tours, day, cuts))
        if key not in self._best or exceeds(self._best[key].cost, routing.cost):
            self._best[key] = routing
        return self._best[key]

    def unrouted(self, calendar: Calendar) -> list[Day]:
        """The calendar's different days that have not been through `route_once`."""
        days = {frozenset(day.values()): day for day in days_of(calendar)}
        return [day for key, day in days.items() if key not in self._routed]

    def route_once(self, day: Day, router: Callable[[Day], object]) -> None:
        """Let `router` offer tours for a day, unless those orders have been routed before."""
        if (key := frozenset(day.values())) not in self._routed:
            self._routed.add(key)
            router(day)

    def plan(self, calendar: Calendar) -> Plan:
        """The calendar with the best tours for each of its days, all of which must have some."""
        days = days_of(calendar)
        return Plan(
            len(days), tuple(r for number, day in enumerate(days, 1) for r in self._routes(number, day))
        )

    def _routes(self, number: int, day: Day) -> Iterator[Route]:
        dispatch, routing = self.dispatch, self._best[frozenset(day.values())]
        sites = dispatch.scenario.sites

        def route(vehicle: int, site: int, stops: tuple[Stop, ...]) -> Route:
            return Route(number, sites[dispatch.depot_of[site]].id, dispatch.fleet[vehicle].name, stops)

        def stop(order: Order, cut: float) -> Stop:
            is_full = not cut and order.quantity == dispatch.stores[order.site].quantity(order.selling)
            return Stop(sites[order.site].id, None if is_full else order.routed - cut)

        for order in day.values():
            bulk = dispatch.bulk[order.site]
            if order.direct:
                load = Stop(sites[order.site].id, dispatch.fleet[bulk].capacity)
                yield from [route(bulk, order.site, (load,))] * order.direct
        for tour, cuts in sorted(zip(routing.tours, routing.cuts, strict=True)):
            stops = tuple(stop(day[site], cut) for site, cut in zip(tour.sites, cuts, strict=True))
            yield route(tour.vehicle, tour.sites[0], stops)


def outline(dispatch: Dispatch, plan: Plan) -> tuple[dict[int, tuple[Pattern, int]], list[list[Tour]]]:
    """What a search can take over from a plan, which may come from another scenario.

    That is each regularly served store's pattern and its delay, and each day's tours without direct loads.
    """
    index = dispatch.scenario.index
    rhythms = {}
    for site_id, days in plan.visits().items():
        cycle, site = WEEK if dispatch.weekly else max(plan.days // len(days), 1), index.get(site_id, -1)
        first = tuple(sorted({(day - 1) % cycle for day in days}))
        if site in dispatch.stores and len(days) * cycle == len(first) * plan.days and plan.days % cycle == 0:
            if dispatch.weekly:
                rhythms[site] = Pattern(WEEK, first), 0
            elif len(first) == 1:
                rhythms[site] = Pattern(cycle), first[0]
    types = {truck.name: at for at, truck in enumerate(dispatch.fleet)}
    tours: list[list[Tour]] = [[] for _ in range(plan.days)]
    seen: set[tuple[int, int]] = set()
    for route in sorted(plan.routes, key=lambda route: -len(route.stops)):
        depot, day = index.get(route.depot), (route.day - 1) % plan.days
        stops = dict.fromkeys(index.get(stop.site, -1) for stop in route.stops)
        sites = tuple(
            s for s in stops if s in rhythms and dispatch.depot_of[s] == depot and (day, s) not in seen
        )
        if sites and depot is not None:
            seen.update((day, site) for site in sites)
            vehicle = types.get(route.vehicle, -1)
            tours[day].append(
                Tour(vehicle if vehicle in dispatch.trucks[depot] else dispatch.bulk[sites[0]], sites)
            )
    return rhythms, tours
