"""Finding an address among a map file's own. Of two streets of one name, the town or the postcode picks one."""

import sqlite3
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from engine.roads.addresses import words
from engine.roads.addresses.match import Match
from engine.roads.places import km_between
from engine.scenario import Site

_ONE_HOUSE_KM, _ONE_STREET_KM = 0.5, 4.0
"""Spots that lie farther apart than this are namesakes, and not parts of one house or street."""
_POSTCODE_REACH_KM = 3.0


class _Spot(NamedTuple):
    number: str
    postcode: str
    town: str
    lon: float
    lat: float
    label: str


class _Locality(NamedTuple):
    """The postcodes and towns of an address that the map knows, as keys, and where they lie with their reach."""

    postcodes: list[str]
    towns: list[str]
    middles: list[tuple[Match, float]]


def find_on_map(db: sqlite3.Connection, site: Site) -> Match | None:
    """The house, else its street, else its postcode or town. An address that fits two places is given neither."""
    for street, number, rest in words.streets(site.address):
        query = "SELECT number, postcode, town, lon, lat, label FROM spots WHERE street = ?"
        spots = [_Spot(*row) for row in db.execute(query, (words.key(street),))] if words.key(street) else []
        # What follows the street must be a town, or else this is another street that begins alike.
        stated = bool(site.town or site.postcode or words.code(rest))
        if not spots or (stated and not (locality := _locality(db, site, rest)).middles):
            continue
        named = []
        if stated:
            spots = [spot for spot in spots if _lies_in(db, spot, locality)]
            named = [
                spot for spot in spots if spot.postcode in locality.postcodes or spot.town in locality.towns
            ]
        if match := _house(named, number) or _house(spots, number) or _street(spots, number):
            return match
    middles = _locality(db, site, site.address).middles
    return middles[0][0] if middles and _are_together([each for each, _ in middles], 15.0) else None


def _locality(db: sqlite3.Connection, site: Site, text: str) -> _Locality:
    postcodes, towns = words.localities(text)
    postcodes = [words.postcode_key(site.postcode)] if site.postcode else postcodes
    towns = [words.key(site.town), *words.localities(site.town)[1]] if site.town else towns
    by_code = [each for postcode in postcodes for each in _middle(db, "postcode", postcode)][:1]
    by_name: list[tuple[Match, float]] = []
    for town in towns:
        rows = db.execute(
            "SELECT lon, lat, label, reach FROM towns WHERE town = ? ORDER BY reach DESC", (town,)
        )
        by_name = [(Match(lon, lat, "town", label), reach) for lon, lat, label, reach in rows]
        if by_name := by_name or list(_middle(db, "town", town)):
            towns = [town]
            break
    if by_code and by_name:
        by_name = [each for each in by_name if _are_together([each[0], by_code[0][0]], 15.0)]
    return _Locality(postcodes if by_code else [], towns if by_name else [], by_code + by_name)


def _middle(db: sqlite3.Connection, column: str, value: str) -> Iterator[tuple[Match, float]]:
    """The middle of the houses that carry a postcode or a town, and how far they reach."""
    rows = db.execute(
        f"SELECT lon, lat FROM spots WHERE {column} = ? AND {column} != ''", (value,)
    ).fetchall()
    if rows:
        middle = np.median(rows, axis=0)
        reach = max(float(np.quantile(km_between(rows, middle), 0.9)), _POSTCODE_REACH_KM)
        yield (
            Match(middle[0], middle[1], column, value.upper() if column == "postcode" else value.title()),
            reach,
        )


def _lies_in(db: sqlite3.Connection, spot: _Spot, locality: _Locality) -> bool:
    """By its own tags if it has them, and else by where it is."""
    away = [(float(km_between(spot[3:5], middle[:2])), reach) for middle, reach in locality.middles]
    if spot.postcode and locality.postcodes:
        return spot.postcode in locality.postcodes
    if spot.town and spot.town in locality.towns:
        return True
    if not (within := [km for km, reach in away if km <= reach]):
        return False
    # A neighbour claims it if that is much nearer, or if the spot names it. A city keeps its suburbs.
    reach = max(reach for _, reach in away)
    query = "SELECT town, lon, lat FROM towns WHERE lat BETWEEN ? AND ? AND reach >= ?"
    others = db.execute(query, (spot.lat - 0.2, spot.lat + 0.2, min(reach, 3) if reach < 15 else reach))
    return not any(
        town == spot.town or 2 * km_between(spot[3:5], point) < min(within) - 0.5
        for town, *point in others
        if town not in locality.towns
    )


def _house(spots: list[_Spot], number: str) -> Match | None:
    houses = [spot for spot in spots if words.numbers(spot.number) & words.numbers(number)]
    houses.sort(key=lambda spot: words.code(spot.number) != words.code(number))
    if houses and _are_together(houses, _ONE_HOUSE_KM):
        return Match(houses[0].lon, houses[0].lat, "address", houses[0].label)
    return None


def _street(spots: list[_Spot], number: str) -> Match | None:
    """At the house with the nearest number, or else in the middle of the street."""
    if not spots or not _are_together(spots, _ONE_STREET_KM):
        return None
    numbered = [spot for spot in spots if _count(spot.number) is not None]
    if numbered and (wanted := _count(number)) is not None:
        spot = min(numbered, key=lambda spot: abs((_count(spot.number) or 0) - wanted))
        return Match(spot.lon, spot.lat, "street", f"near {spot.label}")
    points = [spot[3:5] for spot in spots]
    spot = spots[int(km_between(points, np.median(points, axis=0)).argmin())]
    return Match(spot.lon, spot.lat, "street", f"near {spot.label}" if spot.number else spot.label)


def _count(number: str) -> int | None:
    digits = number[: len(number) - len(number.lstrip("0123456789"))]
    return int(digits) if digits else None


def _are_together(spots: Sequence[_Spot | Match], km: float) -> bool:
    points = [(spot.lon, spot.lat) for spot in spots]
    return not points or bool(km_between(points, points[0]).max() <= km)
