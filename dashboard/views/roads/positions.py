"""The sites on a map, coloured by how sure their positions are. A click moves one."""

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
_PICKED = "roads.picked"


def show(scenario: Scenario, in_doubt: set[str]) -> None:
    """`in_doubt` has the ids of the sites that are far from a road, or cut off."""
    placed = [site for site in scenario.sites if site.lat is not None]
    if not placed:
        st.caption(
            "The map appears once a site has a position. Look up the addresses, or enter one under Data."
        )
        return
    sites = sorted(
        scenario.sites, key=lambda s: (s.lat is not None, s.id not in in_doubt, not roads.is_rough(s.located))
    )
    names = {site.id: _name(site, in_doubt) for site in sites if site.x is None or site.lat is not None}
    if st.session_state.get(_PICKED) not in names:
        st.session_state[_PICKED] = None
    picked = st.selectbox(
        "Correct a position",
        list(names),
        format_func=names.__getitem__,
        key=_PICKED,
        index=None,
        placeholder="Choose a site, here or on the map",
    )
    canvas = SiteMap(Scenario(tuple(Site(s.id, lat=s.lat, lon=s.lon) for s in placed)))
    for site in placed:
        colour = _DOUBTFUL if site.id in in_doubt else _ROUGH if roads.is_rough(site.located) else None
        tip, stop = ". ".join(filter(None, (names[site.id], full_address(site)))), MapStop(None, site.id)
        if site.role == "store":
            canvas.dot(site.id, colour or _SURE, tip, radius=7 if colour else 5, stop=stop)
        else:
            canvas.badge(site.id, site.role[0].upper(), colour or HUB_COLOUR, tip, square=True, stop=stop)
    if picked:
        where = full_address(scenario.site(picked))
        st.caption(
            md(f"Now click the map where {scenario.site(picked).label} is{': ' * bool(where)}{where}.")
        )
    else:
        st.caption("Orange: found only by its street, postcode or town. Red: far from a road, or cut off.")
    stop_map(
        canvas.drawn(),
        "roads.sites",
        selected=MapStop(None, picked) if picked else None,
        on_click=lambda stop: st.session_state.update({_PICKED: stop.site}),
        on_place=(lambda click: _move(canvas.position_of(click))) if picked else None,
    )


def _name(site: Site, in_doubt: set[str]) -> str:
    about = (
        "No position"
        if site.lat is None
        else "Check its road"
        if site.id in in_doubt
        else EXACTNESS.get(site.located)
    )
    return f"{site.label}: {about.lower()}" if about else site.label


def _move(place: dict[str, float]) -> None:
    """The click was asked for, so it is not confirmed again. It can be undone."""
    own, picked = tab(), st.session_state.get(_PICKED)
    if own.scenario is None or picked not in own.scenario.index:
        return
    match = roads.Match(place["lon"], place["lat"], roads.BY_HAND, "")
    own.propose(
        lambda scenario: roads.with_positions(scenario, {picked: match}),
        f"Move {own.scenario.site(picked).label}",
    )
    own.confirm()
    st.session_state[_PICKED] = None
