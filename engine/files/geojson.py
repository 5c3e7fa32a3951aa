"""A route sheet as GeoJSON (RFC 7946)."""

import json
from typing import Any

import pandas as pd

from engine.scenario import Scenario


def can_map(scenario: Scenario) -> bool:
    """GeoJSON holds only latitude and longitude."""
    return all(site.lat is not None for site in scenario.sites)


def routes_geojson(scenario: Scenario, route_sheet: pd.DataFrame) -> bytes:
    """A line for each route, from its depot and back, and a point for each site."""
    features = []
    for (day, depot, route), stops in route_sheet.groupby(["day", "depot", "route"], sort=False):
        path = [scenario.site(site) for site in (depot, *stops["site"], depot)]
        about = {"day": int(day), "route": str(route), "depot": depot, "vehicle": stops["vehicle"].iloc[0]}
        about |= {"load": float(stops["quantity"].sum()), "stops": stops["site"].tolist()}
        features.append(_feature("LineString", [[site.lon, site.lat] for site in path], about))
    for site in scenario.sites:
        features.append(
            _feature("Point", [site.lon, site.lat], {"id": site.id, "name": site.name, "role": site.role})
        )
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def _feature(kind: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }
