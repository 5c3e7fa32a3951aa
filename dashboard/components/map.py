"""A map that stays as the planner left it from one run of the page to the next, and reports clicks on stops."""

import json
from collections.abc import Callable
from functools import lru_cache
from importlib.resources import files

import streamlit as st

from dashboard.charts.leaflet import DrawnMap
from dashboard.charts.scene import MapStop, Scene

_CODE = (files(__package__) / "map.js").read_text(encoding="utf-8")


def stop_map(
    drawn: DrawnMap,
    key: str,
    *,
    height: int = 520,
    selected: MapStop | None = None,
    on_click: Callable[[MapStop], None] | None = None,
    on_place: Callable[[dict[str, float]], None] | None = None,
) -> MapStop | None:
    """Show a map, and give the stop that was clicked, in the one run that the click causes.

    That stop is highlighted, or else `selected`. `on_click` is called before the run, so it may set a widget's value.
    So is `on_place`, with the `lat` and `lng` of a click beside the stops.
    """

    def clicked() -> MapStop | None:
        stop = (st.session_state.get(key) or {}).get("stop")
        return MapStop(stop["route"], stop["site"]) if stop else None

    def report() -> None:
        if on_click and (stop := clicked()):
            on_click(stop)

    def report_place() -> None:
        if on_place and (place := (st.session_state.get(key) or {}).get("place")):
            on_place(place)

    scene, marked = drawn.scene, clicked() or selected
    area = json.dumps([scene.kind, scene.bounds])
    data = {
        "key": key,
        "area": area,
        "page": _empty_page(area),
        "shapes": scene.shapes,
        "selected": marked and {"route": marked.route and int(marked.route), "site": marked.site},
        "height": height,
        "placing": bool(on_place),
    }
    # Registered at each run, as the registry belongs to the running server and not to this module.
    component = st.components.v2.component("site_map", js=_CODE)
    component(key=key, data=data, height=height, on_stop_change=report, on_place_change=report_place)
    return clicked()


@lru_cache(maxsize=8)
def _empty_page(area: str) -> str:
    kind, bounds = json.loads(area)
    return DrawnMap(Scene(kind, bounds, [])).get_root().render()
