"""A chain's plan: a calendar of routes that repeats for ever."""

from dataclasses import dataclass

FRANCHISE = "franchise"
REGULAR = "regular"

MAX_CALENDAR_DAYS = 420
"""The least common multiple of 1 to 7, so that any mix of cycles of up to a week fits."""
MAX_STOPS = 100_000
"""In one calendar."""


@dataclass(frozen=True)
class Stop:
    """A call at a store.

    Without a `quantity` the stop brings whatever makes the day's delivery last until the next one, so a
    calendar still means the same after demand has changed.
    """

    site: str
    quantity: float | None = None


@dataclass(frozen=True)
class Route:
    """One truck's trip on a day of the calendar, counted from 1."""

    day: int
    depot: str
    vehicle: str
    stops: tuple[Stop, ...]


@dataclass(frozen=True)
class Plan:
    """Routes that repeat every `days` days. A store's cycle and first day follow from its stops."""

    days: int
    routes: tuple[Route, ...]

    def visits(self) -> dict[str, list[int]]:
        """The days on which each store is served, in order."""
        days: dict[str, set[int]] = {}
        for route in self.routes:
            for stop in route.stops:
                days.setdefault(stop.site, set()).add(route.day)
        return {site: sorted(served) for site, served in days.items()}
