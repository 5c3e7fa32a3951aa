"""The definition of the cross-dock model: what a plan costs each side, and which rules it breaks.

Dolgui et al. (2018), section 3: the objective (P) and constraints 11 to 18.
"""

import math
import weakref
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.crossdock.model.accounts import CrossdockAccounts, Load
from engine.crossdock.model.network import Network
from engine.crossdock.model.plan import Plan, shipment_fits
from engine.crossdock.model.shelf import Shelves
from engine.crossdock.model.trucks import slack
from engine.scenario import Floats, Scenario
from engine.scenario.lane import LANE_ROLES
from engine.scenario.values import amount_text
from engine.solving import Violation

_COSTED: dict[int, CrossdockAccounts] = {}
"""By the id of a plan, while it lives. The modes pass their plans round, and a large one takes seconds to cost."""


def ledger(scenario: Scenario, plan: Plan, mode: str | None = None) -> CrossdockAccounts:
    """Cost a plan. The mode says who chose it, and changes no figure."""
    return cost_on(Network(scenario), plan, mode)


def cost_on(network: Network, plan: Plan, mode: str | None = None) -> CrossdockAccounts:
    """The ledger, for a caller that costs many plans on one network."""
    known = _COSTED.get(id(plan))
    if known is not None and known.network.scenario is network.scenario:
        return replace(known, mode=mode or "centralized")
    if known is None:
        weakref.finalize(plan, _COSTED.pop, id(plan), None)
    accounts = _COSTED[id(plan)] = _accounts(network, plan, mode)
    return accounts


def _accounts(network: Network, plan: Plan, mode: str | None) -> CrossdockAccounts:
    scenario = network.scenario
    loads = tuple(_loads(network, plan))
    sent, received = np.zeros((2, len(network.sites), network.days))
    for load in loads:
        sent[load.origin, load.day] += load.quantity
        received[load.destination, load.day] += load.quantity
    shelves = network.shelves(received[network.stores])
    store_costs = buyer_costs(network, shelves)
    violations = [
        *_lane_faults(scenario, plan, loads),
        *_supply_faults(network, sent, received),
        *_store_faults(network, shelves),
    ]
    return CrossdockAccounts(
        revenue=0.0,
        costs=_vendor_costs(network, loads, sent) | {k: float(v.sum()) for k, v in store_costs.items()},
        violations=tuple(sorted(violations, key=lambda violation: violation.day or 0)),
        mode=mode or "centralized",
        network=network,
        loads=loads,
        sent=sent,
        shelves=shelves,
        store_costs=sum(store_costs.values(), np.zeros(len(network.stores))),
    )


def _loads(network: Network, plan: Plan) -> Iterator[Load]:
    """Each lane takes the cheapest mix of trucks."""
    for (day, origin, destination), quantity in sorted(plan.flows(network.scenario).items()):
        mix = network.mix(quantity, origin, destination)
        yield Load(day, origin, destination, quantity, network.distance(origin, destination), mix)


def _vendor_costs(network: Network, loads: tuple[Load, ...], sent: Floats) -> dict[str, float]:
    sites = network.sites
    hired = [
        (count, vehicle, *network.round_trip(load.origin, load.destination))
        for load in loads
        for count, vehicle in zip(load.mix.counts, network.scenario.fleet, strict=True)
        if count
    ]
    tolls = [sum(load.mix.counts) * network.toll(load.origin, load.destination) for load in loads]
    return {
        "setup": math.fsum(sites[p].setup_cost * np.count_nonzero(sent[p]) for p in network.plants),
        "handling": math.fsum(sites[s].handling_cost * sent[s].sum() for s in network.plants + network.docks),
        "load": math.fsum(load.mix.load_cost for load in loads),
        "trucks": math.fsum([*(count * vehicle.fixed_cost for count, vehicle, _, _ in hired), *tolls]),
        "driving": math.fsum(count * vehicle.cost_per_distance * far for count, vehicle, far, _ in hired),
        "driver_hours": math.fsum(
            count * vehicle.cost_per_hour * hours for count, vehicle, _, hours in hired
        ),
    }


def buyer_costs(network: Network, shelves: Shelves) -> dict[str, Floats]:
    """Each store's costs; waste and holding are equation 5. The last night is charged like any other."""
    stores = [network.sites[store] for store in network.stores]
    return {
        "ordering": np.count_nonzero(shelves.received, axis=-1) * np.array([s.order_cost for s in stores]),
        "waste": shelves.wasted.sum(-1) * network.scenario.settings.waste_cost,
        "holding": shelves.closing.sum(-1) * np.array([store.holding_cost for store in stores]),
    }


def _lane_faults(scenario: Scenario, plan: Plan, loads: tuple[Load, ...]) -> Iterator[Violation]:
    for stray in (s for s in plan.shipments if s.quantity > 0 and not shipment_fits(scenario, s)):
        message = f"Day {stray.day}: {stray.origin} to {stray.destination} is outside this scenario's sites or days."
        yield Violation("lane", message, stray.day, stray.destination, stray.quantity)
    for load in loads:
        origin, destination = scenario.sites[load.origin], scenario.sites[load.destination]
        rule, amount = "lane", load.quantity
        if (origin.role, destination.role) not in LANE_ROLES:
            fault = "is not a lane. Goods go from a plant to a cross-dock, and from there to a store"
        elif not (origin.takes_part and destination.takes_part):
            fault = "uses a closed site"
        elif load.distance == math.inf:
            fault = "has no road"
        elif scenario.whole_units and abs(amount - round(amount)) > slack(amount):
            fault = f"carries {amount:.10g} units, but goods move in whole units"
            rule, amount = "whole_units", abs(amount - round(amount))
        else:
            continue
        message = f"Day {load.day + 1}: {origin.label} to {destination.label} {fault}."
        yield Violation(rule, message, load.day + 1, destination.id, amount)


def _supply_faults(network: Network, sent: Floats, received: Floats) -> Iterator[Violation]:
    """Constraints 11 to 13."""
    for plant in network.plants:
        text = "must make {value} units, {excess} more than its daily capacity of {limit}"
        yield from _excess(
            network, plant, "plant_capacity", sent[plant], network.sites[plant].daily_capacity, text
        )
    for dock in network.docks:
        text = "must pass {value} units, {excess} more than its daily capacity of {limit}"
        passed = np.maximum(sent[dock], received[dock])
        yield from _excess(
            network, dock, "crossdock_capacity", passed, network.sites[dock].daily_capacity, text
        )
        text = "sends {value} units but receives only {limit}"
        yield from _excess(network, dock, "balance", sent[dock], received[dock], text)
        text = "receives {value} units but sends on only {limit}, and a cross-dock holds nothing"
        yield from _excess(network, dock, "balance", received[dock], sent[dock], text)


def _store_faults(network: Network, shelves: Shelves) -> Iterator[Violation]:
    """Constraints 14, 17 and 18."""
    for row, store in enumerate(network.stores):
        storage, held = network.sites[store].storage_capacity, shelves.held[row]
        demand, safety = network.scenario.demand[store], np.array(network.safety[store])
        text = "receives {value} units, {excess} more than its storage capacity of {limit}"
        yield from _excess(network, store, "receipt", shelves.received[row], storage, text)
        text = "is {excess} units short of its demand of {value}"
        yield from _excess(network, store, "demand", demand, shelves.sold[row], text)
        text = "holds {limit} units after selling, {excess} below its safety stock of {value}"
        yield from _excess(network, store, "safety_stock", safety, held, text, scale=demand.max())
        text = "holds {value} units after selling, {excess} more than its storage capacity of {limit}"
        yield from _excess(network, store, "storage", held, storage, text)


def _excess(
    network: Network,
    site: int,
    rule: str,
    values: Floats,
    limit: Floats | float,
    text: str,
    scale: float = 0.0,
) -> Iterator[Violation]:
    """A violation for each day on which a value passes its limit by more than rounding."""
    # Ten times a single quantity's rounding, because these are sums of quantities.
    for day in np.flatnonzero(values - limit > 10 * slack(max(values.max(), scale))).tolist():
        value, most = float(values[day]), float(limit[day] if isinstance(limit, np.ndarray) else limit)
        fault = text.format(
            value=amount_text(value), limit=amount_text(most), excess=amount_text(value - most)
        )
        where = network.sites[site]
        yield Violation(rule, f"Day {day + 1}: {where.label} {fault}.", day + 1, where.id, value - most)
