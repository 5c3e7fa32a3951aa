"""What the router is given: calls to make, and trucks to make them with. It gives back tours."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from engine.scenario import NO_LIMIT, Vehicle


class Slot(NamedTuple):
    """A time at which a call can be made, and what it then costs."""

    earliest: float
    latest: float
    cost: float = 0.0


@dataclass(frozen=True)
class Call:
    """A stop to make. `site` is a row of the matrices; times are minutes after the first departure.

    The truck arrives by `latest`, and waits until `earliest`, which may be the later of the two; or it comes in one
    of the `other_slots`. A call with a `prize` may be left out, at that cost. `barred` has positions in the list
    of trucks. A trip's calls have a `strain` of at most 1 in all. `other_loads` are what it takes of a truck
    beside room, such as weight.
    """

    site: int
    quantity: float
    service_minutes: float = 0.0
    earliest: float = 0.0
    latest: float = NO_LIMIT
    prize: float | None = None
    other_slots: tuple[Slot, ...] = ()
    ready: float = 0.0
    barred: frozenset[int] = frozenset()
    strain: float = 0.0
    other_loads: tuple[float, ...] = ()


@dataclass(frozen=True)
class Hours:
    """When routes may leave and must be back. Without a `last_departure`, a truck's first one leaves at 0."""

    last_departure: float | None
    closes: float


@dataclass(frozen=True)
class Trucks:
    """`count` trucks of one type at the depot in row `depot` of the matrices.

    With `hours` they work whole shifts: the type's reloads, overtime and costs by the day apply, and waiting is paid.
    """

    vehicle: Vehicle
    depot: int
    count: float = NO_LIMIT
    hours: Hours | None = None
    other_limits: tuple[float, ...] = ()
    """A truck's limits on the calls' `other_loads`."""


@dataclass(frozen=True)
class Tour:
    """A truck's day: a position in the list of trucks, and positions in the list of calls, in driving order."""

    trucks: int
    calls: tuple[int, ...]
    reloads: tuple[int, ...] = ()
    """How many calls have been made at each return for more goods."""
    slots: tuple[int, ...] = ()
    """For each call, 0 for its usual time, or else which of its `other_slots`, from 1."""

    @property
    def trips(self) -> list[tuple[int, ...]]:
        return [self.calls[start:end] for start, end in pairwise((0, *self.reloads, len(self.calls)))]
