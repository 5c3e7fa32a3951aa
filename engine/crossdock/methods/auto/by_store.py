"""The buyer's orders. Where plants and cross-docks have room, each store is a small problem of its own."""

from dataclasses import dataclass

import numpy as np
import pulp

from engine.crossdock.methods.auto import cuts
from engine.crossdock.methods.auto.model import frame_for
from engine.crossdock.methods.auto.search import BARE, Search, are_settled
from engine.crossdock.methods.auto.store_model import StoreModel
from engine.crossdock.methods.decoding import Dispatch
from engine.crossdock.model.modes import is_proven, tie
from engine.crossdock.model.network import Network
from engine.crossdock.model.plan import Plan
from engine.scenario import Floats
from engine.solving import Run
from engine.solving.milp import solve_milp


@dataclass(frozen=True)
class _Orders:
    """A store's cheapest receipts, a bound on their cost, and whether it has no others as cheap."""

    receipts: list[float]
    bound: float
    settled: bool


def order_store_by_store(search: Search) -> bool:
    """Offer the plan in which each store orders what suits it best. Says whether no other orders are as good."""
    network, received = search.network, search.best.shelves.received.copy()
    run, found = search.part(0.7), []
    for row, store in enumerate(network.stores if not search.floor else ()):
        if not run.done() and (orders := _best_orders(network, store, run, search.best.cost)):
            received[row] = orders.receipts
            found.append(orders)
    if found or search.floor:
        search.offer(_routed(network, received))
    least = sum(orders.bound for orders in found)
    search.prove("buyer", least)
    every = len(found) == len(network.stores) and all(orders.settled for orders in found)
    return every and is_proven(search.best.buyer_cost, least, search.best.cost)


def _best_orders(network: Network, site: int, run: Run, total: float) -> _Orders | None:
    frame = frame_for(network)
    store = StoreModel(frame, site)
    store.sell_oldest_first()
    cuts.add_spells(store)
    if not network.sources[site]:
        frame.require(pulp.lpSum(store.received) == 0)
    frame.problem.setObjective(store.cost())
    outcome = solve_milp(frame.problem, run, options=BARE)
    if outcome.objective is None:
        return None
    receipts = [
        units.value() * ordered.value() for units, ordered in zip(store.received, store.ordered, strict=True)
    ]
    frame.require(store.cost() <= outcome.objective + tie(outcome.objective, total) / 10)
    settled = outcome.optimal and are_settled(frame.problem, store.received, receipts, run)
    return _Orders([frame.units(amount) for amount in receipts], outcome.bound or 0.0, settled)


def _routed(network: Network, received: Floats) -> Plan:
    """These receipts, each by the cheapest way that has room."""
    flows: dict[tuple[int, int, int], float] = {}
    for day in range(network.days):
        dispatch = Dispatch(network)
        for row in np.flatnonzero(received[:, day]).tolist():
            dispatch.send(network.stores[row], received.item(row, day), forced=True)
        flows |= {(day, *lane): units for lane, units in dispatch.lanes.items()}
    return Plan.of(network.scenario, flows)
