"""The spread of demand by day, for a study of one product."""

import numpy as np

from engine.scenario.model import Scenario
from engine.scenario.travel import Floats


def spread_by_day(scenario: Scenario) -> Floats | None:
    """The standard deviation by site and day, if a table or a forecast gives it. Products vary independently.

    A `studied` scenario keeps only each site's mean over the days, so this reads its source.
    """
    given = scenario.source
    if given.catalogue.sd_table is None:
        return None
    chosen = given.settings.product if given.products else ""
    spreads = given.catalogue.demand_sd[[given.goods.index[chosen]] if chosen else slice(None)]
    return np.asarray(np.sqrt((spreads**2).sum(axis=0)))
