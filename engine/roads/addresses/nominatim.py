"""A Nominatim server, within the usage policy of the public one.

That is: one request a second at most, one at a time, a User-Agent that names the program, and no query twice.
"""

import time
from contextlib import suppress
from urllib.parse import urlencode

from engine.roads import cache
from engine.roads.addresses.match import Match
from engine.roads.web import Server

SECONDS_APART = 1.1

_RANKS = ((28, "address"), (26, "street"), (13, "town"))
"""The least `place_rank` of each. Below them are counties and countries, which place no store."""


def ask(server: Server, address: str) -> Match | None:
    if (kept := cache.address(server.address, address)) is not None:
        return Match(*kept) if kept else None
    answer = server.get(
        f"/search?{urlencode({'q': address, 'format': 'jsonv2', 'limit': 1})}",
        before=lambda: time.sleep(cache.take_turn(server.address, SECONDS_APART)),
    )
    match = _match(server, answer)
    cache.keep_address(server.address, address, match or [])
    return match


def _match(server: Server, answer: object) -> Match | None:
    if answer == []:
        return None
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        if isinstance(answer, list):
            place = answer[0]
            lon, lat, rank = float(place["lon"]), float(place["lat"]), int(place["place_rank"])
            exactness = next((name for least, name in _RANKS if rank >= least), "")
            exactness = "postcode" if place.get("type") in ("postcode", "postal_code") else exactness
            if abs(lon) <= 180 and abs(lat) <= 90:
                return (
                    Match(lon, lat, exactness, str(place.get("display_name", ""))[:200])
                    if exactness
                    else None
                )
    raise server.nonsense("it is not Nominatim's list of places")
