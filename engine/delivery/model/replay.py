"""A delivery plan under other demand than the planned: random for the stress test, or what was really sold."""

from dataclasses import replace

import numpy as np

from engine.delivery.model.accounts import DeliveryAccounts
from engine.delivery.model.endings import rounds_lived
from engine.delivery.model.ledger import books
from engine.delivery.model.plan import Plan
from engine.delivery.model.policy import Policy
from engine.delivery.model.production import batches_of
from engine.scenario import Floats, Scenario
from engine.solving import Draw, Replay


def replay(
    scenario: Scenario, plan: Plan, mode: str | None, draw: Draw, product: int | None = None
) -> Replay:
    """The same routes, with each load by its level, or else as planned. What a full store cannot take goes back.

    With a `product`, the units are that one's alone. The money is still the whole plan's.
    """
    rounds = [draw(scenario.goods.demand) for _ in range(rounds_lived(scenario))]
    runs = books(scenario, plan).under(np.concatenate(rounds, axis=-1))
    shelves, own = runs.shelves, slice(None) if product is None else [product]
    return Replay(
        runs.revenue.sum(axis=(1, 2)),
        np.sum(list(runs.costs.values()), axis=0),
        *(units[:, own].sum(axis=(1, 3)) for units in (shelves.demand, shelves.lost, shelves.wasted)),
    )


def against_sales(scenario: Scenario, plan: Plan, sales: Floats) -> tuple[Plan, DeliveryAccounts]:
    """The plan as it was really dispatched, and its accounts, when `sales` were the demand.

    `sales` is by product, site and day. It may stop early, and NaN stands for the planned demand.
    """
    planned, demand = books(scenario, plan), scenario.goods.demand.copy()
    known = sales[..., : scenario.days] * scenario.goods.listed[..., None]
    np.copyto(demand[..., : known.shape[-1]], known, where=~np.isnan(known))
    policy = Policy(scenario, [trip.route for _, trip in planned.trips], planned.depots)
    lived = policy.live(demand[None], planned.opening)
    made = np.zeros(demand.shape)
    made[:, scenario.active("depot")] = lived.produced[0]
    driven = replace(Plan.of(policy.dispatched(lived, refusals=True)), production=batches_of(scenario, made))
    return driven, books(scenario, driven, demand, planned.opening)
