"""The depots page's map, and the planner's say over sites: force one open or closed, or add or remove a candidate."""

import math
from functools import partial

import folium
import streamlit as st
from streamlit_folium import st_folium

from dashboard.charts import network as charts
from dashboard.charts.maps import SiteMap
from dashboard.charts.scene import HUB_COLOUR
from dashboard.charts.theme import GREY, colour, ink_on
from dashboard.components import answer as solving
from dashboard.components import widgets
from dashboard.session.current import kept, tab
from dashboard.text import count, map_text, md, money_label
from engine.scenario import Scenario, Site
from engine.scenario.limits import MAX_AMOUNT
from engine.service import Result
from engine.service.network import (
    NetworkAccounts,
    new_depot,
    open_today,
    typical_depot,
    with_candidate,
    with_status,
    without_candidate,
)

_CHOICES = {"optional": "Decide", "open": "Open", "closed": "Closed"}
_MOST_ROWS = 12
_MAP_HEIGHT = 440


def sites_and_map(result: Result) -> None:
    """The map shows the answer. The controls show the scenario as it is now, which may be newer."""
    scenario = tab().scenario or result.scenario
    left, right = st.columns([3, 2])
    with right, st.container(horizontal=True, vertical_alignment="center"):
        views = ["Routes", "Catchments"]
        view = st.segmented_control(
            "Show",
            views,
            required=True,
            label_visibility="collapsed",
            **kept("network.show", views[0], views),
        )
        canvas = charts.design_map(result.accounts, routes=view == "Routes")
        placed = canvas.layout.kind != "schematic"
        about = "Then click its place on the map." if placed else "This needs coordinates for every site."
        adding = (
            st.toggle("Add a candidate", key="network.adding", disabled=not placed, help=about) and placed
        )
    with left:
        click = _clicked(canvas) if adding else None
        if not adding:
            st.session_state.pop("network.map", None)
            widgets.show_map(canvas.drawn(), "network.design", _MAP_HEIGHT)
    with right, st.container(gap="xsmall"):
        if adding:
            _candidate_form(scenario, click)
        else:
            _statuses(scenario, result.accounts)


def sites_alone() -> None:
    """With every depot or plant closed there is no answer, and the planner needs a way back."""
    scenario = tab().scenario
    if scenario and any(site.role != "store" and site.status == "closed" for site in scenario.sites):
        with st.container(width=560):
            _statuses(scenario, None)


def _statuses(scenario: Scenario, accounts: NetworkAccounts | None) -> None:
    st.caption("Leave a site to the search, or force it open or closed.")
    sites = every = [
        at for role in ("depot", "plant") for at, s in enumerate(scenario.sites) if s.role == role
    ]
    if len(every) > _MOST_ROWS:
        sites = [widgets.pick_site(scenario, "Depot or plant", every, "network.forced")]
    today, numbers = open_today(scenario), charts.depot_numbers(scenario)
    for site in (scenario.sites[at] for at in sites):
        key = f"network.status.{scenario.index[site.id]}"
        st.session_state[key] = site.status
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.html(_site_line(site, numbers.get(site.id), site.id in today, accounts))
            st.segmented_control(
                md(f"Status of {site.label}"),
                list(_CHOICES),
                format_func=_CHOICES.__getitem__,
                key=key,
                required=True,
                label_visibility="collapsed",
                on_change=_force,
                args=(site, key),
            )
    candidates = {site.id: site for site in (scenario.sites[at] for at in every) if site.id not in today}
    if candidates:
        st.menu_button(
            "Remove a candidate",
            list(candidates),
            key="network.remove",
            icon=":material/delete:",
            type="tertiary",
            format_func=lambda site_id: md(candidates[site_id].label),
            on_click=lambda: _remove(candidates[st.session_state["network.remove"]]),
        )


def _site_line(site: Site, number: int | None, today: bool, accounts: NetworkAccounts | None) -> str:
    """The site's mark on the map, its name, and what the design does with it."""
    opened = accounts is not None and site.id in accounts.open_sites
    fate = ("stays open" if today else "opens") if opened else ("closes" if today else "not used")
    if accounts and opened and number:
        fate += f", {count(sum(store.supplier == site.id for store in accounts.stores), 'store')}"
    ink = colour(number) if opened and number else HUB_COLOUR if opened else GREY
    mark = f"background:{ink};color:{ink_on(ink)};border-radius:4px;min-width:24px;text-align:center;font-weight:600"
    return (
        '<div class="site" style="display:flex;gap:8px;align-items:baseline">'
        f'<span style="{mark}">{number or "P"}</span><span>{map_text(site.name or site.id)} '
        f'<small style="opacity:.7">{fate if accounts else ""}</small></span></div>'
    )


def _force(site: Site, key: str) -> None:
    status = st.session_state[key]
    tab().change(lambda scenario: with_status(scenario, site.id, status), f"Made {site.label} {status}")
    if tab().ok:
        solving.search("network")


def _remove(site: Site) -> None:
    removal, again = partial(without_candidate, site_id=site.id), partial(solving.search, "network")
    tab().propose(removal, f"Removed the candidate {site.label}", then=again)


def _clicked(canvas: SiteMap) -> dict[str, float] | None:
    pin = folium.FeatureGroup()
    if last := (st.session_state.get("network.map") or {}).get("last_clicked"):
        folium.CircleMarker(
            [last["lat"], last["lng"]], 11, color=HUB_COLOUR, fill=True, className="pin"
        ).add_to(pin)
    events = st_folium(
        canvas.drawn(),
        "network.map",
        _MAP_HEIGHT,
        returned_objects=["last_clicked"],
        feature_group_to_add=pin,
        use_container_width=True,
    )
    return canvas.position_of(events["last_clicked"]) if events.get("last_clicked") else None


def _candidate_form(scenario: Scenario, place: dict[str, float] | None) -> None:
    if place is None:
        st.info("Click the map where the new depot would stand.")
        return
    like = typical_depot(scenario)
    with st.form("network.candidate"):
        st.markdown(
            md("A new candidate at " + ", ".join(f"{name} {value:g}" for name, value in place.items()))
        )
        st.text_input("Name", like.name, max_chars=80, key="network.new.name")
        st.number_input(
            money_label(scenario, f"Opening cost for {count(scenario.days, 'day')}"),
            0.0,
            MAX_AMOUNT,
            float(like.opening_cost) or None,
            100.0,
            "%.10g",
            key="network.new.cost",
            placeholder="Rent, staff and the like",
        )
        capacity = float(like.daily_capacity) if math.isfinite(like.daily_capacity) else None
        st.number_input(
            "Capacity (units a day)",
            0.0,
            MAX_AMOUNT,
            capacity,
            100.0,
            "%.10g",
            "network.new.most",
            placeholder="No limit",
        )
        st.caption("Its other costs are those of a typical depot, and its distances come from its place.")
        st.form_submit_button("Add and plan again", type="primary", on_click=_add, args=(place,))


def _add(place: dict[str, float]) -> None:
    given = st.session_state
    name, cost, capacity = (given[f"network.new.{field}"] for field in ("name", "cost", "most"))
    tab().change(
        lambda scenario: with_candidate(scenario, new_depot(scenario, place, name, cost, capacity)),
        f"Added the candidate {name}".strip(),
    )
    if tab().ok:
        given["network.adding"] = False
        solving.search("network")
