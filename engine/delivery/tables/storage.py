"""The storage that a plan needs at each store, which Park (section 6) leaves to future work."""

import numpy as np
import pandas as pd

from engine.delivery.model.accounts import DeliveryAccounts
from engine.delivery.model.cargo import loads_of, measures
from engine.delivery.model.fleet import TOLERANCE
from engine.scenario import NO_LIMIT, Floats, Scenario


def has_storage(scenario: Scenario) -> bool:
    """Whether any store's storage is limited."""
    return any(scenario.sites[store].storage_capacity < NO_LIMIT for store in scenario.active("store"))


def room_taken(accounts: DeliveryAccounts) -> Floats:
    """By site and day, after the delivery. A load that is topped up counts at its level."""
    scenario, held = accounts.scenario, accounts.by_product.after_delivery.copy()
    products = measures(scenario).index
    for _, trip in accounts.trips if scenario.settings.uncertain_demand else ():
        for stop in trip.route.stops:
            for load in loads_of(stop):
                at = products[load.product], scenario.index[stop.site], trip.route.day - 1
                held[at] = max(held[at], load.top_up_to or 0.0)
    return np.asarray(np.einsum("p,psd->sd", scenario.goods.size, held))


def storage(accounts: DeliveryAccounts) -> pd.DataFrame:
    """A row for each store. `recommended` is the least storage in which the same plan fits."""
    scenario, stores = accounts.scenario, accounts.scenario.active("store")
    sites, taken = [scenario.sites[store] for store in stores], room_taken(accounts)[stores]
    own, rent, least = np.array([(s.storage_capacity, s.space_cost, s.min_stock) for s in sites]).T
    needed = np.maximum(taken.max(axis=1), least)
    overfull = {violation.site for violation in accounts.violations if violation.rule == "storage"}
    is_enough = [site.id not in overfull for site in sites]
    # A top-up stops at a full shelf, and rounding up must not ask for more than a store that fits has.
    recommended = np.minimum(np.ceil(needed - TOLERANCE) + 0.0, np.where(is_enough, own, NO_LIMIT))
    limited = np.where(own < NO_LIMIT, own, np.nan)
    return pd.DataFrame(
        {
            "site": [site.id for site in sites],
            "name": [site.name for site in sites],
            "storage": limited,
            "recommended": recommended,
            "days_full": (taken >= own[:, None] - TOLERANCE).sum(axis=1),
            "saving": (scenario.days * rent * (limited - recommended)).round(6) + 0.0,
        }
    )
