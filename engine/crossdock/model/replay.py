"""Fixed shipments under random demand, for the stress test."""

import numpy as np

from engine.crossdock.model.ledger import buyer_costs, ledger
from engine.crossdock.model.plan import Plan
from engine.scenario import Scenario
from engine.solving import Draw, Replay


def replay(scenario: Scenario, plan: Plan, mode: str | None, draw: Draw) -> Replay:
    """The same shipments under random demand. As in section 3.2.2, unmet demand is counted but not charged."""
    planned = ledger(scenario, plan, mode)
    network = planned.network
    drawn = draw(scenario.demand)[:, network.stores]
    cost = np.full(len(drawn), planned.vendor_cost)
    demand, lost, wasted = np.zeros((3, len(drawn), len(scenario.sites)))
    shelves = network.shelves(planned.shelves.received, drawn)
    for line in buyer_costs(network, shelves).values():
        cost += line.sum(-1)
    for total, units in ((demand, drawn), (lost, shelves.lost), (wasted, shelves.wasted)):
        total[:, network.stores] = units.sum(-1)
    return Replay(np.zeros(len(drawn)), cost, demand, lost, wasted)
