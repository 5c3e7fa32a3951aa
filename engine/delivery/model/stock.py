"""What the stores sell, lose, throw away and keep under given deliveries, and the money in it."""

import numpy as np

from engine.delivery.model.shelf import Shelf, Shelves, Stock
from engine.scenario import NO_LIMIT, Floats, Scenario, Site


def run_shelves(
    scenario: Scenario, delivered: Floats, demand: Floats, opening: Stock | None = None
) -> Shelves:
    """Live the days from this opening stock, or from the scenario's own."""
    shelf = Shelf(scenario, opening or Stock.given(scenario), scenario.days)
    for day in range(scenario.days):
        shelf.live(delivered[..., day], demand[..., day])
    return shelf.record(demand)


def shelf_money(scenario: Scenario, shelves: Shelves) -> tuple[Floats, dict[str, Floats]]:
    """Revenue, and the cost lines that depend on sales, each by product and site (Park, equation 1)."""
    goods = scenario.goods
    sold, lost, wasted, held = (
        units.sum(axis=-1) for units in (shelves.sold, shelves.lost, shelves.wasted, shelves.closing)
    )
    if scenario.settings.holding_basis != "closing":
        held = (held + shelves.after_delivery.sum(axis=-1)) / 2
    return goods.price * sold, {
        "goods": goods.unit_cost[:, None] * (sold + wasted),
        "waste": goods.waste_cost[:, None] * wasted,
        "shortage": goods.shortage_cost * lost,
        "store_holding": goods.holding_cost * held,
    }


def stock_by_age(scenario: Scenario, shelves: Shelves, site: int) -> Floats:
    """A store's closing stock by day and by days since it came, or since the plan began.

    What is left of a product is always its newest, so several products need their shelves by product.
    """
    arrived, closing = (
        units[..., site, :].reshape(-1, scenario.days).copy()
        for units in (shelves.delivered, shelves.closing)
    )
    arrived[:, 0] = shelves.after_delivery[..., site, 0]
    ages = np.zeros((scenario.days, scenario.days))
    for day in range(scenario.days):
        newest_first = np.minimum(arrived[:, day::-1].cumsum(axis=1), closing[:, day, None]).sum(axis=0)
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
