"""Which of `auto`'s two compiled searches a scenario needs. This is asked before anything is compiled."""

import numpy as np

from engine.delivery.model.cargo import WEIGHT, limits, measures
from engine.scenario import NO_LIMIT, Scenario
from engine.scenario.catalogue import Flags

GOODS = "goods"


def variant_of(scenario: Scenario) -> str:
    """Nothing for one product with known demand, which has the quicker search."""
    goods, settings = scenario.goods, scenario.settings
    if settings.uncertain_demand or settings.ending == "repeat" or len(goods.ids) > 1:
        return GOODS
    expires_early = goods.expiring[..., : int(min(goods.shelf_life[0] - 1, scenario.days))].any()
    expires_late = goods.shelf_life[0] <= scenario.days and any(lot.days_left for lot in scenario.stock)
    is_usual = goods.size[0] == 1 and goods.pack[0] == scenario.whole_units
    return GOODS if expires_early or expires_late or not is_usual or binding_limits(scenario).any() else ""


def binding_limits(scenario: Scenario) -> Flags:
    """By limit of a truck, room aside: whether any product takes of it, and any type has an end to it."""
    most = np.array([limits(scenario, vehicle) for vehicle in scenario.fleet])
    return np.asarray((most < NO_LIMIT).any(axis=0) & measures(scenario).use.any(axis=1))[WEIGHT:]
