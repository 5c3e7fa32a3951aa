"""A bound that needs no solver, so that even a search that is cut short has a proven gap."""

import numpy as np

from engine.crossdock.model.network import Network
from engine.scenario import Floats

_LONGEST_SPELL = 10


def store_by_store(network: Network, side: str) -> float:
    """The least cost to a side, or to both, if each store ordered alone, by its cheapest way on full trunk trucks.

    A delivery's trucks cost at least a fee and a rate a unit. Each store takes the best of a few such pairs.
    """
    sites, fleet = [network.sites[store] for store in network.stores], network.scenario.fleet
    vendor, buyer = float(side != "buyer"), float(side != "vendor")
    storage, landed = np.array([site.storage_capacity for site in sites]), _landed_costs(network)
    holding, ordering = np.array([(site.holding_cost, site.order_cost) for site in sites]).T
    shares = np.array(network.shares)[:, None]
    nights = buyer * (network.scenario.settings.waste_cost * shares + holding * (1 - shares))
    prices, sizes = _last_leg_prices(network), np.array([[vehicle.capacity] for vehicle in fleet])
    full_rate, bounds = (prices / sizes).min(axis=0), []
    carried = np.where(full_rate > 0, np.minimum(sizes, storage), 0.0)
    for rate in np.linspace(0, full_rate, 4) if vendor else (0 * full_rate,):
        fee = vendor * (prices - rate * carried).min(axis=0) + buyer * ordering
        bounds.append(_lot_sizing(network, fee, vendor * (landed + rate), nights))
    return float(np.max(bounds, axis=0).sum())


def _last_leg_prices(network: Network) -> Floats:
    """By type and store, the least that a trip there costs."""
    fleets = (
        [network.fleet_on(dock, store) for dock in network.sources[store]] or [network.scenario.fleet]
        for store in network.stores
    )
    return np.array(
        [[min(v.fixed_cost for v in alike) for alike in zip(*own, strict=True)] for own in fleets]
    ).T


def _landed_costs(network: Network) -> Floats:
    """What a unit costs at least on its way to each store, before the last leg's truck."""
    landed = dict.fromkeys(network.plants, 0.0)
    for sites, trunk in ((network.docks, 1), (network.stores, 0)):
        for site in sites:
            offers = (
                landed[origin]
                + network.sites[origin].handling_cost
                + trunk * vehicle.fixed_cost / vehicle.capacity
                + vehicle.cost_per_load_distance * network.distance(origin, site)
                for origin in network.sources[site]
                for vehicle in network.fleet_on(origin, site)
            )
            landed[site] = min(offers, default=0.0)
    return np.array([landed[store] for store in network.stores])


def _lot_sizing(network: Network, fee: Floats, per_unit: Floats, nights: Floats) -> Floats:
    """Wagner and Whitin's recursion for all stores at once, over the spells between deliveries (see `cuts.py`)."""
    demand, days = network.scenario.demand[network.stores], network.days
    safety, initial, first_need = (
        np.array(list(by_store.values()))
        for by_store in (network.safety, network.initial, network.first_need)
    )
    storage = np.array([network.sites[store].storage_capacity for store in network.stores])
    # A unit of this age or more pays for its night, and the share of it that spoils had to be brought too.
    rates = np.minimum.accumulate((nights + per_unit * np.array(network.shares)[:, None])[::-1])[::-1]
    idle = np.vstack([np.zeros(len(safety)), safety.T.cumsum(axis=0)]) * rates[0]  # Up to each morning.
    before = np.array([np.where(day <= first_need, idle[day], np.inf) for day in range(days + 1)])
    for first in range(days):
        for after in range(first + 1, min(first + _LONGEST_SPELL, days) + 1):
            needs = _needs(network, demand[:, first:after], safety[:, first:after])
            stock = sum(units * rates[min(age, len(rates) - 1)] for age, units in enumerate(needs))
            cost = np.where(needs[0] <= storage * (1 + 1e-9), before[first] + fee + stock, np.inf)
            if np.isinf(cost).all():
                break
            # The longest spell stands for all longer ones, whose further days hold the safety stock at least.
            waits = np.arange(days + 1 - after if after - first == _LONGEST_SPELL else 1)
            before[after + waits] = np.minimum(
                before[after + waits], cost + idle[after + waits] - idle[after]
            )
    # Receipts are sales, spoilage and what survives the last night, less the initial stock.
    rest = demand.sum(axis=1) + safety[:, -1] * (1 - network.shares[-1]) - initial
    return np.maximum(before[days] + per_unit * rest, 0.0)


def _needs(network: Network, demand: Floats, safety: Floats) -> list[Floats]:
    """The least held on each day of a spell with this demand; enormous where nothing would survive."""
    needs = [safety[:, -1]]
    for age in range(demand.shape[1] - 1, 0, -1):
        kept = 1 - network.shares[min(age - 1, len(network.shares) - 1)]
        needs.insert(0, np.maximum((needs[0] + demand[:, age]) / max(kept, 1e-9), safety[:, age - 1]))
    return needs
