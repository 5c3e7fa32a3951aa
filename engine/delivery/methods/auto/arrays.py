"""The search's data: named tuples of record arrays, which numba reads by field name.

Stores are nodes 0 to n - 1 and depots follow them. Days count from 0, and times are minutes after departure.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.kernels.penalties import Penalties
from engine.kernels.rng import Rng, new_rng
from engine.kernels.strings import NONE

Array = Any
Record = Any

TINY = 1e-7
MOST_LABELS = 16
MOST_OPTIONS = 12


def _record(whole: str = "", real: str = "", flags: str = "") -> np.dtype:
    kinds = ((real, np.float64), (whole, np.int32), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


RULES = _record(
    whole="days stores shelf_life",
    real="""average_share waste_cost fresh max_ride stale_rate dock_gap dock_rate
    typical_quantity dearest_unit dearest_trip""",
    flags="lost_sales whole_units timed timetable",
)
"""`timed` is set when a route's cost or feasibility depends on more than its length and load."""
STORE = _record(
    whole="depot", real="initial least storage holding order lost_cost service earliest latest mean"
)
NEED = _record(real="demand pinned", flags="open oversize")
"""`pinned` is a locked quantity, or negative. `oversize` says that the day's demand is more than a truck."""
TRUCK = _record(whole="count depot", real="capacity full_load fixed per_distance per_minute per_load shift")
DEPOT = _record(real="initial supply capacity setup holding largest", flags="stocked")


class Model(NamedTuple):
    """The scenario. Nothing here changes during a search."""

    rules: Array
    stores: Array
    needs: Array  # By store and day.
    trucks: Array
    depots: Array
    distance: Array
    inbound: Array  # `distance` transposed, so that both directions are read along a row.
    minutes: Array  # The travel-time table, NaN where the day's pace applies.
    pace: Array  # Minutes for a unit of distance, by day.
    near: Array  # Each store's nearest stores of the same depot, padded with NONE.


VISIT = _record(whole="route before after", real="quantity bulk leg driven load reached slack waiting")
"""`bulk` comes by direct full loads. `slack` is by how much later the truck may arrive, and `waiting` how long it
waits from this stop on. The fields from `driven` on are kept only where routes are `timed`."""
ROUTE = _record(
    whole="first last size truck depot direct",
    real="load distance minutes load_distance stale late cost excess time_violation",
    flags="sealed",
)
"""A direct full load names its store in `direct` and has no linked stops. A `sealed` route is locked."""
SHELF = _record(real="cost fault")
DEPOT_DAY = _record(real="shipped", flags="produces")
TOTALS = _record(real="cost fault excess time_violation depot_cost overdraft")
"""`fault` is units of unmet demand or overfull storage; `overdraft` is units shipped that a depot does not have."""


class State(NamedTuple):
    """A plan under search. Each route is a doubly linked list of visits."""

    visits: Array  # By day and store.
    routes: Array  # By day and slot; an empty slot has size 0.
    slots: Array  # By day: no slot from this one on is in use.
    shelves: Array  # By store.
    trucks_out: Array  # By day and truck type.
    depot_days: Array  # By depot and day.
    totals: Array


OPTION = _record(whole="route before truck most_bulk", real="cost unit_cost free")
"""A way to visit a store on a day: its cost, its cost for each unit, and the room on the truck."""
BULK = _record(whole="truck", real="units cost")
"""The k-th direct full load, with the units and cost of the first k together."""
LABEL = _record(whole="parent option bulk fresh_day", real="stock cost key total quantity")
"""A way through the days so far. `total` is all that has come, initial stock included."""
DAY = _record(
    whole="options bulks labels",
    real="fixed price headroom available ceiling floor worth arrived after closing made",
)
"""Scratch figures for one store and day."""
KNOBS = _record(
    whole="stamp visits routes shelves first_day last_day banned_day cheap_day removed",
    real="blink guess best_score",
)
"""The counts of the undo log, and the present move's settings."""
EXCESS, OVERDRAFT, TIME = range(3)
"""The soft limits, as rows of the penalties: a truck's capacity, a depot's stock, and a route's times."""


class Work(NamedTuple):
    """One thread's scratch space."""

    knobs: Array
    rng: Rng
    penalties: Penalties
    days: Array
    options: Array  # By day.
    bulks: Array  # By day.
    labels: Array  # By day; row 0 is the start.
    spots: Array  # The best position in each route.
    amounts: Array  # The quantities to try from one label.
    removed: Array
    order: Array
    line: Array  # The stops of one route.


class Undo(NamedTuple):
    """What the present move has overwritten. A stamp marks what is already logged."""

    knobs: Array
    places: Array  # Row 0, 1 and 2: where each logged visit, route and shelf belongs.
    visits: Array
    routes: Array
    shelves: Array
    visit_stamps: Array
    route_stamps: Array
    shelf_stamps: Array
    trucks_out: Array
    depot_days: Array
    totals: Array


def empty_state(model: Model, slots: int) -> State:
    days, stores = model.needs.shape[::-1]
    state = State(
        visits=np.zeros((days, stores), VISIT),
        routes=np.zeros((days, slots), ROUTE),
        slots=np.zeros(days, np.int32),
        shelves=np.zeros(stores, SHELF),
        trucks_out=np.zeros((days, len(model.trucks)), np.int32),
        depot_days=np.zeros((len(model.depots), days), DEPOT_DAY),
        totals=np.zeros(1, TOTALS),
    )
    state.visits["route"] = NONE
    return state


def copy_state(state: State) -> State:
    return State(*(array.copy() for array in state))


def new_work(state: State, most_bulk: int, penalties: Penalties, seed: list[int]) -> tuple[Work, Undo]:
    (days, stores), slots = state.visits.shape, state.routes.shape[1]
    work = Work(
        knobs=np.zeros(1, KNOBS),
        rng=new_rng(seed),
        penalties=penalties,
        days=np.zeros(days, DAY),
        options=np.zeros((days, MOST_OPTIONS), OPTION),
        bulks=np.zeros((days, most_bulk + 1), BULK),
        labels=np.zeros((days + 1, MOST_LABELS), LABEL),
        spots=np.zeros(slots, OPTION),
        amounts=np.zeros(days + 2 * MOST_OPTIONS + 4),
        removed=np.zeros(stores, np.int32),
        order=np.zeros(stores),
        line=np.zeros(stores, np.int32),
    )
    undo = Undo(
        knobs=work.knobs,
        places=np.zeros((3, days * max(stores, slots), 2), np.int32),
        visits=np.zeros(days * stores, VISIT),
        routes=np.zeros(days * slots, ROUTE),
        shelves=np.zeros(stores, SHELF),
        visit_stamps=np.zeros((days, stores), np.int32),
        route_stamps=np.zeros((days, slots), np.int32),
        shelf_stamps=np.zeros(stores, np.int32),
        trucks_out=state.trucks_out.copy(),
        depot_days=state.depot_days.copy(),
        totals=state.totals.copy(),
    )
    return work, undo
