"""The days on which a store can be visited, and those by which it must be. Days count from 0.

`max_days_between_visits` asks for a visit in every span of so many days. A span in which the store never both
sells and can be served is excused. In a cycle the spans go round its end; otherwise they end within the plan.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import numpy.typing as npt

from engine.delivery.model.fleet import TOLERANCE, trucks_for
from engine.delivery.model.plan import Route
from engine.scenario import NO_LIMIT, Floats, Scenario
from engine.scenario.catalogue import Flags
from engine.scenario.usage import counts_by_day


def delivery_days(scenario: Scenario) -> Flags:
    """By site and day: whether the store and its depot are open, and a truck that may call is at work."""
    is_open, by_day = np.zeros(scenario.demand.shape, dtype=bool), counts_by_day(scenario)
    for store, depot in scenario.depot_of.items():
        off_some_days = by_day and bool(trucks_for(scenario, store))
        is_open[store] = [
            not (
                scenario.is_closed(store, day)
                or scenario.is_closed(depot, day)
                or (off_some_days and not trucks_for(scenario, store, day))
            )
            for day in range(scenario.days)
        ]
    return is_open


def least_delivery(scenario: Scenario) -> Floats:
    """By product and site: the least that a baseline brings to make a visit count; 0 of what the store never sells."""
    goods = scenario.goods
    sold = goods.demand.mean(axis=-1)
    return np.where(goods.pack[:, None] > 0, goods.pack[:, None], (sold / 100).round(9) + 10 * TOLERANCE) * (
        sold > 0
    )


def visited(scenario: Scenario, routes: Iterable[Route]) -> Flags:
    """By site and day. Under uncertain demand a top-up counts, though at mean demand it may bring nothing."""
    flags, is_uncertain = np.zeros(scenario.demand.shape, dtype=bool), scenario.settings.uncertain_demand
    for route in (route for route in routes if 1 <= route.day <= scenario.days):
        for stop in (stop for stop in route.stops if stop.site in scenario.index):
            if stop.quantity > TOLERANCE or (is_uncertain and any(load.top_up_to for load in stop.loads)):
                flags[scenario.index[stop.site], route.day - 1] = True
    return flags


def visit_spans(scenario: Scenario) -> dict[int, list[range]]:
    """By store with a limit: the spans that each need a visit, in order. A cycle's days go on past its last."""
    stores = [at for at in scenario.depot_of if scenario.sites[at].max_days_between_visits != NO_LIMIT]
    if not stores:
        return {}
    counts = np.tile(delivery_days(scenario) & (scenario.demand > 0), 2).tolist()
    return {
        store: [span for span in _spans(scenario, store) if any(counts[store][span.start : span.stop])]
        for store in stores
    }


def _spans(scenario: Scenario, store: int) -> Iterator[range]:
    site, days = scenario.sites[store], scenario.days
    most = int(site.max_days_between_visits)
    if scenario.settings.ending == "repeat":
        return (range(first, first + min(most, days)) for first in range(days))
    ends = range(max(most - int(site.days_since_visit or 1), 0), days)
    return (range(max(last + 1 - most, 0), last + 1) for last in ends)


def next_visit_by(scenario: Scenario) -> npt.NDArray[np.int64]:
    """The same rule for a search: `[site, day + 1]` is the latest day for the visit after one on `day`.

    `[site, 0]` is that for the first visit. Twice the plan's days means that none is due. Only a cycle has other
    values past its last day, which stand for the next round.
    """
    days = scenario.days
    due = np.full((len(scenario.sites), days + 1), 2 * days, dtype=np.int64)
    for store, spans in visit_spans(scenario).items():
        for span in reversed(spans):
            due[store, : span.start + 1] = span[-1]
        if spans and scenario.settings.ending == "repeat":
            due[store] = np.minimum(due[store], np.minimum(due[store, 0], np.arange(-1, days)) + days)
    return due
