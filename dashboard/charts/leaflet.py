"""A map as a page to pan and zoom. All that it needs is in the page, but for the tiles."""

import base64
import json
import math
import re
from functools import cache
from importlib.resources import files
from typing import Any

import folium
import numpy as np
from branca.element import MacroElement
from folium.template import Template

from dashboard.charts.background import CREDITS, DARK, LIGHT, background_of
from dashboard.charts.mercator import project, unproject
from dashboard.charts.scene import HUB_COLOUR, NAME_GAP, NAME_SPOTS, PIXELS_PER_NAME, Scene
from dashboard.charts.tiles import tile_source
from engine.service.roads import CREDIT, CREDIT_LINK


class DrawnMap(folium.Map):
    """A folium map that keeps its `scene`, from which it can also be printed or changed in place."""

    def __init__(self, scene: Scene) -> None:
        options = {"location": scene.bounds[0], "tiles": None, "zoomSnap": 0.25, "scrollWheelZoom": False}
        if scene.kind == "geographic":
            super().__init__(control_scale=True, **options)
        else:
            super().__init__(crs="Simple", minZoom=-10, attributionControl=False, **options)
        self.scene = scene
        self.default_js = [
            ("leaflet", _asset("leaflet", "leaflet.js")),
            ("jquery", _asset("jquery", "jquery.min.js")),
        ]
        self.default_css = [("leaflet_css", _asset("leaflet", "leaflet.css"))]
        self.add_child(_Drawing(scene))


@cache
def _asset(package: str, name: str) -> str:
    data = (files(f"xstatic.pkg.{package}") / "data" / name).read_bytes()
    return f"data:text/{'css' if name.endswith('css') else 'javascript'};base64,{base64.b64encode(data).decode()}"


class _Drawing(MacroElement):
    """All shapes as one list of data: an element for each would take seconds with a thousand stores."""

    _template = Template(
        "{% macro header(this, kwargs) %}<style>{{ this.style }}</style>{% endmacro %}"
        "{% macro script(this, kwargs) %}{{ this.code }}"
        "drawSiteMap({{ this._parent.get_name() }}, {{ this.arguments() }});{% endmacro %}"
    )
    code = (files(__package__) / "map.js").read_text(encoding="utf-8")
    style = (files(__package__) / "map.css").read_text(encoding="utf-8") + "".join(
        f"{theme} {{ {'; '.join(f'--{name}: {value}' for name, value in colours.items())} }}"
        for theme, colours in ((":root", LIGHT), (":root.dark", DARK))
    )

    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self.scene = scene

    def arguments(self) -> str:
        """JSON in which no site's id can end the script, or be run by Jinja or as `${...}`."""
        text = json.dumps([_frame(self.scene), self.scene.shapes], separators=(",", ":"))[1:-1]
        return re.sub(r"[<$`]|\{(?=[{%#])", lambda sign: f"\\u{ord(sign[0]):04x}", text)


def _frame(scene: Scene) -> dict[str, Any]:
    frame = {"bounds": scene.bounds, "note": scene.note, "hubColour": HUB_COLOUR}
    if scene.kind != "geographic":
        return frame
    behind, tiles = background_of(project(np.array(scene.bounds)[:, ::-1])), tile_source()
    places = unproject(np.reshape([town[1:] for town in behind.towns], (-1, 2)))[:, ::-1]
    digits = 4 - math.floor(math.log10(360 * (behind.box[2] - behind.box[0])))
    return frame | {
        "ground": {
            "bounds": unproject(np.reshape(behind.box, (2, 2)))[:, ::-1].tolist(),
            "drawing": behind.drawing,
            "towns": [
                [town[0], *at] for town, at in zip(behind.towns, places.round(digits).tolist(), strict=True)
            ],
            "credits": list(CREDITS.items()),
        },
        "note": tiles.pop("note", ""),
        "tiles": tiles or None,
        "roadsCredit": [CREDIT, CREDIT_LINK],
        "nameSpots": NAME_SPOTS,
        "nameGap": NAME_GAP,
        "pixelsPerName": PIXELS_PER_NAME,
    }
