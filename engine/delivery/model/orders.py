"""One day's loads under the top-up rule, for any number of runs at once."""

from collections.abc import Sequence

import numpy as np

from engine.delivery.model.cargo import cargo, levels_of, limits, measures
from engine.delivery.model.cutting import Cells, Claims, Limit, worth
from engine.delivery.model.depots import most_shipped
from engine.delivery.model.packs import packs_down, packs_up
from engine.delivery.model.plan import Route
from engine.scenario import NO_LIMIT, Floats, Scenario


class DayOrders:
    """The `places` of a day's stops that follow levels: positions of a route and of its stop.

    A load without a level is `fixed`: it keeps its quantity, and is loaded first. So are the loads of all but the
    last stop with levels at one store. Arrays are by run and product, then by site or by place.
    """

    def __init__(self, scenario: Scenario, routes: Sequence[Route], day: int, visited: Floats) -> None:
        self._scenario, goods, index = scenario, scenario.goods, scenario.index
        today = {at: route for at, route in enumerate(routes) if route.day == day + 1}
        stops = {(at, n): stop for at, route in today.items() for n, stop in enumerate(route.stops)}
        by_store = {
            index[stop.site]: place
            for place, stop in stops.items()
            if any(load.top_up_to is not None for load in stop.loads)
        }
        self.places, self.stores = list(by_store.values()), np.array(list(by_store), dtype=int)
        position = {place: row for row, place in enumerate(stops)}
        rows, shape = [position[place] for place in self.places], (len(stops), len(goods.ids))
        levels = np.full(shape, np.nan)
        for row, place in zip(rows, self.places, strict=True):
            levels[row] = levels_of(scenario, stops[place])
        units = np.array([cargo(scenario, stop).units for stop in stops.values()]).reshape(shape)
        self.fixed, self.fixed_out = np.zeros((2, *goods.listed.shape))
        vehicles = {vehicle.name: vehicle for vehicle in scenario.fleet}
        spare = {at: limits(scenario, vehicles[route.vehicle]).copy() for at, route in today.items()}
        fixed, all_places = units * np.isnan(levels), list(stops)
        for row in np.flatnonzero(fixed.any(axis=1)).tolist():
            at, _ = place = all_places[row]
            self.fixed[:, index[stops[place].site]] += fixed[row]
            self.fixed_out[:, index[today[at].depot]] += fixed[row]
            spare[at] -= measures(scenario).use @ fixed[row]
        if self.places:
            self._levels = np.nan_to_num(levels[rows].T)
            self.planned = (units * ~np.isnan(levels))[rows].T
            self.depots = np.array([index[today[at].depot] for at, _ in self.places])
            self._set_limits(_claims(scenario, self.stores, day, visited), spare)

    def _set_limits(self, claims: Claims, spare: dict[int, Floats]) -> None:
        goods, cells = self._scenario.goods, np.arange(self._levels.size).reshape(self._levels.shape)
        uses = [np.append(np.repeat(use, len(self.places)), 0.0) for use in measures(self._scenario).use]
        shared = len(goods.ids) > 1 and (goods.storage_room[self.stores] != NO_LIMIT).any()
        self._shelf_room = Limit(list(cells.T), uses[0], claims) if shared else None
        self._stocked = np.nonzero(goods.stocked & np.isin(np.arange(goods.stocked.shape[1]), self.depots))
        drawing = [
            cells[product, self.depots == depot] for product, depot in zip(*self._stocked, strict=True)
        ]
        self._goods = Limit(drawing, np.ones(cells.size + 1), claims) if drawing else None
        route_of = np.array([at for at, _ in self.places])
        driven = np.unique(route_of).tolist()
        aboard = [cells[:, route_of == at].ravel() for at in driven]
        rooms = np.array([spare[at] for at in driven]).T
        self._transport = [
            (Limit(aboard, use, claims), room)
            for use, room in zip(uses[::-1], rooms[::-1], strict=True)
            if use.any() and (room != NO_LIMIT).any()
        ]
        may_leave = most_shipped(self._scenario) - goods.size @ self.fixed_out
        if limited := [depot for depot in np.unique(self.depots).tolist() if may_leave[depot] != NO_LIMIT]:
            leaving = [cells[:, self.depots == depot].ravel() for depot in limited]
            self._transport.append((Limit(leaving, uses[0], claims), may_leave[limited]))

    def accepted(self, stock: Floats) -> Floats:
        """What the stores can take of the fixed loads. The rest stays on the truck."""
        goods = self._scenario.goods
        if not self.fixed.any():
            return np.zeros(stock.shape)
        units = np.clip(goods.storage_capacity - stock, 0.0, self.fixed)
        coming, spare = goods.size @ units, np.maximum(goods.storage_room - goods.size @ stock, 0.0)
        units *= np.divide(spare, coming, out=np.ones(coming.shape), where=coming > spare + 1e-9)[:, None]
        kept_whole = packs_down(units, np.where(goods.pack == 1, 0.0, goods.pack)[:, None])
        return np.where(units < self.fixed, kept_whole, units)

    def top_ups(self, stock: Floats, at_depots: Floats) -> Floats:
        """Each level less the stock, rounded up to packs, and cut to what store, depot and truck can hold or ship."""
        goods, held = self._scenario.goods, stock[..., self.stores]
        pack, room = goods.pack[:, None], goods.storage_room[self.stores] - goods.size @ held
        most = np.minimum(goods.storage_capacity[:, self.stores] - held, room[:, None] / goods.size[:, None])
        wanted = np.maximum(np.minimum(packs_up(self._levels - held, pack), packs_down(most, pack)), 0.0)
        amounts, held = (np.pad(each.reshape(len(stock), -1), ((0, 0), (0, 1))) for each in (wanted, held))
        if self._shelf_room:
            self._shelf_room.cut(amounts, held, room)
        if self._goods:
            self._goods.cut(amounts, held, at_depots[:, self._stocked[0], self._stocked[1]])
        for limit, spare in self._transport:
            limit.cut(amounts, held, spare)
        return amounts[:, :-1].reshape(wanted.shape)


def _claims(scenario: Scenario, stores: Cells, day: int, visited: Floats) -> Claims:
    """Demand counts until the next visit, while the goods keep. Where trade goes on, the days start again."""
    goods = scenario.goods
    ahead = np.arange(scenario.days - day * (scenario.settings.ending not in ("repeat", "continue")))
    days = (day + ahead) % scenario.days
    covered = (visited[np.ix_(stores, days)].cumsum(axis=1) == 1) & (ahead < goods.shelf_life[:, None, None])
    mean, deviation = (each[:, stores][..., days] * covered for each in (goods.demand, goods.demand_sd))
    by_load = (
        worth(scenario)[:, stores],
        mean.sum(axis=-1),
        np.sqrt((deviation**2).sum(axis=-1)),
        np.repeat(goods.pack, len(stores)),
    )
    return Claims(*(np.append(each, 0.0) for each in by_load))
