"""A plan's routes or shipments as GeoJSON (RFC 7946)."""

import json
from itertools import pairwise
from typing import Any

import pandas as pd

from engine.files.printing import grouped, rows_of, total
from engine.roads.lines import CREDIT, CREDIT_LINK, road_lines
from engine.scenario import Scenario


def can_map(scenario: Scenario) -> bool:
    """GeoJSON holds only latitude and longitude."""
    return all(site.lat is not None for site in scenario.sites)


def drives(table: pd.DataFrame) -> list[tuple[list[str], dict[str, Any]]]:
    """Each route of a route sheet, or each day's lane among shipments: its sites as driven, and its figures."""
    if "from" in table:
        return [
            ([origin, to], {"day": int(day), "from": origin, "to": to, "load": float(load)})
            for (day, origin, to), load in table.groupby(["day", "from", "to"], sort=False)["quantity"]
            .sum()
            .items()
        ]
    found = []
    rows = rows_of(table[["day", "depot", "route", "vehicle", "site", "quantity"]])
    for (day, depot, route), stops in grouped(rows, "day", "depot", "route").items():
        sites = [stop["site"] for stop in stops]
        about = {"day": int(day), "route": str(route), "depot": depot, "vehicle": stops[0]["vehicle"]}
        found.append(([depot, *sites, depot], about | {"load": total(stops), "stops": sites}))
    return found


def routes_geojson(scenario: Scenario, table: pd.DataFrame) -> bytes:
    """A line for each of the table's drives, along the roads where they are known, and a point for each site."""
    driven, features = drives(table), []
    roads = road_lines(scenario, (path for path, _ in driven))
    points = {site.id: [site.lon, site.lat] for site in scenario.sites}
    for path, about in driven:
        line = [points[path[0]]]
        for leg in pairwise(path):
            line += [*(roads[leg][1:-1].tolist() if leg in roads else ()), points[leg[1]]]
        features.append(
            _feature("LineString", line, about | {"on_roads": all(leg in roads for leg in pairwise(path))})
        )
    for site in scenario.sites:
        features.append(
            _feature("Point", points[site.id], {"id": site.id, "name": site.name, "role": site.role})
        )
    credit = {"attribution": f"{CREDIT}, {CREDIT_LINK}"} if roads else {}
    return json.dumps({"type": "FeatureCollection", **credit, "features": features}).encode()


def _feature(kind: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }
