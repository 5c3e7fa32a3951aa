"""A map file's own addresses, streets and towns, gathered once into a database."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from functools import lru_cache
from pathlib import Path
from typing import Any

from engine.roads import cache, map_file
from engine.roads.addresses import words
from engine.roads.progress import Tell
from engine.scenario import InputError

REACH_KM = {"city": 15, "town": 5, "village": 3, "suburb": 3, "hamlet": 1.5}
"""How far from its middle a place of each kind is taken to reach."""

_SCHEMA = """
CREATE TABLE spots (street TEXT, number TEXT, postcode TEXT, town TEXT, lon REAL, lat REAL, label TEXT);
CREATE TABLE towns (town TEXT, reach REAL, lon REAL, lat REAL, label TEXT);
"""
_INDICES = """
CREATE INDEX by_street ON spots (street);
CREATE INDEX by_postcode ON spots (postcode);
CREATE INDEX by_city ON spots (town);
CREATE INDEX by_town ON towns (town);
CREATE INDEX by_latitude ON towns (lat);
"""
_TELL_EVERY = 2000

_key = lru_cache(maxsize=50_000)(words.key)


def index_of(file: Path, tell: Tell) -> Path:
    """A spot is a house, or without a number a piece of a street. Names are held as their keys."""
    name = f"addresses-1-{map_file.digest_of(file)}"
    if not (cache.folder() / name).is_dir():
        with map_file.built(name) as work, closing(sqlite3.connect(work / "index.sqlite")) as db:
            try:
                db.executescript(_SCHEMA)
                for count, (table, row) in enumerate(_rows(file)):
                    if count % _TELL_EVERY == 0:
                        tell(0.0, f"Reading the map's addresses, once: {count:,} so far")
                    db.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row))})", row)
                db.executescript(_INDICES)
            except (RuntimeError, sqlite3.Error) as error:
                raise InputError(f"The addresses of the map '{file.name}' cannot be read: {error}.") from None
    return cache.folder() / name / "index.sqlite"


def _rows(file: Path) -> Iterator[tuple[str, tuple[Any, ...]]]:
    import osmium  # Slow to import, and seldom needed.

    reader = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    for thing in reader.with_filter(osmium.filter.KeyFilter("addr:housenumber", "highway", "place")):
        tags = thing.tags
        number, name = tags.get("addr:housenumber"), tags.get("name")
        if not (number or name) or not (points := _points(thing)):
            continue
        lon, lat = (sum(each) / len(points) for each in zip(*points, strict=True))
        if number and (street := tags.get("addr:street") or tags.get("addr:place")):
            postcode, town = tags.get("addr:postcode") or "", tags.get("addr:city") or ""
            label = ", ".join(filter(None, (f"{street} {number}", town)))
            yield "spots", (_key(street), number, words.postcode_key(postcode), _key(town), lon, lat, label)
        elif name and "highway" in tags and isinstance(thing, osmium.osm.Way):
            yield "spots", (_key(name), "", "", "", *points[len(points) // 2], name)
        if name and (reach := REACH_KM.get(tags.get("place") or "")):
            spellings = {name, *name.split(" / "), *name.split(" - "), tags.get("name:en") or name}
            yield from (("towns", (each, reach, lon, lat, name)) for each in set(map(_key, spellings)))


def _points(thing: Any) -> list[tuple[float, float]]:
    """An extract may hold a way without all its nodes."""
    nodes = [thing] if thing.is_node() else thing.nodes
    return [(node.lon, node.lat) for node in nodes if node.location.valid()]
