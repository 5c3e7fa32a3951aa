"""Where an address was found, and how exactly."""

from typing import Any, NamedTuple

EXACTNESS = ("address", "street", "postcode", "town")
"""What `located` says of a position that was looked up, the most exact first."""
BY_HAND = "by hand"


class Match(NamedTuple):
    """`found` is what the map, the server or the list of towns calls the place."""

    lon: float
    lat: float
    exactness: str
    found: str

    def cells(self) -> dict[str, Any]:
        """The columns of a site that stands here."""
        return {"lat": round(float(self.lat), 6), "lon": round(float(self.lon), 6), "located": self.exactness}


def is_rough(located: str) -> bool:
    """Whether a position with this note is only near its address."""
    return located in EXACTNESS[1:]
