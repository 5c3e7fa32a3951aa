"""A fixed delivery plan under random demand, for the stress test."""

import numpy as np

from engine.delivery.model.ledger import ledger
from engine.delivery.model.plan import Plan
from engine.delivery.model.stock import run_shelves, shelf_money
from engine.scenario import Scenario
from engine.solving import Draw, Replay


def replay(scenario: Scenario, plan: Plan, mode: str | None, draw: Draw) -> Replay:
    """The same routes and quantities under random demand. What a full store cannot take stays on the truck."""
    planned = ledger(scenario, plan)
    shelves = run_shelves(
        scenario, planned.shelves.delivered, draw(planned.shelves.demand), refuse_excess=True
    )
    revenue, lines = shelf_money(scenario, shelves)
    fixed = sum(amount for line, amount in planned.costs.items() if line not in lines)
    cost = np.sum(list(lines.values()), axis=(0, -1)) + fixed
    return Replay(
        revenue.sum(axis=-1),
        cost,
        *(units.sum(axis=-1) for units in (shelves.demand, shelves.lost, shelves.wasted)),
    )
