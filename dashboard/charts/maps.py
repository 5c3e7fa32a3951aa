"""Maps of a scenario's sites. They draw without the internet; only the background tiles need it."""

import base64
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import folium
import numpy as np
import pandas as pd
from branca.element import MacroElement
from folium.template import Template

from dashboard.charts.layout import layout_of
from dashboard.charts.theme import GREY, colour, ink_on
from dashboard.text import map_text
from engine.scenario import Scenario
from engine.scenario.values import amount_text
from engine.solving import Result

SCHEMATIC_NOTE = "Not all sites have coordinates, so this is a schematic, laid out from the distances."
HUB_COLOUR = "#22303C"


@cache
def _asset(package: str, name: str) -> str:
    data = (files(f"xstatic.pkg.{package}") / "data" / name).read_bytes()
    return f"data:text/{'css' if name.endswith('css') else 'javascript'};base64,{base64.b64encode(data).decode()}"


class _Shapes(MacroElement):
    """All shapes as one list of data: an element for each would take seconds with a thousand stores."""

    _template = Template((files(__package__) / "shapes.jinja").read_text(encoding="utf-8"))

    def __init__(self, shapes: list[dict[str, Any]], bounds: list[list[float]], note: str) -> None:
        super().__init__()
        self.shapes, self.bounds, self.note = shapes, bounds, note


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
        """A line through sites. In the page it has the class `route`."""
        path = [self._place(site) for site in sites]
        self._add("line", colour, tip, path=path, weight=weight, dashed=dashed, arrows=arrows)

    def dot(self, site: str, colour: str, tip: str, *, radius: float = 4) -> None:
        self._add("dot", colour, tip, at=self._place(site), radius=radius)

    def badge(self, site: str, text: str, colour: str, tip: str, *, square: bool = False) -> None:
        """A short text on a disc, such as a stop's number; a square marks a depot, plant or cross-dock."""
        self._add(
            "badge", colour, tip, at=self._place(site), text=map_text(text), ink=ink_on(colour), square=square
        )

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

    def drawn(self) -> folium.Map:
        bounds = [np.min(self._places, axis=0).tolist(), np.max(self._places, axis=0).tolist()]
        options = {"location": bounds[0], "zoomSnap": 0.25, "scrollWheelZoom": False}
        if self.layout.kind == "geographic":
            drawn = folium.Map(tiles="OpenStreetMap", control_scale=True, **options)
        else:
            drawn = folium.Map(crs="Simple", tiles=None, minZoom=-10, attributionControl=False, **options)
        drawn.default_js = [
            ("leaflet", _asset("leaflet", "leaflet.js")),
            ("jquery", _asset("jquery", "jquery.min.js")),
        ]
        drawn.default_css = [("leaflet_css", _asset("leaflet", "leaflet.css"))]
        return drawn.add_child(
            _Shapes(self._shapes, bounds, SCHEMATIC_NOTE * (self.layout.kind == "schematic"))
        )


def route_map(scenario: Scenario, route_sheet: pd.DataFrame) -> folium.Map:
    """Some rows of a route sheet, usually one day's, with numbered stops. A route has the colour of its number."""
    canvas, visited = SiteMap(scenario), set(route_sheet["site"])
    for site in (scenario.sites[store] for store in scenario.active("store")):
        if site.id not in visited:
            canvas.dot(site.id, GREY, f"{site.label}: no delivery")
    for (_, number, depot), stops in route_sheet.groupby(["day", "route", "depot"], sort=False):
        load = f"{amount_text(stops['quantity'].sum())} units on the {stops['vehicle'].iloc[0]}"
        canvas.line([depot, *stops["site"], depot], colour(number), f"Route {number}: {load}")
        for stop in stops.itertuples():
            tip = f"{scenario.site(stop.site).label}: {amount_text(stop.quantity)} units at {stop.arrival}"
            canvas.badge(stop.site, str(stop.stop), colour(number), f"{tip}, route {number}")
    for site in (scenario.sites[depot] for depot in scenario.active("depot")):
        canvas.badge(site.id, "D", HUB_COLOUR, site.label, square=True)
    return canvas.drawn()


def result_map(result: Result, day: int) -> folium.Map:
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
