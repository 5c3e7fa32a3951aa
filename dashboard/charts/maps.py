"""Maps of a scenario's sites and routes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from dashboard.charts.courses import along_roads
from dashboard.charts.layout import layout_of
from dashboard.charts.leaflet import DrawnMap
from dashboard.charts.scene import HUB_COLOUR, MapStop, Scene
from dashboard.charts.theme import GREY, colour, ink_on
from dashboard.text import map_text
from engine.scenario import Scenario
from engine.scenario.values import amount_text
from engine.service import Result
from engine.service.roads import road_lines


class SiteMap:
    """Collects lines and marks at sites, given by id. Every text is escaped here."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self.layout = scenario, layout_of(scenario)
        self._shapes: list[dict[str, Any]] = []
        points = self.layout.points
        # A flat plan is scaled to about 1,000 across, where Leaflet's zoom levels suit it.
        self._scale = (
            1.0 if self.layout.kind == "geographic" else 1000 / (np.ptp(points, axis=0).max() or 1.0)
        )
        self._places = (points[:, ::-1] * self._scale).round(6).tolist()

    def _place(self, site: str) -> list[float]:
        return self._places[self._scenario.index[site]]

    def line(
        self,
        sites: Sequence[str],
        colour: str,
        tip: str,
        *,
        weight: float = 3,
        dashed: bool = False,
        arrows: bool = True,
    ) -> None:
        """A line through sites, along the roads where they are known. In the page it has the class `route`."""
        self._add("line", colour, tip, sites=list(sites), weight=float(weight), dashed=dashed, arrows=arrows)

    def dot(
        self, site: str, colour: str, tip: str, *, radius: float = 4, stop: MapStop | None = None
    ) -> None:
        """A disc. With a `stop`, a click on it can be reported."""
        self._add(
            "dot", colour, tip, at=self._place(site), radius=float(radius), stop=stop and stop._asdict()
        )

    def badge(
        self,
        site: str,
        text: str,
        colour: str,
        tip: str,
        *,
        square: bool = False,
        stop: MapStop | None = None,
    ) -> None:
        """A short text on a disc, such as a stop's number; a square marks a depot, plant or cross-dock."""
        look = {
            "text": map_text(text),
            "ink": ink_on(colour),
            "square": square,
            "radius": 13 if square else 10,
        }
        self._add("badge", colour, tip, at=self._place(site), stop=stop and stop._asdict(), **look)

    def _add(self, kind: str, colour: str, tip: str, **details: Any) -> None:
        self._shapes.append({"kind": kind, "colour": colour, "tip": map_text(tip), **details})

    def position_of(self, click: dict[str, float]) -> dict[str, float]:
        """The columns of a site at the place where the planner clicked. It means nothing on a schematic."""
        if self.layout.kind == "geographic":
            return {"lat": round(click["lat"], 5), "lon": round((click["lng"] + 180) % 360 - 180, 5)}
        return {
            "x": float(f"{click['lng'] / self._scale:.6g}"),
            "y": float(f"{click['lat'] / self._scale:.6g}"),
        }

    def drawn(self) -> DrawnMap:
        bounds = [np.min(self._places, axis=0).tolist(), np.max(self._places, axis=0).tolist()]
        paths = [shape["sites"] for shape in self._shapes if "sites" in shape]
        roads = road_lines(self._scenario, paths) if self.layout.kind == "geographic" else {}
        span, shapes = float(np.ptp(bounds, axis=0).max()), [dict(shape) for shape in self._shapes]
        for shape in (shape for shape in shapes if "sites" in shape):
            sites = shape.pop("sites")
            shape |= along_roads(sites, list(map(self._place, sites)), roads, span)
        return DrawnMap(Scene(self.layout.kind, bounds, shapes))


def route_map(scenario: Scenario, route_sheet: pd.DataFrame) -> DrawnMap:
    """Some rows of a route sheet, usually one day's, with numbered stops. A route has the colour of its number."""
    canvas, visited = SiteMap(scenario), set(route_sheet["site"])
    for site in (scenario.sites[store] for store in scenario.active("store")):
        if site.id not in visited:
            canvas.dot(site.id, GREY, f"{site.label}: no delivery", stop=MapStop(None, site.id))
    for (_, number, depot), stops in route_sheet.groupby(["day", "route", "depot"], sort=False):
        load = f"{amount_text(stops['quantity'].sum())} units on the {stops['vehicle'].iloc[0]}"
        canvas.line([depot, *stops["site"], depot], colour(number), f"Route {number}: {load}")
        for stop in stops.itertuples():
            tip = f"{scenario.site(stop.site).label}: {amount_text(stop.quantity)} units at {stop.arrival}"
            which = MapStop(int(number), stop.site)
            canvas.badge(stop.site, str(stop.stop), colour(number), f"{tip}, route {number}", stop=which)
    for site in (scenario.sites[depot] for depot in scenario.active("depot")):
        canvas.badge(site.id, "D", HUB_COLOUR, site.label, square=True)
    return canvas.drawn()


def result_map(result: Result, day: int) -> DrawnMap:
    """One day of any study's plan: its routes, or else its shipments."""
    scenario, tables = result.scenario, result.tables()
    if "route_sheet" in tables:
        return route_map(scenario, tables["route_sheet"].query(f"day == {day:d}"))
    canvas, lanes = SiteMap(scenario), tables["shipments"].query(f"day == {day:d}")
    for origin, destination, units in lanes[["from", "to", "quantity"]].itertuples(index=False):
        tip = f"{origin} to {destination}: {amount_text(units)} units"
        canvas.line([origin, destination], colour(1), tip, weight=1.5 + 5 * units / lanes["quantity"].max())
    for site in scenario.sites:
        if site.role == "store":
            canvas.dot(site.id, GREY, site.label, radius=6)
        else:
            canvas.badge(site.id, site.role[0].upper(), HUB_COLOUR, site.label, square=True)
    return canvas.drawn()
