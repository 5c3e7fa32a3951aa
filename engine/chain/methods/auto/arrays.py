"""The compiled search's view of a problem and of a calendar.

A *slot* is a day of the period, or several days that must have the same orders. A *column* is a kind of
order, with each store's quantity for it. A *pattern* has a column in some of the slots. Sites are positions in the
scenario.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.kernels.penalties import Penalties
from engine.kernels.rng import Rng, new_rng
from engine.kernels.strings import NONE
from engine.scenario import Floats

Ints = NDArray[np.int64]

STEPS_A_STAGE = 50
"""The steps at one temperature and one penalty."""


class Roads(NamedTuple):
    """What is the same for every period."""

    stores: Ints
    distance: Floats
    depot_of: Ints
    neighbours: Ints
    """By site: the site itself, then the stores nearest to it."""
    bulk: Ints
    """By site: the type of truck for its direct loads."""
    largest: Floats
    """By site: what its depot's largest truck holds."""
    most_load: Floats
    """The same, with what may be trimmed."""
    timed: bool
    """Whether the clock plays any part. If not, `minutes` is empty."""
    minutes: Floats
    windows: Floats
    """By site and window: when it opens and closes."""
    leaves: Floats
    """By depot's site: the first and the last departure."""


class Fleet(NamedTuple):
    """By type of truck. Each type with a count has a costly twin without one, so every order finds a truck."""

    vehicle: Ints
    """The type's position in the scenario's fleet."""
    capacity: Floats
    most_load: Floats
    """The capacity and what may be trimmed."""
    fixed_cost: Floats
    rate: Floats
    load_cost: Floats
    hours: Any
    """Records: the `wage` a minute, the `overtime` for each minute past the `usual` ones, and the longest `shift`."""
    least_rate: float
    least_wage: float
    available: Floats
    serves: NDArray[np.bool_]
    """By depot's site and type."""
    penalty: float
    overload: Penalties
    """One row, which each search adapts for itself: the penalty for a unit beyond `most_load`."""


class Menu(NamedTuple):
    """The orders to choose from in one period."""

    weight: Floats
    """By slot: the days that it stands for."""
    column: Ints
    """By pattern and slot, or NONE."""
    visits: Ints
    """By pattern: its slots, and then NONE."""
    offered: Ints
    """By site and slot: the columns that it may get there, and then NONE."""
    cost: Floats
    """By site and pattern: the period's cost apart from tours. Infinity if it is not on offer."""
    routed: Floats
    """By site and column, as are the next three."""
    direct: Ints
    unloading: Floats
    unit_worth: Floats
    """What a trim loses for each unit."""


class State(NamedTuple):
    """A calendar with its tours, as linked lists."""

    pattern: Ints
    """By site."""
    tour: Ints
    """By slot and site, as are the next two."""
    before: Ints
    after: Ints
    tours: Ints
    """By slot: one more than the highest tour in use."""
    head: Ints
    """By slot and tour, as are the next six."""
    truck: Ints
    load: Floats
    worth: Floats
    length: Floats
    busy: Floats
    """The minutes of driving and unloading."""
    cost: Floats
    used: Ints
    """By slot and type of truck."""


class Scratch(NamedTuple):
    """Working space for one search."""

    rng: Rng
    one_day_share: float
    """The share of steps that change one slot's tours and leave the calendar alone."""
    removed: Ints
    """The stores that this step plans again."""
    keys: Floats
    touched: NDArray[np.bool_]
    """By slot."""
    marked: NDArray[np.bool_]
    """By tour."""
    extra: Floats
    """By column and slot, as are the next two: the cheapest insertion."""
    into: Ints
    behind: Ints


def empty_state(slots: int, sites: int, types: int) -> State:
    def blank(*shape: int) -> Ints:
        return np.full(shape, NONE, dtype=np.int64)

    return State(
        pattern=blank(sites),
        tour=blank(slots, sites),
        before=blank(slots, sites),
        after=blank(slots, sites),
        tours=np.zeros(slots, dtype=np.int64),
        head=blank(slots, sites),
        truck=blank(slots, sites),
        load=np.zeros((slots, sites)),
        worth=np.zeros((slots, sites)),
        length=np.zeros((slots, sites)),
        busy=np.zeros((slots, sites)),
        cost=np.zeros((slots, sites)),
        used=np.zeros((slots, types), dtype=np.int64),
    )


def new_scratch(menu: Menu, seed: tuple[int, ...], one_day_share: float) -> Scratch:
    sites, shape = len(menu.cost), (menu.routed.shape[1], len(menu.weight))
    return Scratch(
        rng=new_rng(seed),
        one_day_share=one_day_share,
        removed=np.zeros(sites, dtype=np.int64),
        keys=np.zeros(sites),
        touched=np.zeros(len(menu.weight), dtype=np.bool_),
        marked=np.zeros(sites, dtype=np.bool_),
        extra=np.zeros(shape),
        into=np.zeros(shape, dtype=np.int64),
        behind=np.zeros(shape, dtype=np.int64),
    )
