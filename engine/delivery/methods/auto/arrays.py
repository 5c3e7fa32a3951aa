"""The search's data: named tuples of record arrays, which numba reads by field name.

Stores are nodes 0 to n - 1 and depots follow them. Days count from 0, and times are minutes after midnight.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.kernels.penalties import Penalties
from engine.kernels.rng import Rng, new_rng
from engine.kernels.strings import NONE

Array = Any
Record = Any

TINY = 1e-7
FOREVER = 1 << 20
"""As a shelf life or a count of trucks: no limit."""
MOST_LABELS = 16
MOST_OPTIONS = 12
MOST_WAYS = 8
NEIGHBOURS, FEW_NEIGHBOURS = 14, 9
"""A store is tried beside this many of the nearest stores that are visited that day, and at the ends of routes.
A narrow move tries few."""
FEW_ROUTES = 10
"""With more routes on a day, the ends of one that is full and far away are not tried."""


def record(whole: str = "", real: str = "", flags: str = "", bits: str = "") -> np.dtype:
    kinds = ((whole, np.int32), (flags, np.bool_), (real, np.float64), (bits, np.int64))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


def records(kind: np.dtype, **columns: Any) -> Array:
    """An array of records in the shape of the first column."""
    table = np.zeros(np.shape(next(iter(columns.values()))), kind)
    for name, values in columns.items():
        table[name] = values
    return table


def _segments(*names: str) -> str:
    return " ".join(f"{name}_{part}" for name in names for part in ("duration", "warp", "early", "late"))


RULES = record(
    whole="days stores own products shelf_life old_routes",
    real="""average_share waste_cost fresh max_ride stale_rate dock_gap dock_rate latest_departure no_road
    change_cost typical_quantity dearest_unit dearest_trip""",
    flags="""stocked lost_sales uncertain empty cycle whole_units timed timetable flexible irregular several_trips
    leased capped part""",
)
"""`timed` is set when a route's cost or feasibility depends on more than its length and load, `flexible` when
departures are free, and `irregular` when a store has several windows or a soft deadline. A leg with no road has
the length `no_road`. The first `old_routes` slots of a day stand for the routes of the plan that is being repaired.
`capped` says that a depot has a limit on its daily shipments. In a `part` of a plan, moves start from the first `own`
stores: see `parts.py`."""
STORE = record(
    whole="depot windows first_due",
    flags="paced",
    real="initial least spare storage holding order lost_cost mean service per_unit earliest latest ready late_rate",
    bits="barred_low barred_high",
)
"""`earliest` and `latest` span all its windows. `late_rate` is infinite for a firm deadline. The types of truck that
may not call are bits, 64 to a field. `spare` is what the ending `empty` lets it be left with. A `paced` store has
a limit on the days between its visits, and the first is due by the day `first_due`."""
NEED = record(whole="was within", real="demand pinned largest", flags="open oversize")
"""`pinned` is a locked quantity, or negative. `oversize` says that the day's demand is more than the `largest` truck.
`was` is the slot of the store's route in the plan that is being repaired, NONE for no visit, or UNPLANNED.
After a visit on this day, the next is due `within` so many days."""
UNPLANNED = -2
TRUCK = record(
    whole="depot trips",
    real="""capacity full_load fixed per_distance per_minute per_load shift reload day_cost lease overtime_after
    overtime_rate break_after break_minutes""",
)
DEPOT = record(real="opens closes most_room")
SOURCE = record(real="initial supply capacity setup holding size", flags="stocked")


class Model(NamedTuple):
    """The scenario. Nothing here changes during a search."""

    rules: Array
    stores: Array
    needs: Array  # By store and day.
    windows: Array  # By store and number: when each opens and closes.
    trucks: Array
    counts: Array  # By day and truck type.
    depots: Array
    sources: Array  # A depot's stock of a product: all products of the first depot, then of the next.
    distance: Array
    inbound: Array  # `distance` transposed, so that both directions are read along a row.
    minutes: Array  # The travel-time table, NaN where the day's pace applies.
    pace: Array  # Minutes for a unit of distance, by day.
    near: Array  # Each store's nearest stores of the same depot, padded with NONE.
    goods: Any = None  # See `goods_arrays.py`. Where it is given, all quantities in here are room.


VISIT = record(whole="route before after", real=f"quantity bulk leg driven load {_segments('head', 'tail')}")
"""`bulk` comes by direct full loads. The fields from `driven` on are kept only where routes are `timed`: `head` runs
from the departure to the end of this stop, and `tail` from its start to the return."""
ROUTE = record(
    whole="first last size truck depot direct origin booked previous next trips gaps blocked",
    real=f"""load units distance cost excess overload risk load_distance carrying ready departs returns pay extra late
    {_segments("body", "head", "tail")}""",
    flags="sealed unsettled",
    bits="barred_low barred_high",
)
"""A direct full load names its store in `direct`, with its `units`, and has no linked stops; `origin` numbers one that
was given. A `sealed` route is locked, and `departs` is then its time or NaN.

A truck's routes are linked by `previous` and `next`, and the first has `booked` a truck of its type. Each holds the
figures of the whole shift: `trips`, `pay` by its segments, the `extra` that `timetable.py` finds, and the minutes that
it is `late`. `body` is the route itself, `head` the shift up to its return, and `tail` the shift from its departure.
`overload` is the part of its `excess` that is in weight or zones, and `risk` what a busy day may cost it.
`gaps` counts its legs with no road, and `blocked` is one more if a store bars the truck.
"""
SHELF = record(real="cost fault")
DEPOT_DAY = record(real="shipped elsewhere reserved room most_room", flags="produces")
"""A depot's first product also holds the `room` of all that leaves, and the `most_room` that may. For a part of a plan,
so much of `shipped` goes to stores `elsewhere`, and so much of the goods to spare is `reserved` for them."""
TOTALS = record(real="cost fault excess time_violation depot_cost overdraft lease levelling")
"""`fault` is units of unmet demand or overfull storage; `overdraft` is units shipped that a depot does not have."""


class State(NamedTuple):
    """A plan under search. Each route is a doubly linked list of visits."""

    visits: Array  # By day and store.
    routes: Array  # By day and slot; an empty slot has size 0.
    slots: Array  # By day: no slot from this one on is in use.
    shelves: Array  # By store.
    trucks_out: Array  # By day and truck type.
    depot_days: Array  # By source and day.
    totals: Array
    goods: Any = None


OPTION = record(
    whole="route before previous next truck most_bulk", real="cost unit_cost free most load", flags="near"
)
"""A place for a stop: in a route, or in a new one between two of a truck's. With its cost, its cost for each unit,
the room on the truck, and the `most` that there is time to unload."""
STEP = record(whole="store", real="leg opens closes lasts quantity")
"""A departure, a stop or a return, with the minutes that lead up to it."""
WAY = record(
    real="late cost clock start rested departs slack easy late_rate trip_slack", flags="rested_on_trip"
)
"""A timing of a truck's day so far. All of it may be put off by `slack`, at no cost up to `easy` and then at no more
than `late_rate`. The present route alone may be put off by `trip_slack`."""
BULK = record(whole="truck", real="units cost")
"""The k-th direct full load, with the units and cost of the first k together."""
LABEL = record(whole="parent option bulk fresh_day due", real="stock cost key total quantity")
"""A way through the days so far. `total` is all that has come, initial stock included. The next visit is `due` by
that day."""
DAY = record(
    whole="options bulks labels",
    flags="must_visit visited",
    real="fixed price headroom available ceiling floor worth arrived after closing made",
)
"""Scratch figures for one store and day."""
KNOBS = record(
    whole="stamp visits routes shelves first_day last_day banned_day cheap_day removed neighbours",
    real="blink guess best_score smoothing change_share narrow replanning score penalised",
    flags="thorough keeps_visits",
)
"""The counts of the undo log, the present move's settings, and the mix of moves: see `mix.py`. `score` and
`penalised` are the present plan's, for Python to read."""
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
    places: Array  # Those that are about to be priced.
    steps: Array  # One truck's day.
    ways: Array  # Two rows: before a step, and after it. The last of each is scratch.
    amounts: Array  # The quantities to try from one label.
    removed: Array
    order: Array
    line: Array  # The stops of one route.
    goods: Any = None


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
    goods: Any = None


def free_routes(shape: int | tuple[int, int]) -> Array:
    routes = np.zeros(shape, ROUTE)
    routes["booked"], routes["returns"] = NONE, np.inf
    return routes


def empty_state(model: Model, slots: int) -> State:
    days, stores = model.needs.shape[::-1]
    state = State(
        visits=np.zeros((days, stores), VISIT),
        routes=free_routes((days, slots)),
        slots=np.zeros(days, np.int32),
        shelves=np.zeros(stores, SHELF),
        trucks_out=np.zeros((days, len(model.trucks)), np.int32),
        depot_days=np.zeros((len(model.sources), days), DEPOT_DAY),
        totals=np.zeros(1, TOTALS),
    )
    state.visits["route"] = NONE
    state.depot_days["most_room"] = np.repeat(model.depots["most_room"], model.rules["products"][0])[:, None]
    return state


def copy_state(state: State) -> State:
    goods = state.goods and state.goods._make(array.copy() for array in state.goods)
    return State._make([*(array.copy() for array in state[:-1]), goods])


def violation(state: State) -> float:
    """0 for a feasible plan."""
    totals = state.totals[0]
    return float(totals["fault"] + totals["excess"] + totals["time_violation"] + totals["overdraft"])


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
        places=np.zeros((slots + 1) * (state.trucks_out.shape[1] + 2) + 2 * NEIGHBOURS, OPTION),
        steps=np.zeros(stores + 3 * slots + 3, STEP),
        ways=np.zeros((2, MOST_WAYS + 1), WAY),
        amounts=np.zeros(days + 2 * MOST_OPTIONS + 5),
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
