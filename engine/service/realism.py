"""Giving a scenario the realistic choices: demand that varies, and trade that goes on after the last day."""

from dataclasses import replace

import numpy as np

from engine.scenario import Listing, Scenario


def lacks_spread(scenario: Scenario) -> bool:
    return not scenario.goods.demand_sd.any()


def is_realistic(scenario: Scenario) -> bool:
    settings = scenario.settings
    return settings.uncertain_demand and settings.ending != "free" and not lacks_spread(scenario)


def made_realistic(scenario: Scenario, spread: float) -> Scenario:
    """An ending that was chosen stays. `spread` is a share of a day's demand, for a scenario that has none."""
    settings = scenario.settings
    ending = "continue" if settings.ending == "free" else settings.ending
    spread_out = _with_spread(scenario, spread) if lacks_spread(scenario) else scenario
    return replace(spread_out, settings=replace(settings, uncertain_demand=True, ending=ending))


def _with_spread(scenario: Scenario, share: float) -> Scenario:
    """Of each shelf's mean demand on the days that it has any, where the planner can see and refine it."""
    goods, sites = scenario.goods, list(scenario.sites)
    usual = goods.demand.sum(axis=-1) / np.maximum(np.count_nonzero(goods.demand, axis=-1), 1)
    rows = {(goods.index.get(row.product, 0), scenario.index[row.site]): row for row in scenario.assortment}
    for store, product in np.argwhere(usual.T > 0).tolist():
        units = float(f"{share * usual[product, store]:.3g}")
        if len(goods.ids) > 1 or (product, store) in rows:
            row = rows.get((product, store), Listing(sites[store].id, goods.ids[product]))
            rows[product, store] = replace(row, demand_sd=units)
        else:
            sites[store] = replace(sites[store], demand_sd=units)
    return replace(scenario, sites=tuple(sites), assortment=tuple(rows.values()))
