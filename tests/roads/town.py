"""A made-up town as an OpenStreetMap file, and sites in it.

Its streets form a grid of 20 by 20 crossings, about 110 m apart, on the equator. The southern edge, Harbour Road, is
one-way to the east. An island with one road lies 800 m off the east side. Two villages both have a Mill Lane.
"""

import os
from dataclasses import replace

import osmium
import pytest

from engine.roads import programs
from engine.scenario import Scenario, Settings, Site, Vehicle

SIDE, STEP, WEST = 20, 0.001, 30.0
BLOCK_KM = 0.111
ISLAND = (26.5, 10)


def need_osrm():
    if missing := programs.what_is_missing():
        assert not os.environ.get("CI"), "CI must have OSRM"
        pytest.skip(missing)


def at(east, north):
    """Longitude and latitude, from blocks."""
    return round(WEST + east * STEP, 6), round(north * STEP, 6)


def write_map(path):
    nodes, ways = [], []

    def node(east, north, **tags):
        tags = {name.replace("_", ":"): value for name, value in tags.items()}
        nodes.append(osmium.osm.mutable.Node(id=len(nodes) + 1, location=at(east, north), tags=tags))
        return len(nodes)

    def way(points, **tags):
        tags = {name.replace("_", ":"): value for name, value in tags.items()}
        ways.append(osmium.osm.mutable.Way(id=len(ways) + 1, nodes=points, tags=tags))

    grid = [[node(east, north) for east in range(SIDE)] for north in range(SIDE)]
    way(grid[0], highway="residential", name="Harbour Road", oneway="yes")
    for north in range(1, SIDE):
        way(
            grid[north], highway="residential", name="Königstraße" if north == 5 else f"Row {chr(64 + north)}"
        )
    for east in range(SIDE):
        way([row[east] for row in grid], highway="residential")
    way([node(26, 10), node(27, 10)], highway="residential", name="Island Way")
    node(10, 10, place="town", name="Gridton")
    node(
        3.5, 5.1, addr_street="Königstraße", addr_housenumber="12", addr_postcode="1000", addr_city="Gridton"
    )
    node(15.5, 5.1, addr_street="Königstraße", addr_housenumber="40-42")
    corners = [node(7 + east, 0.1 + north) for east, north in ((0, 0), (0.4, 0), (0.4, 0.2), (0, 0.2))]
    way([*corners, corners[0]], building="yes", addr_street="Harbour Road", addr_housenumber="7a")
    for east, village in ((100, "Eastby"), (200, "Farby")):
        node(east, 0, place="village", name=village)
        node(east + 1, 1, addr_street="Mill Lane", addr_housenumber="1")
    with osmium.SimpleWriter(path) as writer:
        for each in nodes:
            writer.add_node(each)
        for each in ways:
            writer.add_way(each)
    return path


def site(name, east, north, role="store", **more):
    lon, lat = at(east, north)
    return Site(name, role=role, lat=lat, lon=lon, demand=5 if role == "store" else None, **more)


def shops(*more):
    """A depot and three stores. A and B lie on the one-way street, a block apart."""
    sites = site("D", 10.5, 10, "depot"), site("A", 4.5, 0), site("B", 5.5, 0), site("C", 15, 15.5), *more
    return Scenario(
        sites, (Vehicle("van", capacity=100, cost_per_distance=1),), Settings(days=2, title="Town")
    )


def scattered(count):
    return shops(*(site(f"S{n}", n % 19 + 0.5, n // 19 + 1) for n in range(count - 4)))


def moved(scenario, name, east, north):
    lon, lat = at(east, north)
    sites = tuple(replace(s, lat=lat, lon=lon) if s.id == name else s for s in scenario.sites)
    return replace(scenario, sites=sites)
