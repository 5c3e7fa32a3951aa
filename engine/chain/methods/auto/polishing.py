"""PyVRP on each different day of a calendar, starting from the best tours so far."""

from functools import partial

from engine.chain.methods.dispatch import Dispatch, Tour
from engine.chain.methods.orders import Calendar, Day
from engine.chain.methods.route_book import RouteBook
from engine.solving import Budget, Run, routing
from engine.solving.standing import call_at, slowest_day, trucks_from

_PATIENCE_A_STOP = 10
"""Iterations without a gain, for each stop of the day, after which its routing has converged."""


def polish(book: RouteBook, calendar: Calendar, run: Run) -> None:
    """Route the days that have not been routed yet. They share the run's time by their stops."""
    days = book.unrouted(calendar)
    stops_left = sum(map(len, days))
    for day in days:
        if run.done():
            return
        book.route_once(day, partial(_route_day, book, run.part(len(day) / stops_left)))
        stops_left -= len(day) if run.budget.seconds else 0


def _route_day(book: RouteBook, run: Run, day: Day) -> None:
    """Depot by depot, since a store keeps its depot. Each may use the shared trucks that the others leave."""
    dispatch = book.dispatch
    for depot in dispatch.trucks:
        routed = book.best(day)
        assert routed is not None
        own = [tour for tour in routed.tours if dispatch.depot_of[tour.sites[0]] == depot]
        others = [tour for tour in routed.tours if tour not in own]
        share = sum(len(tour.sites) for tour in own) / len(day)
        budget = Budget(seconds=run.budget.seconds * share) if run.budget.seconds and own else run.budget
        if own and (tours := _reroute(dispatch, day, own, others, run.part(1.0, budget=budget))):
            book.offer(day, [*others, *tours])


def _reroute(dispatch: Dispatch, day: Day, own: list[Tour], others: list[Tour], run: Run) -> list[Tour]:
    depot, taken = dispatch.depot_of[own[0].sites[0]], dispatch.trucks_used(others, day)
    scenario, types = dispatch.scenario, dispatch.trucks[depot]
    fleet = [
        trucks_from(scenario, depot, dispatch.fleet[at], dispatch.fleet[at].fleet_size - taken[at])
        for at in types
    ]
    calls: list[routing.Call] = []
    start = []
    for tour in own:
        start.append(
            routing.Tour(types.index(tour.vehicle), tuple(range(len(calls), len(calls) + len(tour.sites))))
        )
        for site, cut in zip(tour.sites, dispatch.cuts(tour, day), strict=True):
            # PyVRP rounds loads up, so a truck that was trimmed to the brim needs a little room.
            load = (day[site].routed - cut) * (0.999 if dispatch.excess(tour, day) else 1)
            calls.append(call_at(scenario, depot, site, load, scenario.sites[site].unloading_minutes(load)))
    if any(
        sum(tour.trucks == at for tour in start) > max(trucks.count, 0) for at, trucks in enumerate(fleet)
    ):
        start = []
    patience = _PATIENCE_A_STOP * len(calls)
    minutes = scenario.times(slowest_day(scenario)) if dispatch.timed else None
    tours = routing.route_calls(
        calls, fleet, scenario.distance, run, minutes=minutes, start=start, patience=patience
    )
    if sum(len(tour.calls) for tour in tours) < len(calls):
        return []
    return [Tour(types[tour.trucks], tuple(calls[at].site for at in tour.calls)) for tour in tours]
