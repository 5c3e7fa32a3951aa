"""A client of OSRM's HTTP interface, version 1: its table, nearest and route services."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.roads.cache import Block
from engine.roads.places import FAR_METRES, Places, km_between, lon_lat
from engine.roads.web import Server, ServerError
from engine.scenario import Floats

_CELLS_A_WAIT = 100_000
"""A table gets the usual time limit once more for each of these."""
_LEAST = {"distances": -50.0, "durations": -5.0}
"""OSRM may give a little below zero between two places on one stretch of road."""
_LONGEST = 1e8
"""In metres or seconds. No drive comes near it."""
_MALFORMED = (KeyError, IndexError, TypeError, ValueError, OverflowError)


class RefusedError(ServerError):
    """OSRM's own answer that it cannot do what was asked. `code` is one such as `TooBig`."""

    code: str


@dataclass(frozen=True)
class Osrm:
    """`source` names its roads in the cache. `patience` multiplies the time limits."""

    server: Server
    source: str
    patience: float = 1.0

    def _ask(
        self, service: str, places: Iterable[int], options: str, cells: int = 0, retry: bool = True
    ) -> Any:
        points = ";".join("{:.6f},{:.6f}".format(*lon_lat(place)) for place in places)
        answer = self.server.get(
            f"/{service}/v1/driving/{points}?{options}&generate_hints=false",
            patience=self.patience * (1 + cells // _CELLS_A_WAIT),
            retry=retry,
        )
        if not isinstance(answer, dict) or not isinstance(code := answer.get("code"), str):
            raise self.server.nonsense("it is not OSRM's")
        if code != "Ok":
            error = RefusedError(f"{self.server.name} answers '{str(answer.get('message') or code)[:200]}'.")
            error.code = code
            raise error
        return answer

    def table(self, origins: Places, destinations: Places, *, retry: bool = True) -> Block:
        """The quickest drive from each origin to each destination."""
        options, places, shape = "annotations=duration,distance", origins, (len(origins), len(destinations))
        if len(origins) == 1 or not np.array_equal(origins, destinations):  # It takes two places at least.
            places = np.concatenate([origins, destinations])
            numbers = list(map(str, range(len(places))))
            options += (
                f"&sources={';'.join(numbers[: shape[0]])}&destinations={';'.join(numbers[shape[0] :])}"
            )
        try:
            answer = self._ask("table", places, options, shape[0] * shape[1], retry)
        except RefusedError as error:
            if error.code != "NoTable":
                raise
            return Block(origins, destinations, np.full(shape, np.inf), np.full(shape, np.inf), {})
        metres, seconds = (self._numbers(answer, part, shape) for part in ("distances", "durations"))
        closed = np.isnan(metres) | np.isnan(seconds)
        metres[closed] = seconds[closed] = np.inf
        ends = (("sources", origins), ("destinations", destinations))
        gaps = {
            place: gap
            for part, own in ends
            for place, gap in zip(own.tolist(), self._gaps(answer, part, len(own)), strict=True)
        }
        block = Block(origins, destinations, metres, seconds, gaps)
        if _is_too_short(block):
            raise self.server.nonsense("its roads are shorter than the straight line")
        return block

    def _numbers(self, answer: Any, part: str, shape: tuple[int, int]) -> Floats:
        """NaN for null, which stands for no road."""
        with suppress(*_MALFORMED):
            values = np.array(answer[part], dtype=float)
            if values.shape == shape and not ((values < _LEAST[part]) | (values > _LONGEST)).any():
                return np.maximum(values, 0.0, out=values)
        raise self.server.nonsense(f"it has no sound table of {shape[0]} by {shape[1]} {part}")

    def _gaps(self, answer: Any, part: str, count: int) -> list[float]:
        with suppress(*_MALFORMED):
            gaps = [float(waypoint["distance"]) for waypoint in answer[part]]
            if len(gaps) == count and all(0 <= gap < _LONGEST for gap in gaps):
                return gaps
        raise self.server.nonsense("it does not say how far each site is from a road")

    def nearest(self, place: int) -> float:
        """Metres to the nearest road, even one that leads nowhere. Infinity if it is beyond the server's reach."""
        try:
            return self._gaps(self._ask("nearest", [place], "number=1"), "waypoints", 1)[0]
        except RefusedError as error:
            if error.code != "NoSegment":
                raise
            return np.inf

    def legs(self, places: Sequence[int]) -> list[Floats]:
        """The road from each place to the next, as rows of (longitude, latitude)."""
        # The table lets a truck leave a stop in either direction, and so must the drawing.
        options = "steps=true&geometries=geojson&overview=false&continue_straight=false"
        answer = self._ask("route", places, options)
        with suppress(*_MALFORMED):
            lines = [
                np.array([point for step in leg["steps"] for point in step["geometry"]["coordinates"]], float)
                for leg in answer["routes"][0]["legs"]
            ]
            if len(lines) == len(places) - 1 and all((np.abs(line) <= (180, 90)).all() for line in lines):
                return [line.reshape(len(line), 2) for line in lines]
        raise self.server.nonsense("it has no sound route")


def _is_too_short(block: Block) -> bool:
    """Whether the first row has a drive of less than half the straight line, as in another unit or order."""
    first, ends = int(block.origins[0]), block.destinations.tolist()
    straight = 1000 * km_between(lon_lat(first), [lon_lat(end) for end in ends])
    between_roads = straight - block.gaps[first] - np.array([block.gaps[end] for end in ends])
    return bool((block.metres[0] < between_roads / 2 - FAR_METRES).any())
