"""A cross-dock plan as pictures: flows, trucks, stock and production."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from dashboard.charts.leaflet import DrawnMap
from dashboard.charts.maps import SiteMap
from dashboard.charts.scene import HUB_COLOUR
from dashboard.charts.theme import AMBER, BLUE, GREY, RED, colour, day_axis, ink_on, styled
from dashboard.text import chart_text, line_name, mode_name, money_label
from engine.scenario import Site
from engine.scenario.values import amount_text
from engine.service.crossdock import GOALS, LINES, CrossdockAccounts, Load

MODE_NAMES = {mode: mode_name(mode) for mode in GOALS}
SIDE_COLOURS = {"vendor": BLUE, "buyer": AMBER}

_LINE_TITLES = {"setup": "Plant set-ups", "load": "Load carried", "trucks": "Truck hire"}
_MOST_STORES_DRAWN = 40
_MOST_LOADS_DRAWN = 60
_AGE_COLOURS = ("#9BD4C0", "#44AA99", "#2A7FA8", "#6F5FD0", "#A8509B", "#C2476B", "#A5683A")


def line_title(line: str) -> str:
    """A cost line in a planner's words."""
    return _LINE_TITLES.get(line) or line_name(line)


def _short(site: Site) -> str:
    return chart_text(site.name or site.id)


def _faint(solid: str) -> str:
    return "rgba({}, {}, {}, 0.4)".format(*bytes.fromhex(solid[1:]))


def _dock_colours(accounts: CrossdockAccounts) -> dict[int, str]:
    """A cross-dock and its lanes have one colour in every picture."""
    return {dock: colour(number) for number, dock in enumerate(accounts.network.docks, 1)}


def _lane_colour(docks: Mapping[int, str], origin: int, destination: int) -> str:
    return docks.get(origin) or docks.get(destination, GREY)


def _lanes(accounts: CrossdockAccounts, day: int | None) -> dict[tuple[int, int], list[Load]]:
    """The loads of a day, counted from 1, or of all days."""
    lanes: dict[tuple[int, int], list[Load]] = {}
    for load in (load for load in accounts.loads if day in (None, load.day + 1)):
        lanes.setdefault((load.origin, load.destination), []).append(load)
    return lanes


def _carried(accounts: CrossdockAccounts, loads: Sequence[Load]) -> str:
    counts = np.sum([load.mix.counts for load in loads], axis=0)
    trucks = " + ".join(
        f"{n} x {v.name}" for n, v in zip(counts, accounts.network.scenario.fleet, strict=True) if n
    )
    return f"{amount_text(sum(load.quantity for load in loads))} units on {trucks}"


def flow_map(accounts: CrossdockAccounts, day: int | None) -> DrawnMap:
    """Lanes as wide as their flows."""
    network, lanes, docks = accounts.network, _lanes(accounts, day), _dock_colours(accounts)
    canvas, sites = SiteMap(network.scenario), network.sites
    units = {lane: sum(load.quantity for load in loads) for lane, loads in lanes.items()}
    received, largest = dict[int, float](), max(units.values(), default=1.0)
    for (origin, destination), loads in lanes.items():
        tip = f"{sites[origin].label} to {sites[destination].label}: {_carried(accounts, loads)}"
        weight = 1.5 + 7 * units[origin, destination] / largest
        canvas.line(
            [sites[origin].id, sites[destination].id],
            _lane_colour(docks, origin, destination),
            tip,
            weight=weight,
        )
        received[destination] = received.get(destination, 0.0) + units[origin, destination]
    for store in network.stores:
        tip = f"{amount_text(received[store])} units" if store in received else "no delivery"
        canvas.dot(
            sites[store].id,
            HUB_COLOUR if store in received else GREY,
            f"{sites[store].label}: {tip}",
            radius=5,
        )
    for hub in network.docks + network.plants:
        letter = "X" if hub in docks else "P"
        canvas.badge(sites[hub].id, letter, docks.get(hub, HUB_COLOUR), sites[hub].label, square=True)
    return canvas.drawn()


def sankey(accounts: CrossdockAccounts, day: int | None) -> go.Figure:
    """Plants, cross-docks and stores from left to right. The smallest of many stores are drawn as one."""
    network, lanes, docks = accounts.network, _lanes(accounts, day), _dock_colours(accounts)
    received: Counter[int] = Counter()
    for (_, destination), loads in lanes.items():
        received[destination] += 0 if destination in docks else sum(load.quantity for load in loads)  # type: ignore[assignment]
    small = {store for store, _ in received.most_common()[_MOST_STORES_DRAWN:] if store not in docks}
    links: dict[tuple[int, int], list[Load]] = {}
    for (origin, destination), loads in lanes.items():
        links.setdefault((origin, -1 if destination in small else destination), []).extend(loads)
    nodes = sorted({site for lane in links for site in lane})
    figure = go.Figure(
        go.Sankey(
            valueformat=",.0f",
            valuesuffix=" units",
            textfont={"size": 13, "shadow": "none"},
            node={
                "label": [
                    _short(network.sites[n]) if n >= 0 else f"{len(small)} other stores" for n in nodes
                ],
                "color": [docks.get(node, GREY) for node in nodes],
                "pad": 12,
                "line": {"width": 0},
            },
            link={
                "source": [nodes.index(origin) for origin, _ in links],
                "target": [nodes.index(destination) for _, destination in links],
                "value": [sum(load.quantity for load in loads) for loads in links.values()],
                "color": [_faint(_lane_colour(docks, *lane)) for lane in links],
                "customdata": [chart_text(_carried(accounts, loads)) for loads in links.values()],
                "hovertemplate": "%{source.label} to %{target.label}<br>%{customdata}<extra></extra>",
            },
        )
    )
    return styled(figure, height=max(380, 60 + 22 * len(nodes)))


def truck_fill(accounts: CrossdockAccounts, day: int | None) -> go.Figure:
    """Each lane's load beside the room that it leaves empty; of many lanes, those with the most empty room."""
    sites, docks = accounts.network.sites, _dock_colours(accounts)
    lanes = _lanes(accounts, day)
    units = {lane: sum(load.quantity for load in loads) for lane, loads in lanes.items()}
    room = {lane: sum(map(accounts.room, loads)) for lane, loads in lanes.items()}
    empty = {lane: max(room[lane] - units[lane], 0.0) if room[lane] < math.inf else 0.0 for lane in lanes}
    shown = sorted(sorted(lanes, key=lambda lane: -empty[lane])[:_MOST_LOADS_DRAWN])
    shared = {"y": list(range(len(shown))), "orientation": "h"}
    figure = go.Figure()
    figure.add_bar(
        x=[units[lane] for lane in shown],
        name="Carried",
        showlegend=False,
        marker_color=[_lane_colour(docks, *lane) for lane in shown],
        text=[f"{units[lane] / room[lane]:.0%}" if room[lane] < math.inf else "" for lane in shown],
        textangle=0,
        customdata=[chart_text(_carried(accounts, lanes[lane])) for lane in shown],
        hovertemplate="%{customdata}<extra></extra>",
        **shared,
    )
    figure.add_bar(
        x=[empty[lane] for lane in shown],
        name="Empty room",
        marker_color=_faint(GREY),
        hovertemplate="Room for %{x:,.0f} more<extra></extra>",
        **shared,
    )
    labels = [f"{_short(sites[origin])} → {_short(sites[destination])}" for origin, destination in shown]
    axis = {"tickvals": shared["y"], "ticktext": labels, "autorange": "reversed"}
    return styled(figure, "Units", height=130 + 26 * len(shown), barmode="stack", showlegend=True, yaxis=axis)


def stock_by_age(accounts: CrossdockAccounts, stores: Sequence[int]) -> go.Figure:
    """What some stores hold after selling, by days on the shelf, against their safety stock."""
    network, shelves = accounts.network, accounts.shelves
    rows, days = np.isin(network.stores, stores), list(range(1, network.days + 1))
    by_age, figure = shelves.by_age[rows].sum(axis=0), go.Figure()
    for age in np.flatnonzero(by_age.max(axis=0) > 1e-6).tolist():
        older = " or more" if age == len(_AGE_COLOURS) - 1 else ""
        name = f"{age} day{'s' * (age > 1)} old{older}" if age else "Arrived today"
        figure.add_bar(x=days, y=by_age[:, age], name=name, marker_color=_AGE_COLOURS[age])
    safety = np.sum([network.safety[store] for store in stores], axis=0).tolist()
    line = {"dash": "dash", "color": AMBER, "shape": "hv"}
    figure.add_scatter(
        x=[0.5, *(day + 0.5 for day in days)],
        y=[*safety, safety[-1]],
        name="Safety stock",
        mode="lines",
        line=line,
    )
    spoiled = shelves.wasted[rows].sum(axis=0)
    figure.add_scatter(
        x=days, y=spoiled, name="Spoils that night", mode="markers", marker={"color": RED, "size": 10}
    )
    figure.update_traces(hovertemplate="%{y:,.1f} units")
    axis = day_axis(network.scenario)
    return styled(
        figure, "Day", "Units after selling", 320, barmode="stack", xaxis=axis, legend_traceorder="normal"
    )


def throughput(accounts: CrossdockAccounts, hubs: Sequence[int], y: str) -> go.Figure:
    """What plants make or cross-docks pass for each day, inside an outline of their daily capacity."""
    network, docks, figure = accounts.network, _dock_colours(accounts), go.Figure()
    days = list(range(1, network.days + 1))
    for number, hub in enumerate(hubs):
        site, tint = network.sites[hub], docks.get(hub) or colour(len(docks) + number + 1)
        shared = {"x": days, "offsetgroup": str(hub), "legendgroup": str(hub), "name": _short(site)}
        if site.daily_capacity < math.inf:
            outline = {"color": "rgba(0, 0, 0, 0)", "line": {"color": _faint(tint), "width": 1.5}}
            capacity = [site.daily_capacity] * len(days)
            figure.add_bar(
                y=capacity, marker=outline, showlegend=False, hovertemplate="Capacity %{y:,.0f}", **shared
            )
        figure.add_bar(y=accounts.sent[hub], marker_color=tint, hovertemplate="%{y:,.1f} units", **shared)
    return styled(
        figure, "Day of arrival", y, 290, barmode="group", showlegend=True, xaxis=day_axis(network.scenario)
    )


def by_side(plans: Mapping[str, CrossdockAccounts]) -> go.Figure:
    """Each mode's total, split into what the vendor and the buyer pay."""
    figure = go.Figure()
    for side, lines in LINES.items():
        figure.add_bar(
            y=[MODE_NAMES[mode] for mode in plans],
            x=[accounts.paid_by(side) for accounts in plans.values()],
            name=f"{side.title()} pays",
            orientation="h",
            marker_color=SIDE_COLOURS[side],
            texttemplate="%{x:,.0f}",
            textposition="inside",
            insidetextfont_color=ink_on(SIDE_COLOURS[side]),
            textangle=0,
            customdata=[
                "<br>".join(f"{line_title(n)}: {a.costs[n]:,.0f}" for n in lines) for a in plans.values()
            ],
            hovertemplate="%{customdata}",
        )
    cost = money_label(next(iter(plans.values())).network.scenario, "Cost")
    return styled(
        figure, cost, height=220, barmode="stack", yaxis_autorange="reversed", legend_traceorder="normal"
    )
