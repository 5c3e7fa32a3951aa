"""A day by a planner's rule of thumb: each shelf is topped up to a given level, on good routes."""

import numpy as np

from engine.delivery.methods.day_routing import route_day
from engine.delivery.methods.quantities import lacking
from engine.delivery.model.depots import most_made
from engine.delivery.model.packs import packs_down
from engine.delivery.model.plan import Plan
from engine.delivery.model.production import with_production
from engine.scenario import Floats, Scenario
from engine.solving import Run

_UNTIL_THE_LIMIT = 0
"""As a router's patience."""


def first_day_by_rule(scenario: Scenario, run: Run) -> Plan:
    """The scenario's demand stands for the levels. A delivery also covers the following days that can have none."""
    units = _within_supply(scenario, lacking(scenario)[..., 0])
    orders = {store: units[:, store] for store in np.flatnonzero(units.any(axis=0)).tolist()}
    return with_production(scenario.continued(1), route_day(scenario, 0, orders, run, _UNTIL_THE_LIMIT))


def _within_supply(scenario: Scenario, units: Floats) -> Floats:
    """A depot that is short of a product shares it out in proportion. `units` is by product and site."""
    goods, units, most = scenario.goods, units.copy(), most_made(scenario)
    for depot in np.flatnonzero(goods.stocked.any(axis=0)).tolist():
        stores = [store for store, own in scenario.depot_of.items() if own == depot]
        wanted, held = units[:, stores].sum(axis=1), (goods.initial_stock + goods.daily_supply)[:, depot]
        made = np.clip(wanted - held, 0.0, most[:, depot])
        if (room := goods.size @ made) > goods.daily_room[depot]:
            made *= goods.daily_room[depot] / room
        for product in np.flatnonzero(goods.stocked[:, depot] & (held + made < wanted)).tolist():
            shares = units[product, stores].cumsum() * (held + made)[product] / wanted[product]
            # Rounded along the stores, so that no more than a pack stays behind.
            units[product, stores] = np.diff(packs_down(shares, goods.pack[product]), prepend=0.0)
    return units
