"""The sites on a map, coloured by how sure their positions are. A click moves one."""

from collections.abc import Sequence

import streamlit as st

from dashboard.charts.maps import SiteMap
from dashboard.charts.scene import HUB_COLOUR, MapStop
from dashboard.components.map import stop_map
from dashboard.session.current import tab
from dashboard.text import md
from dashboard.views.roads.addresses import EXACTNESS
from engine.scenario import Scenario, Site
from engine.scenario.road_status import full_address
from engine.service import roads

_SURE, _ROUGH, _DOUBTFUL = "#00795c", "#e69f00", "#d1342b"


def show(sites: Sequence[Site], in_doubt: set[str]) -> None:
    """`in_doubt` has the ids of the sites that are far from a road, or cut off."""
    placed = [site for site in sites if site.lat is not None]
    if not placed:
        st.caption(
            "The map appears once a site has a position. Look up the addresses, or enter one under Data."
        )
        return
    by_need = sorted(
        sites, key=lambda s: (s.lat is not None, s.id not in in_doubt, not roads.is_rough(s.located))
    )
    by_id, key = {site.id: site for site in by_need}, f"roads.picked.{tab().state.id}"
    if st.session_state.get(key) not in by_id:
        st.session_state[key] = None
    chosen = st.selectbox(
        "Correct a position",
        list(by_id),
        format_func=lambda site: _name(by_id[site], in_doubt),
        key=key,
        index=None,
        placeholder="Choose a site, here or on the map",
    )
    canvas = SiteMap(Scenario(tuple(Site(site.id, lat=site.lat, lon=site.lon) for site in placed)))
    for site in placed:
        colour = _DOUBTFUL if site.id in in_doubt else _ROUGH if roads.is_rough(site.located) else None
        tip, stop = (
            ". ".join(filter(None, (_name(site, in_doubt), full_address(site)))),
            MapStop(None, site.id),
        )
        if site.role == "store":
            canvas.dot(site.id, colour or _SURE, tip, radius=7 if colour else 5, stop=stop)
        else:
            canvas.badge(site.id, site.role[0].upper(), colour or HUB_COLOUR, tip, square=True, stop=stop)
    if picked := by_id.get(chosen or ""):
        where = full_address(picked)
        st.caption(md(f"Now click the map where {picked.label} is{': ' * bool(where)}{where}."))
    else:
        st.caption("Orange: found only by its street, postcode or town. Red: far from a road, or cut off.")

    def move(click: dict[str, float]) -> None:
        """The click was asked for, so it is not confirmed again. It can be undone."""
        if picked and st.session_state.get(key) == picked.id:
            own, match = tab(), roads.Match(exactness=roads.BY_HAND, found="", **canvas.position_of(click))
            own.propose_tables(roads.with_positions(own.tables, {picked.id: match}), f"Move {picked.label}")
            own.confirm()
            st.session_state[key] = None

    stop_map(
        canvas.drawn(),
        "roads.sites",
        selected=MapStop(None, picked.id) if picked else None,
        on_click=lambda stop: st.session_state.update({key: stop.site}),
        on_place=move if picked else None,
    )


def _name(site: Site, in_doubt: set[str]) -> str:
    about = "Check its road" if site.id in in_doubt else EXACTNESS.get(site.located)
    about = "No position" if site.lat is None else about
    return f"{site.label}: {about.lower()}" if about else site.label
