"""The scenario as arrays for the compiled search. Money is a day; nodes are the stores, then the depots."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.network.methods.candidates import Candidates
from engine.network.model.stock import Stockists, best_rules, stock_costs
from engine.network.model.timing import own_rules, timing_table
from engine.scenario import Floats
from engine.solving.standing import departures, is_timed, truck_cost, window_table

Ints = NDArray[np.int64]

_NEIGHBOURS = 64
_GRID = 13


class Model(NamedTuple):
    distance: Floats
    minutes: Floats
    timed: bool
    """Whether a clock or a missing road plays any part."""
    neighbours: Ints
    windows: Floats
    """By node and window: when it opens and closes."""
    leaves: Floats
    """By depot: the first and the last departure."""
    # By store.
    demand: Floats
    peaks: Floats
    """By store, cycle and weekday: its demand a day over the interval from that day on. Empty for steady demand."""
    variance: Floats
    worth: Floats
    remoteness: Floats
    service: Floats
    timing: Floats
    # By vehicle type. `home` is a depot, or -1 for any.
    capacity: Floats
    available: Floats
    fixed: Floats
    per_distance: Floats
    per_minute: Floats
    overtime: Floats
    usual: Floats
    shift: Floats
    home: Ints
    # By supplier: the depots, then the plants.
    opening: Floats
    least: Floats
    most: Floats
    stock: Floats
    """The best rule's cost on a grid of the square roots of flow and variance, in which it is nearly linear."""
    grid_steps: Floats
    inbound: Floats


def build_model(candidates: Candidates) -> Model:
    scenario = candidates.scenario
    stores = [scenario.sites[at] for at in candidates.stores]
    fleet = candidates.fleet
    count, windows = len(stores), window_table(scenario)[candidates.stores + candidates.depots]
    service = np.array([store.service_minutes for store in stores], float)
    leaves = np.array([departures(scenario, depot) for depot in candidates.depots])
    distance, minutes, horizon = _roads(candidates, service.sum() + windows[:, :, 0].max())
    peaks = candidates.loads / np.arange(1, candidates.longest_interval + 1)[:, None]
    depot_at = {scenario.sites[at].id: depot for depot, at in enumerate(candidates.depots)}
    # Where driving is free, a trace of cost keeps the routes tidy.
    trace = (
        1e-9 * max(candidates.direct_costs.mean(), candidates.opening.max(), 1.0) / (distance.mean() or 1.0)
    )
    stock, grid_steps = _stock_tables(candidates)
    return Model(
        distance=distance,
        minutes=minutes,
        timed=bool(is_timed(scenario) or minutes.max() > horizon),
        neighbours=_nearest(distance[:count, :count]),
        windows=windows,
        leaves=leaves,
        demand=np.array(candidates.demand),
        peaks=np.ascontiguousarray(peaks if peaks.shape[2] > 1 else peaks[:, :, :0]),
        variance=candidates.variance,
        worth=candidates.worth,
        remoteness=distance[count:, :count].min(axis=0),
        service=service,
        timing=timing_table(scenario, own_rules(scenario), candidates.longest_interval)[candidates.stores],
        capacity=np.array([each.capacity for each in fleet], float),
        available=np.array([each.fleet_size for each in fleet], float),
        fixed=np.array([truck_cost(each) for each in fleet], float),
        per_distance=np.array([each.cost_per_distance or trace for each in fleet], float),
        per_minute=np.array([each.cost_per_hour / 60 for each in fleet], float),
        overtime=np.array([each.overtime_cost / 60 for each in fleet], float),
        usual=np.array([each.overtime_after_minutes for each in fleet], float),
        shift=np.array([min(each.max_shift_minutes, horizon) for each in fleet], float),
        home=np.array([depot_at.get(each.depot, -1) for each in fleet], np.int64),
        opening=candidates.opening,
        least=candidates.least,
        most=candidates.most,
        stock=stock,
        grid_steps=grid_steps,
        inbound=np.ascontiguousarray(candidates.inbound),
    )


def _roads(candidates: Candidates, standing: float) -> tuple[Floats, Floats, float]:
    """Distances and minutes, and a time that no real route takes. A missing road takes longer than that."""
    nodes = np.ix_(*[candidates.stores + candidates.depots] * 2)
    distance, minutes = candidates.scenario.lengths[nodes], candidates.minutes[nodes]
    no_road = np.isinf(distance)
    distance[no_road] = minutes[no_road] = 0.0  # In place, as each is 200 MB at 5,000 sites.
    horizon = float(minutes.max(axis=1).sum() + standing + 1)
    distance[no_road], minutes[no_road] = 3 * distance.max() + 1, 2 * horizon
    return distance, minutes, horizon


def _nearest(distance: Floats) -> Ints:
    """Each store's nearest stores, itself first."""
    both_ways = distance + distance.T
    np.fill_diagonal(both_ways, -1)
    count = min(_NEIGHBOURS, len(distance))
    near = np.argpartition(both_ways, count - 1, axis=1)[:, :count]
    order = np.lexsort((near, np.take_along_axis(both_ways, near, axis=1)))
    return np.ascontiguousarray(np.take_along_axis(near, order, axis=1))


def _stock_tables(candidates: Candidates) -> tuple[Floats, Floats]:
    """By supplier, the stock cost over the grid; and the grid's two steps. Sites with equal rates share the work."""
    steps = np.sqrt([candidates.demand.sum(), candidates.variance.sum() or 1.0]) / (_GRID - 1)
    root_flow, sd = (np.mgrid[:_GRID, :_GRID] * steps[:, None, None]).reshape(2, -1)
    sd *= candidates.variance.any()
    sites = Stockists.at(candidates.scenario, candidates.suppliers, root_flow, sd)
    rates = np.column_stack([sites.holding, sites.ordering, sites.backlog, sites.shortage, sites.space])
    rates[np.less(candidates.suppliers, 0)] = 0.0
    kinds, kind_of = np.unique(rates, axis=0, return_inverse=True)
    holding, ordering, backlog, shortage, space = kinds.T[:, :, None]
    # Just above no flow, so that the cost of the spread does not drop out of the grid's first row.
    mean = np.tile(np.maximum(root_flow, 0.01 * steps[0]) ** 2, (len(kinds), 1))
    sites = Stockists(mean, sd, sites.lead_time, holding, ordering, backlog, shortage, space)
    costs = stock_costs(sites, *best_rules(sites)).total.reshape(-1, _GRID, _GRID)
    return costs[kind_of.ravel()], steps
