"""A scenario's distances and travel times, with their blanks filled."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from engine.scenario import travel
from engine.scenario.parts import Parts, frozen
from engine.scenario.travel import Floats, Matrix, OnDemand, Positions

_ALWAYS_KEPT = 1_500
"""Up to this many sites, the whole matrix takes under 20 MB, and is the quickest to read."""


class Roads(Parts):
    """The part of `Scenario` that says how far. At 5,000 sites a whole matrix takes 200 MB."""

    @cached_property
    def distance(self) -> Floats:
        """From row to column; infinity where there is no road. `lengths` gives some cells without the rest."""
        table, unit = self.distance_table, travel.KILOMETRES_IN[self.settings.distance_unit]
        closed = None if self.given_minutes is None else np.isinf(self.given_minutes)
        if table is None:
            distance = travel.straight_distances(self.sites, self.settings)
            distance[np.isnan(distance)] = np.inf
        elif np.isnan(table).any():
            distance = travel.fill_blanks(table * unit, travel.straight_distances(self.sites, self.settings))
        elif unit == 1 and not table.diagonal().any() and (closed is None or np.isinf(table[closed]).all()):
            return _shared(table)
        else:
            distance = table * unit
        if closed is not None:
            distance[closed] = np.inf
        np.fill_diagonal(distance, 0.0)
        return frozen(distance)

    @cached_property
    def _straight(self) -> OnDemand | None:
        """Only for many sites whose coordinates say all."""
        has_table = self.distance_table is not None or self.time_table is not None
        if len(self.sites) <= _ALWAYS_KEPT or has_table or np.isnan(travel.coordinates(self.sites)).any():
            return None
        return travel.straight_lines(self.sites, self.settings)

    @property
    def lengths(self) -> Matrix:
        """`distance`, to be indexed by positions or arrays of them. It builds no large matrix for that."""
        return self.distance if self._straight is None or "distance" in vars(self) else self._straight

    def legs(self, path: Sequence[int]) -> list[float]:
        """The distance from each site to the next."""
        if isinstance(lengths := self.lengths, OnDemand):
            return lengths[path[:-1], path[1:]].tolist()
        return [lengths.item(leg) for leg in pairwise(path)]

    @cached_property
    def given_minutes(self) -> Floats | None:
        """The travel-time table in minutes, NaN where neither direction is given, infinity for no road."""
        table, roads, unit = self.time_table, self.distance_table, travel.MINUTES_IN[self.settings.time_unit]
        if table is None:
            return None
        blank = np.isnan(table)
        if unit == 1 and not blank.any() and (roads is None or np.isinf(table[np.isinf(roads)]).all()):
            return _shared(table)
        minutes = np.where(blank, table.T, table).astype(float, copy=False)
        minutes *= unit
        if roads is not None:
            # A road that only the distances give is open, though the opposite direction is not.
            minutes[blank & np.isinf(minutes) & np.isfinite(roads)] = np.nan
            minutes[np.isinf(roads)] = np.inf
        return frozen(minutes)

    def speed(self, day: int) -> float:
        """Distance an hour on a day, counted from 0."""
        return self.settings.speed[day % len(self.settings.speed)]

    def minutes(self, day: int = 0) -> Floats:
        """Travel time from row to column on a day, counted from 0. `times` gives some cells without the rest."""
        minutes = self.distance * (60 / self.speed(day))
        if self.given_minutes is not None:
            np.copyto(minutes, self.given_minutes, where=~np.isnan(self.given_minutes))
            np.fill_diagonal(minutes, 0.0)
        return minutes

    def times(self, day: int) -> OnDemand:
        """`minutes(day)`, to be indexed by positions or arrays of them."""

        def cells(origins: Positions, destinations: Positions) -> Floats:
            by_speed = self.lengths[origins, destinations] * (60 / self.speed(day))
            if self.given_minutes is None:
                return by_speed
            given = self.given_minutes[origins, destinations]
            return np.where(np.isnan(given) | np.equal(origins, destinations), by_speed, given)

        return OnDemand(cells)

    def legs_minutes(self, day: int, path: Sequence[int]) -> list[float]:
        """The travel time from each site to the next."""
        if self.given_minutes is None:
            pace = 60 / self.speed(day)
            return [leg * pace for leg in self.legs(path)]
        return [self.leg_minutes(day, *leg) for leg in pairwise(path)]

    def leg_minutes(self, day: int, origin: int, destination: int) -> float:
        """One cell of `minutes(day)`."""
        given = np.nan if self.given_minutes is None else self.given_minutes.item(origin, destination)
        return self.lengths.item(origin, destination) * (60 / self.speed(day)) if given != given else given

    @cached_property
    def depot_of(self) -> dict[int, int]:
        """Each active store's depot: its `supplied_by` if that is active, else the nearest."""
        depots, stores = self.active("depot"), self.active("store")
        if not (depots and stores):
            return {}
        nearest, chosen = self.lengths[np.ix_(depots, stores)].argmin(axis=0).tolist(), {}
        for store, place in zip(stores, nearest, strict=True):
            named = self.index.get(self.sites[store].supplied_by)
            chosen[store] = named if named in depots else depots[place]
        return chosen


def _shared(table: Floats) -> Floats:
    """The table itself, if it is in the form that compiled code takes."""
    return frozen(np.ascontiguousarray(table, dtype=float))
