"""What the search's data gains for several products, packs, stock by age, uncertain demand or a cycle.

Each part is the last field, `goods`, of its counterpart in `arrays.py`. A search without it is compiled apart.
"""

from typing import NamedTuple

import numpy as np

from engine.delivery.methods.auto.arrays import MOST_OPTIONS, Array, Model, State, Undo, Work, record

WIDTH = 8
"""The labels that are kept for each day."""
_MOST_ARCS = 1 << 20

PRODUCT = record(whole="life", real="pack size waste_cost")
LINE = record(real="initial least spare storage holding lost_cost mean", flags="listed")
"""A product at a store, in its own units."""
SALE = record(real="demand variance bulk lasting doomed pinned pinned_level")
"""A product at a store on a day. `bulk` comes by direct full loads. Of the opening stock, `lasting` may stay for the
night, and `doomed` is thrown away that evening at mean demand."""
UNITS, VARIANCE, GIVE, FIRST_LIMIT = range(4)
"""The parts of a stop's cargo: its units; the variance of its room; the room by which its levels fall when room is
charged at 1; and what it takes of each limit but the truck's room, such as weight."""


class Goods(NamedTuple):
    products: Array
    lines: Array  # By store and product.
    sales: Array  # By store, day and product.
    priority: Array  # By store: the products, first those that earn most for their room.
    use: Array  # By part of the cargo and product: what a unit takes.
    limits: Array  # By truck type and part of the cargo.
    scales: Array  # By part of the cargo: the room that one of it counts as in an excess.
    mixes: Array  # By store and part of the cargo: what a usual delivery has of it for each unit of room.
    daily_room: Array  # By depot: what its products share of a day's production.


LOAD = record(real="quantity level")
"""With a `level` to top up to, `quantity` is what that gives at mean demand. NaN is no level."""


class Loads(NamedTuple):
    """A store's rows are saved and restored with its shelf."""

    loads: Array  # By store, day and product. They count only on a day with a visit.
    cargo: Array  # By store, day and part.
    lost: Array  # By store and product: the demand that is expected to go unmet.


LABEL = record(whole="parent option covered days due", real="stock cost key value")
"""A way through the days so far, whose last choice took so many `days`. All products last until the day `covered`.
`key` counts its stock at the most that it can still cost, and `value` at what the depot would ask for it."""
HELD = record(real="stock variance total quantity level")
"""A product's part of a label: last night's stock, all that has come, and the last delivery."""
TERMS = record(real="price headroom available unmade worth")
"""What the depot asks for a product on a day: see `goods/depots.py`. `unmade` needs no production."""
ORDER = record(real="older unmet base wanted lead spread amount level")
"""A product's part of the order that is being tried. Some orders have a `lead` on top of what is wanted."""
ARC = record(
    bits="key",
    real="""mean variance shift life_mean life_variance life_shift life_share missed drawn earlier
    best give reach cost lost left_variance""",
)
"""A product from one delivery to the next under uncertain demand: see `goods/arcs.py`."""


class Scratch(NamedTuple):
    labels: Array  # By step; row 0 is the start.
    held: Array  # By step, label and product. The last label of each step is scratch.
    terms: Array  # By day and product.
    orders: Array  # By product.
    parts: Array  # By way to cut an order short, and product.
    aboard: Array  # By day, option and part of the cargo: what the truck has already.
    cargo: Array  # Two rows, by part.
    mix: Array  # That of the stop which is being placed.
    chain: Array  # By step: a label's ancestors.
    chosen: Array  # By day: the option of the best way so far.
    best: Array  # By day and product: its loads.
    arcs: Array  # A cache, by a hash of the key.


def with_loads(model: Model, state: State) -> State:
    if model.goods is None:
        return state
    stores, days, products = model.goods.sales.shape
    loads = np.zeros((stores, days, products), LOAD)
    loads["level"] = np.nan
    cargo = np.zeros((stores, days, len(model.goods.use)))
    return state._replace(goods=Loads(loads, cargo, np.zeros((stores, products))))


def with_scratch(model: Model, work: Work, undo: Undo, state: State) -> tuple[Work, Undo]:
    if model.goods is None:
        return work, undo
    (_, days, products), parts = model.goods.sales.shape, len(model.goods.use)
    arcs = min(model.goods.sales.size * min(days, 8), _MOST_ARCS) if model.rules["uncertain"][0] else 1
    scratch = Scratch(
        labels=np.zeros((days + 1, WIDTH), LABEL),
        held=np.zeros((days + 1, WIDTH + 1, products), HELD),
        terms=np.zeros((days, products), TERMS),
        orders=np.zeros(products, ORDER),
        parts=np.zeros((MOST_OPTIONS + 2, products)),
        aboard=np.zeros((days, MOST_OPTIONS, parts)),
        cargo=np.zeros((2, parts)),
        mix=np.zeros(parts),
        chain=np.zeros(days + 1, np.int64),
        chosen=np.zeros(days, np.int64),
        best=np.zeros((days, products), LOAD),
        arcs=np.zeros(arcs, ARC),
    )
    return work._replace(goods=scratch), undo._replace(goods=Loads(*map(np.zeros_like, state.goods)))
