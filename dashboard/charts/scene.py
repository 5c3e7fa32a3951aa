"""What a map shows, whether on a screen or on paper."""

from dataclasses import dataclass
from typing import Any, NamedTuple

HUB_COLOUR = "#22303C"

NAME_SPOTS = ((-0.5, 0, -7), (-0.5, 0, 17), (-0.5, 0, -31), (0, 17, -7), (-1, -17, -7))
"""Where a town's name may start, best first: a share of its width to the right, then pixels right and down."""
NAME_GAP = (16, 12)
"""Pixels kept free beside and above a name."""
PIXELS_PER_NAME = 11_000


class MapStop(NamedTuple):
    """A store by its id, on the route of this number. A store without a delivery has no route."""

    route: int | None
    site: str


@dataclass(frozen=True)
class Scene:
    """Lines, dots and badges as plain JSON values. Places, and the corners in `bounds`, are [north, east]."""

    kind: str
    bounds: list[list[float]]
    shapes: list[dict[str, Any]]

    @property
    def note(self) -> str:
        if self.kind != "schematic":
            return ""
        return "Not all sites have coordinates, so this is a schematic, laid out from the distances."
