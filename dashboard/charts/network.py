"""The network study's map and charts. A depot keeps one colour in all of them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from dashboard.charts.maps import SiteMap
from dashboard.charts.scene import HUB_COLOUR, MapStop
from dashboard.charts.theme import AMBER, BLUE, GREEN, GREY, PINK, RED, SKY, colour, styled
from dashboard.text import chart_text, count, money_label
from engine.scenario import Scenario
from engine.scenario.values import amount_text
from engine.service.network import NetworkAccounts, SiteAccount, possible, stock_curves, usable_capacity

Brief = Mapping[str, Any]
"""A design's sites and ledger figures, as a method records them."""

_GROUPS = {
    "Sites": (("opening", "handling"), BLUE),
    "Stock": (("space", "holding", "ordering", "backlog"), SKY),
    "Trunk haul": (("trunk",), GREEN),
    "Routes": (("trucks", "driving", "driver_hours", "overtime", "truck_days", "lease"), AMBER),
    "Timing of visits": (("early_arrival", "late_arrival", "stock_out"), PINK),
}
_SERVING_PARTS = {
    "route_cost": ("Route", AMBER),
    "store_cost": ("Store and timing", PINK),
    "depot_cost": ("Depot and trunk", BLUE),
    "plant_cost": ("Plant", SKY),
}
_DEAREST_SHOWN = 25
_MOST_SPELLED_OUT = 7
"""The totals of more bars than this would run into each other on a tablet."""


def depot_numbers(scenario: Scenario) -> dict[str, int]:
    """Each depot's number on the map, which gives its colour. Closing another does not change it."""
    return {site.id: n for n, site in enumerate((s for s in scenario.sites if s.role == "depot"), 1)}


def short_name(scenario: Scenario, site_id: str) -> str:
    return scenario.site(site_id).name or site_id


def every(interval: int) -> str:
    return "every day" if interval == 1 else f"every {interval} days"


def design_map(accounts: NetworkAccounts, *, routes: bool = True) -> SiteMap:
    """Candidates, and each open depot's stores in its colour, joined by their routes or else by spokes."""
    scenario, sites = accounts.scenario, accounts.open_sites
    canvas, numbers = SiteMap(scenario), depot_numbers(scenario)
    for trunk in accounts.trunks:
        tip = f"Trunk route: {amount_text(trunk.load)} units every {1 / trunk.trips:.1f} days"
        path = [scenario.sites[at].id for at in (trunk.plant, *trunk.depots, trunk.plant)]
        canvas.line(path, HUB_COLOUR, tip, weight=1.5, dashed=True, arrows=False)
    routed = {depot for trunk in accounts.trunks for depot in trunk.depots}
    for depot in (depot for depot in accounts.depots if depot.supplier and depot.position not in routed):
        tip = f"Trunk haul to {depot.site.label}: {amount_text(depot.flow)} units a day"
        canvas.line([depot.supplier, depot.site.id], HUB_COLOUR, tip, weight=1.5, dashed=True, arrows=False)
    for each in accounts.routes:
        route, ink = each.route, colour(numbers[each.route.depot])
        tip = f"Route {each.number}: {amount_text(each.load)} units on the {route.vehicle}, {every(route.interval)}"
        for path in [[*route.stores, route.depot]] if routes else [[store] for store in route.stores]:
            canvas.line([route.depot, *path], ink, tip, weight=2 if routes else 1, arrows=False)
    largest = scenario.mean_demand.max() or 1.0
    route_of = {store: each.number for each in accounts.routes for store in each.route.stores}
    for at in possible(scenario, "store"):
        site, demand = scenario.sites[at], scenario.mean_demand[at]
        depot_id = sites[site.id].supplier if site.id in sites else ""
        source = f"from {short_name(scenario, depot_id)}" if depot_id else "not served"
        tip = f"{site.label}: {amount_text(demand)} units a day, {source}"
        canvas.dot(
            site.id,
            colour(numbers[depot_id]) if depot_id else GREY,
            tip,
            radius=4 + 4 * (demand / largest) ** 0.5,
            stop=MapStop(route_of.get(site.id), site.id),
        )
    for site in (site for site in scenario.sites if site.role in ("depot", "plant")):
        ink = (
            GREY if site.id not in sites else colour(numbers[site.id]) if site.role == "depot" else HUB_COLOUR
        )
        use = f"open, {amount_text(sites[site.id].flow)} units a day" if site.id in sites else "not open"
        canvas.badge(site.id, str(numbers.get(site.id, "P")), ink, f"{site.label}: {use}", square=True)
    return canvas


def cost_by_count(scenario: Scenario, designs: Sequence[Brief], today: Brief | None) -> go.Figure:
    """The best design found for each number of depots, beside today's."""
    labels = [count(len(design["depots"]), "depot") for design in designs]
    if today and today["feasible"]:
        return _stacked(scenario, [*labels, f"Today ({len(today['depots'])})"], [*designs, today])
    return _stacked(scenario, labels, designs)


def loop_rounds(scenario: Scenario, rounds: Sequence[Brief], chosen: float) -> go.Figure:
    """Each round of the paper's loop, against the network cost of the design on the page."""
    labels = [
        f"Round {n}" + ("" if each["feasible"] else "<br>(breaks a rule)") for n, each in enumerate(rounds, 1)
    ]
    figure = _stacked(scenario, labels, rounds)
    figure.add_hline(chosen, line={"dash": "dash", "color": RED})
    return figure.add_scatter(
        x=[None], y=[None], name="This design", mode="lines", line={"dash": "dash", "color": RED}
    )


def _stacked(scenario: Scenario, labels: Sequence[str], designs: Sequence[Brief]) -> go.Figure:
    figure = go.Figure()
    for name, (lines, ink) in _GROUPS.items():
        if any(amounts := [sum(design["costs"].get(line, 0.0) for line in lines) for design in designs]):
            figure.add_bar(x=labels, y=amounts, name=name, marker_color=ink, hovertemplate="%{y:,.0f}")
    totals = [design["network_cost"] for design in designs]
    figure.add_scatter(
        x=labels,
        y=totals,
        mode="text",
        texttemplate="%{y:,.0f}" if len(labels) <= _MOST_SPELLED_OUT else "%{y:.3s}",
        textposition="top center",
        showlegend=False,
        hovertext=[
            chart_text(", ".join(short_name(scenario, d) for d in design["depots"][:12]))
            for design in designs
        ],
        hovertemplate="%{hovertext}<extra></extra>",
    )
    spare = max(6 - len(labels), 0) / 2  # Keeps one or two bars from filling the chart.
    figure.update_xaxes(range=[-0.5 - spare, len(labels) - 0.5 + spare])
    axis = {"range": [0, 1.1 * max(totals) or 1]}
    title = money_label(scenario, f"Network cost in {count(scenario.days, 'day')}")
    return styled(
        figure, "", title, 340, barmode="stack", hovermode="x unified", yaxis=axis, legend_traceorder="normal"
    )


def capacity_use(accounts: NetworkAccounts) -> go.Figure:
    """Each open depot's busiest day and plant's flow, within its usable capacity and the share that is kept free."""
    numbers, sites = depot_numbers(accounts.scenario), [*accounts.depots, *accounts.plants]
    rows, flows = list(range(len(sites))), [each.peak for each in sites]
    usable = [usable_capacity(each.site) for each in sites]
    limited = [
        (each, most) if math.isfinite(most) else None for each, most in zip(sites, usable, strict=True)
    ]
    shared = {"y": rows, "orientation": "h", "hovertemplate": "%{x:,.0f} units a day"}
    figure = go.Figure()
    figure.add_bar(
        x=flows,
        name="Used",
        showlegend=False,
        marker_color=[colour(numbers[each.site.id]) if each.site.id in numbers else GREY for each in sites],
        text=[
            f"{flow / most:.0%}" if 0 < most < math.inf else "no limit"
            for flow, most in zip(flows, usable, strict=True)
        ],
        **shared,
    )
    room = [max(pair[1] - pair[0].peak, 0) if pair else 0 for pair in limited]
    slack = [
        max(pair[0].site.daily_capacity - max(pair[1], pair[0].peak), 0)
        if pair and math.isfinite(pair[0].site.daily_capacity)
        else 0
        for pair in limited
    ]
    figure.add_bar(x=room, name="Room left", marker_color=GREY, opacity=0.35, **shared)
    if any(slack):
        figure.add_bar(
            x=slack, name="Kept free", marker={"color": GREY, "pattern_shape": "/"}, opacity=0.35, **shared
        )
    names = [chart_text(each.site.name or each.site.id) for each in sites]
    axis = {"tickvals": rows, "ticktext": names, "autorange": "reversed"}
    return styled(
        figure,
        "Units a day",
        "",
        max(min(140 + 50 * len(sites), 340), 110 + 28 * len(sites)),
        barmode="stack",
        yaxis=axis,
        legend_traceorder="normal",
    )


def inventory_curve(accounts: NetworkAccounts, site: SiteAccount, seed: int) -> go.Figure:
    """Net stock under one draw of random demand, with the reorder point s and the level s + Q."""
    (days, levels), (ordered_days, ordered) = stock_curves(accounts.scenario, site, seed)
    figure = go.Figure()
    tip = "Day %{x:.1f}: %{y:,.0f} units<extra></extra>"
    figure.add_scatter(x=days, y=levels, name="Stock", mode="lines", line={"color": BLUE}, hovertemplate=tip)
    if accounts.scenario.settings.lead_time:
        line = {"color": GREY, "width": 1}
        figure.add_scatter(
            x=ordered_days,
            y=ordered,
            name="With what is on order",
            mode="lines",
            line=line,
            hovertemplate=tip,
        )
    if rule := site.stock.rule:
        point, top = rule.reorder_point, rule.reorder_point + rule.order_quantity
        for name, level, ink in ((f"s = {point:,.0f}", point, RED), (f"s + Q = {top:,.0f}", top, GREEN)):
            line = {"dash": "dash", "color": ink}
            figure.add_scatter(
                x=[0, days[-1]], y=[level, level], name=name, mode="lines", line=line, hoverinfo="name"
            )
    return styled(figure, "Days", "Units in stock", 300, yaxis_rangemode="tozero")


def cost_to_serve(table: pd.DataFrame, scenario: Scenario | None = None) -> go.Figure:
    """The stores that cost most for each unit, with what makes them dear."""
    dearest = table[table["units"] > 0].nlargest(_DEAREST_SHOWN, "cost_per_unit")
    rows, figure = list(range(len(dearest))), go.Figure()
    for column, (name, ink) in _SERVING_PARTS.items():
        if dearest[column].any():
            per_unit = dearest[column] / dearest["units"]
            figure.add_bar(x=rows, y=per_unit, name=name, marker_color=ink, hovertemplate="%{y:,.2f} a unit")
    names = [chart_text(name or site) for site, name in zip(dearest["site"], dearest["name"], strict=True)]
    axis = {"tickvals": rows, "ticktext": names}
    title = money_label(scenario, "Cost per unit") if scenario else "Cost per unit"
    return styled(figure, "", title, 340, barmode="stack", xaxis=axis, legend_traceorder="normal")
