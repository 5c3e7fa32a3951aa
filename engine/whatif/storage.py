"""Each store's storage, chosen together with the deliveries."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from engine.delivery.study import storage
from engine.scenario import NO_LIMIT, Scenario
from engine.solving import Budget, Result, Watch
from engine.studies import cost_plan, run_study
from engine.whatif.methods import Stages

Sizes = Mapping[str, float]
"""Storage by store id."""

_OF_TODAYS = (0.6, 0.8, 1.3, 2.0)
_OF_THE_BEST = (0.9, 1.15)
SEARCHES = 1 + len(_OF_TODAYS) + len(_OF_THE_BEST)


@dataclass(frozen=True)
class Sized:
    """The best plan found with today's storage, and the best with storage of its own."""

    today: Result
    best: Result

    @property
    def sizes(self) -> Sizes:
        return sizes_of(self.best.scenario)


def sizes_of(scenario: Scenario) -> Sizes:
    """Only of the stores whose storage is limited. The others pay no rent."""
    stores = (scenario.sites[store] for store in scenario.active("store"))
    return {store.id: store.storage_capacity for store in stores if store.storage_capacity < NO_LIMIT}


def with_sizes(scenario: Scenario, sizes: Sizes) -> Scenario:
    """Whole sizes in place of odd ones must not change whether goods move in whole units."""
    sites = [
        replace(site, storage_capacity=sizes.get(site.id, site.storage_capacity)) for site in scenario.sites
    ]
    sized = replace(scenario, sites=tuple(sites))
    if sized.whole_units == scenario.whole_units:
        return sized
    return replace(sized, settings=replace(sized.settings, whole_units=scenario.whole_units))


def size_storage(
    planned: Result, options: Mapping[str, Any], budget: Budget, *, watch: Watch, workers: int | None = None
) -> Sized:
    """Plan with less storage and with more, cut each store to what that plan needs there, and keep the best.

    `options` are those that a search must keep, such as locks. Each search has the whole budget.
    """
    stages = Stages(watch, SEARCHES)

    def searched(start: Result, factor: float) -> Result:
        if not stages.begin("Trying other sizes"):
            return start
        scenario = _scaled(start.scenario, factor)
        how: dict[str, Any] = {"starts": {None: start.plan}, "options": options, "watch": stages.inner}
        return run_study("delivery", scenario, budget=budget, workers=workers, **how)[None]

    today = _best(planned, searched(planned, 1.0))
    best = _best(today, _cut(today), *(_cut(searched(today, factor)) for factor in _OF_TODAYS))
    return Sized(today, _best(best, *[_cut(searched(best, factor)) for factor in _OF_THE_BEST]))


def _best(*results: Result) -> Result:
    """The first among equals."""
    return max(results, key=lambda each: (each.feasible, round(each.accounts.merit, 6)))


def _scaled(scenario: Scenario, factor: float) -> Scenario:
    if factor == 1:
        return scenario
    sizes = {
        store: max(float(math.ceil(size * factor)), scenario.site(store).min_stock)
        for store, size in sizes_of(scenario).items()
    }
    return with_sizes(scenario, sizes)


def _cut(result: Result) -> Result:
    needed = storage(result.accounts).dropna(subset="storage")
    sizes = dict(zip(needed["site"], needed["recommended"].tolist(), strict=True))
    return cost_plan("delivery", with_sizes(result.scenario, sizes), result.plan, method=result.method)
