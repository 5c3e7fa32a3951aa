"""A delivery plan: decisions only. Days count from 1; sites and vehicles go by id and name."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass(frozen=True, slots=True)
class Load:
    """One product at a stop. With a level to top up to, `quantity` is what that gives at mean demand."""

    product: str
    quantity: float
    top_up_to: float | None = None


@dataclass(frozen=True)
class Stop:
    """`quantity` is the total of units. A stop without `loads` carries the scenario's only product."""

    site: str
    quantity: float
    loads: tuple[Load, ...] = field(default=(), hash=False)

    @classmethod
    def of(cls, site: str, loads: Iterable[Load]) -> "Stop":
        loads = tuple(loads)
        total = math.fsum(load.quantity for load in loads)
        return cls(site, total, () if loads == (Load("", total),) else loads)

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> "Stop":
        return cls(plain["site"], plain["quantity"], tuple(Load(**load) for load in plain.get("loads", ())))


@dataclass(frozen=True)
class Route:
    """One trip from a depot and back.

    A day's routes with the same `vehicle` and `truck` are one truck's, in the plan's order. A route without a
    `truck` has one to itself. `departs` is in minutes after midnight; without it, the ledger takes the best time.
    """

    day: int
    depot: str
    vehicle: str
    stops: tuple[Stop, ...]
    truck: str = ""
    departs: float | None = None

    @property
    def load(self) -> float:
        return math.fsum([stop.quantity for stop in self.stops])


def has_levels(routes: Iterable[Route]) -> bool:
    return any(load.top_up_to is not None for route in routes for stop in route.stops for load in stop.loads)


def by_truck(routes: Iterable[Route]) -> list[list[int]]:
    """The positions of the routes of each truck and day."""
    trucks: dict[object, list[int]] = {}
    for at, route in enumerate(routes):
        trucks.setdefault((route.day, route.vehicle, route.truck) if route.truck else at, []).append(at)
    return list(trucks.values())


@dataclass(frozen=True)
class Batch:
    """What a depot makes on a day."""

    day: int
    site: str
    quantity: float
    product: str = ""


@dataclass(frozen=True)
class Plan:
    """Routes in order of day, and production."""

    routes: tuple[Route, ...] = ()
    production: tuple[Batch, ...] = ()

    @classmethod
    def of(cls, routes: Iterable[Route], production: Iterable[Batch] = ()) -> "Plan":
        """A plan with its routes put in order of day, and empty ones left out."""
        return cls(
            tuple(sorted((route for route in routes if route.stops), key=lambda r: r.day)), tuple(production)
        )

    def numbered(self) -> Iterator[tuple[int, Route]]:
        """Each route with its number, which counts from 1 each day."""
        counts: dict[int, int] = {}
        for route in self.routes:
            counts[route.day] = counts.get(route.day, 0) + 1
            yield counts[route.day], route


@dataclass(frozen=True)
class Locks:
    """What a new search must keep.

    A locked visit keeps its day and loads, on any route. A locked route keeps its truck, departure, stops,
    order and loads. A locked day gets no routes but its locked ones.
    """

    visits: tuple[tuple[int, Stop], ...] = ()
    routes: tuple[Route, ...] = ()
    days: frozenset[int] = frozenset()
    only: tuple[tuple[int, str, str], ...] = ()
    """Days, stores and products. A locked visit that is named here keeps only these loads, and its day."""

    def held(self, day: int, site: str) -> list[str]:
        """The products to which a visit's lock is limited; none if it is not."""
        return [product for *visit, product in self.only if visit == [day, site]]

    def __bool__(self) -> bool:
        return bool(self.visits or self.routes or self.days)

    def as_options(self) -> dict[str, Any]:
        """The locks as a search's options, in plain JSON values."""
        return {"locks": asdict(self) | {"days": sorted(self.days)}} if self else {}

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> "Locks":
        plain = options.get("locks", {})
        return cls(
            tuple((day, Stop.from_plain(stop)) for day, stop in plain.get("visits", ())),
            tuple(
                Route(**r | {"stops": tuple(map(Stop.from_plain, r["stops"]))})
                for r in plain.get("routes", ())
            ),
            frozenset(plain.get("days", ())),
            tuple((day, site, product) for day, site, product in plain.get("only", ())),
        )
