"""Which zones a vehicle type's `zones` names, and the room that it has for each."""

import re
import unicodedata
from collections.abc import Iterable

from engine.scenario.declare import NO_LIMIT
from engine.scenario.values import read_number

_ROOM = r"(?:\s*[=:]\s*(?P<room>[^\s,;/|&+]*(?:,\d+)?)|\s+\(?(?P<bare>\d+(?:[.,]\d+)?)\)?(?![^\s,;/|&+]))?"


def zone_key(zone: str) -> str:
    """A zone's name without case, extra spaces or a closing full stop."""
    return " ".join(unicodedata.normalize("NFKC", zone).casefold().split()).rstrip(".")


def named_zones(text: str, known: Iterable[str]) -> dict[str, float]:
    """The room by `zone_key` in a list such as `chilled=30 ambient`. Raises `ValueError`.

    A `known` zone may hold spaces, so those are tried first, the longest before the others.
    """
    names = [re.escape(name) for name in sorted(filter(None, map(zone_key, known)), key=len, reverse=True)]
    zone = "|".join([*(rf"{name}(?![^\s,;/|&+=:])" for name in names), r"[^\s,;/|&+=:]+"])
    rooms = {}
    for match in re.finditer(rf"(?P<zone>{zone}){_ROOM}", zone_key(text)):
        given = match["bare"] or match["room"]
        try:
            room = NO_LIMIT if given is None else read_number(given)
        except ValueError:
            room = -1.0
        if room < 0:
            raise ValueError(f"'{match[0][:40]}' gives no room. Write the zones as in: chilled=30 ambient.")
        if match["zone"] != "and":
            rooms[zone_key(match["zone"])] = room
    return rooms


def room_by_zone(text: str, zones: Iterable[str]) -> dict[str, float]:
    """The room for each of `zones`: 0 where it is not carried. A blank list carries all, and a blank zone any truck."""
    zones = list(dict.fromkeys(zones))
    rooms = named_zones(text, zones) if any(zones) else {}
    return {zone: rooms.get(zone_key(zone), 0.0) if zone and rooms else NO_LIMIT for zone in zones}
