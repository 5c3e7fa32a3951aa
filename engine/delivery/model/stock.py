"""The ledger's shelves: what the stores sell, lose, throw away and keep, and what the depots hold."""

from dataclasses import dataclass

import numpy as np

from engine.scenario import NO_LIMIT, Floats, Scenario, Site


@dataclass(frozen=True)
class Shelves:
    """Units by site and day; zero for a site that is not an active store.

    Under random demand each array has a further first axis, by run.
    """

    demand: Floats
    delivered: Floats
    after_delivery: Floats
    sold: Floats
    lost: Floats
    wasted: Floats
    closing: Floats


def store_column(scenario: Scenario, name: str) -> Floats:
    """A column of `sites` for the active stores, with 0 for other sites and for blanks."""
    column = np.zeros(len(scenario.sites))
    for store in scenario.active("store"):
        column[store] = getattr(scenario.sites[store], name) or 0.0
    return column


def store_demand(scenario: Scenario) -> Floats:
    """Demand by site and day, without that of closed stores."""
    return scenario.demand * np.array([site.status != "closed" for site in scenario.sites])[:, None]


def run_shelves(
    scenario: Scenario, delivered: Floats, demand: Floats, *, refuse_excess: bool = False
) -> Shelves:
    """Sell oldest units first, day by day (Park, equation 3).

    As the oldest go first, what may stay overnight is at most what came within the shelf life; the rest is
    thrown away. With `refuse_excess`, what does not fit into a store's storage stays on the truck.
    """
    shelves = Shelves(demand, *(np.zeros(demand.shape) for _ in range(6)))
    initial, storage = store_column(scenario, "initial_stock"), store_column(scenario, "storage_capacity")
    life = scenario.settings.shelf_life
    stock = initial
    for day in range(scenario.days):
        arriving = np.clip(storage - stock, 0.0, delivered[:, day]) if refuse_excess else delivered[:, day]
        shelves.delivered[..., day] = arriving
        shelves.after_delivery[..., day] = stock = stock + arriving
        shelves.sold[..., day] = sold = np.minimum(stock, demand[..., day])
        shelves.lost[..., day] = demand[..., day] - sold
        stock = kept = stock - sold
        if day + 1 >= life:
            kept = np.minimum(stock, shelves.delivered[..., day + 2 - int(life) : day + 1].sum(axis=-1))
        shelves.wasted[..., day] = stock - kept
        shelves.closing[..., day] = stock = kept
    return shelves


def shelf_money(scenario: Scenario, shelves: Shelves) -> tuple[Floats, dict[str, Floats]]:
    """Revenue, and the cost lines that depend on sales, each by site (Park, equation 1)."""
    settings = scenario.settings
    sold, lost, wasted = (units.sum(axis=-1) for units in (shelves.sold, shelves.lost, shelves.wasted))
    held = (
        shelves.closing
        if settings.holding_basis == "closing"
        else (shelves.after_delivery + shelves.closing) / 2
    )
    prices = np.array([scenario.price(site) for site in range(len(scenario.sites))])
    return prices * sold, {
        "goods": settings.unit_cost * (sold + wasted),
        "waste": settings.waste_cost * wasted,
        "shortage": store_column(scenario, "shortage_cost") * lost,
        "store_holding": store_column(scenario, "holding_cost") * held.sum(axis=-1),
    }


def stock_by_age(scenario: Scenario, shelves: Shelves, site: int) -> Floats:
    """A store's closing stock by day and age in days. What is left is always the newest."""
    arrived = shelves.delivered[site].copy()
    arrived[0] = shelves.after_delivery[site, 0]
    ages = np.zeros((scenario.days, scenario.days))
    for day in range(scenario.days):
        newest_first = np.minimum(np.cumsum(arrived[day::-1]), shelves.closing[site, day])
        ages[day, : day + 1] = np.diff(newest_first, prepend=0.0)
    return ages


def produces(depot: Site) -> bool:
    """Whether the depot's production is a decision."""
    return depot.daily_capacity != NO_LIMIT


def holds_stock(depot: Site) -> bool:
    """A depot with no initial stock, supply or capacity has unlimited goods and holds none."""
    return produces(depot) or depot.initial_stock is not None or depot.daily_supply is not None


def depot_closing(depot: Site, produced: Floats, shipped: Floats) -> Floats:
    """Closing stock by day, negative where more has left than came (Park, equation 2)."""
    if not holds_stock(depot):
        return np.zeros(len(shipped))
    return (depot.initial_stock or 0.0) + np.cumsum((depot.daily_supply or 0.0) + produced - shipped)
