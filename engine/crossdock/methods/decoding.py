"""From ordering choices to shipments that balance at every cross-dock and meet every store's demand."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from engine.crossdock.model.network import Network
from engine.crossdock.model.trucks import slack

LONGEST_COVER = 14
"""The most days that one order is made to last."""
_EXTRA_DAYS = (0.0, 0.5, 1.0, 2.0)
"""The values of the gene for stock that an order brings beyond what lasts until the next."""
_ORDER_VALUES = 3
"""The values of the gene for ordering. All but the last say yes."""


@dataclass
class Decoded:
    """The flows, each side's cost, and the units by which capacities are passed."""

    flows: dict[tuple[int, int, int], float] = field(default_factory=dict)
    vendor: float = 0.0
    buyer: float = 0.0
    overload: float = 0.0


class Decoder:
    """A chromosome is a run of genes for each day: one for the day, three for each store, one for each cross-dock.

    The day's gene says whether the plants work. A store's say whether it then orders, how much it adds to what
    lasts until its next order, and which cross-dock it asks first. A cross-dock's says which plant it asks first.
    A store that would run short orders whatever its genes say. `sizes` is the number of values of each gene.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.stores = [store for store in network.stores if network.sources[store]]
        self.longest = min(len(network.shares), LONGEST_COVER)
        ordering = [
            n for store in self.stores for n in (_ORDER_VALUES, len(_EXTRA_DAYS), len(network.sources[store]))
        ]
        self.sizes = [
            2,
            *ordering,
            *(max(len(network.sources[dock]), 1) for dock in network.docks),
        ] * network.days
        self._width = len(self.sizes) // network.days
        self._whole = network.scenario.whole_units

    def steady(self, cover: int) -> list[int]:
        """The chromosome in which every store orders `cover` days at a time, by its cheapest way."""
        rest = [0] * (self._width - 1)
        return [gene for day in range(self.network.days) for gene in (int(day % cover == 0), *rest)]

    def decode(self, genes: Sequence[int]) -> Decoded:
        network, decoded = self.network, Decoded()
        shelves = {store: [network.initial[store]] for store in network.stores}
        daily = [genes[start : start + self._width] for start in range(0, len(genes), self._width)]
        for day in range(network.days):
            self._ship(day, daily, shelves, decoded)
            for store, shelf in shelves.items():
                shelves[store] = self._close(store, day, shelf, decoded)
        for (_, origin, destination), units in decoded.flows.items():
            mix = network.mix(units, origin, destination)
            decoded.vendor += mix.fixed_cost + mix.load_cost + network.sites[origin].handling_cost * units
        return decoded

    def _ship(
        self, day: int, daily: list[Sequence[int]], shelves: dict[int, list[float]], decoded: Decoded
    ) -> None:
        """Send the day's orders. If they do not all fit, needs go before wishes, past a capacity if they must."""
        network = self.network
        asked = dict(zip(network.docks, daily[day][1 + 3 * len(self.stores) :], strict=True))
        orders = {}
        for place, store in enumerate(self.stores):
            _, extra, asked[store] = daily[day][1 + 3 * place : 4 + 3 * place]
            ordering = [
                genes[0] and genes[1 + 3 * place] < _ORDER_VALUES - 1
                for genes in daily[day : day + self.longest]
            ]
            waits = next((later for later, yes in enumerate(ordering[1:]) if yes), len(ordering) - 1)
            more_days = min(waits + _EXTRA_DAYS[extra], len(ordering) - 1)
            orders[store] = self._order(store, day, shelves[store], more_days, planned=bool(ordering[0]))
        dispatch = Dispatch(network, asked)
        if not all(dispatch.send(store, wanted) for store, (_, wanted) in orders.items() if wanted):
            dispatch = Dispatch(network, asked)
            for store, (least, _) in orders.items():
                dispatch.send(store, least, forced=True)
            for store, (least, wanted) in orders.items():
                dispatch.send(store, wanted - least)
        for store, units in dispatch.received.items():
            shelves[store][0] += units
            decoded.buyer += network.sites[store].order_cost
            decoded.overload += _over(units, network.sites[store].storage_capacity)
        decoded.flows.update({(day, *lane): units for lane, units in dispatch.lanes.items()})
        decoded.vendor += sum(network.sites[plant].setup_cost for plant in sorted(dispatch.working))
        decoded.overload += sum(_over(-left, 0.0) for left in dispatch.free.values())

    def _order(
        self, store: int, day: int, shelf: list[float], more_days: float, planned: bool
    ) -> tuple[float, float]:
        """The least that a store must receive today, and what its genes ask for within its storage."""
        network = self.network
        spare = sum(shelf) - network.demand[store][day]
        least = network.safety[store][day] - spare
        if least <= slack(network.safety[store][day]):
            if not planned:
                return 0.0, 0.0
            least = 0.0
        days, part = int(more_days), more_days % 1
        wanted = self._lasting(store, day, shelf, days) if days else least
        if part:
            wanted += (self._lasting(store, day, shelf, days + 1) - wanted) * part
        room = network.usable(network.sites[store].storage_capacity - max(spare, 0.0))
        if self._whole:
            least, wanted = math.ceil(least - 1e-7), math.ceil(wanted - 1e-7)
        return least, max(least, min(wanted, room) if wanted > slack(0.0) else 0.0)

    def _lasting(self, store: int, day: int, shelf: list[float], more_days: int) -> float:
        """The receipt with which a store needs no other for `more_days` after today."""
        shares, safety = self.network.shares, self.network.safety[store]
        needed = sales = 0.0
        surviving = 1.0
        for age in range(more_days + 1):
            unmet, shelf = _sell(shelf, self.network.demand[store][day + age])
            sales += unmet / surviving
            needed = max(needed, sales + max(safety[day + age] - sum(shelf), 0.0) / surviving)
            shelf = _age(shelf, shares)
            surviving *= 1 - shares[age]
            if surviving < 1e-6:
                break
        return needed

    def _close(self, store: int, day: int, shelf: list[float], decoded: Decoded) -> list[float]:
        """Sell the day's demand, pay for the night, and return the next morning's shelf."""
        network, site = self.network, self.network.sites[store]
        shelf = _sell(shelf, network.demand[store][day])[1]
        held, shelf = sum(shelf), _age(shelf, network.shares)
        kept = sum(shelf)
        decoded.buyer += site.holding_cost * kept + network.scenario.settings.waste_cost * (held - kept)
        decoded.overload += _over(held, site.storage_capacity)
        return shelf


class Dispatch:
    """One day's lanes, filled order by order. `asked` is the place of each site's first choice of source."""

    def __init__(self, network: Network, asked: dict[int, int] | None = None) -> None:
        self._sources, self._asked = network.sources, asked or {}
        self.free = dict(network.capacity)
        self.lanes: dict[tuple[int, int], float] = defaultdict(float)
        self.received: dict[int, float] = defaultdict(float)
        self.working: set[int] = set()

    def send(self, store: int, units: float, forced: bool = False) -> bool:
        """Route units to a store by the ways that have room, and say whether all of them fitted."""
        for dock in self._choices(store):
            for plant in self._choices(dock):
                room = min(self.free[plant], self.free[dock])
                if units <= 0:
                    return True
                if room > slack(0.0):
                    moved = units if units <= room + 1e-9 else room
                    self._move(plant, dock, store, moved)
                    units -= moved
        if forced and units > 0:
            dock = self._choices(store)[0]
            self._move(self._choices(dock)[0], dock, store, units)
        return units <= 0

    def _choices(self, site: int) -> list[int]:
        sources, first = self._sources[site], self._asked.get(site)
        return [sources[first], *sources[:first], *sources[first + 1 :]] if first else sources

    def _move(self, plant: int, dock: int, store: int, units: float) -> None:
        self.lanes[plant, dock] += units
        self.lanes[dock, store] += units
        self.received[store] += units
        self.free[plant] -= units
        self.free[dock] -= units
        self.working.add(plant)


def _sell(shelf: list[float], demand: float) -> tuple[float, list[float]]:
    """The demand left unmet, and the units left by age, after selling the oldest first."""
    shelf = shelf.copy()
    while shelf and shelf[-1] <= demand:
        demand -= shelf.pop()
    if not shelf:
        return demand, shelf
    shelf[-1] -= demand
    return 0.0, shelf


def _age(shelf: list[float], shares: tuple[float, ...]) -> list[float]:
    return [0.0, *[units * (1 - share) for units, share in zip(shelf, shares, strict=False)]]


def _over(units: float, limit: float) -> float:
    return units - limit if units - limit > slack(units) else 0.0
