"""Depots: which to open, whom they serve, and with what stock rules."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts import network as charts
from dashboard.charts.network import Brief, short_name
from dashboard.components import answer as solving
from dashboard.components import confirm, downloads, widgets
from dashboard.components.analysis import analyse
from dashboard.headlines.headline import Headline
from dashboard.headlines.network import has_nothing_to_compare, headline
from dashboard.text import md, money
from dashboard.views.network import handover
from dashboard.views.network.sites import sites_alone, sites_and_map
from engine.service import Accounts, Answer, Result, find_study
from engine.service.network import papers_loop, todays_design


def page() -> None:
    today: Brief | None = None

    def against_today(answer: Answer) -> Headline:
        nonlocal today
        if has_nothing_to_compare(answer.results[None]):
            st.caption("Add a candidate beside the map, or leave a depot to the search.")
            solving.ways_on("network")
        else:
            today = _todays_sites(answer.results[None])
        return headline(answer, today)

    confirm.show()
    question = "Which depots do I open, whom do they serve, and with what stock rules?"
    if (answer := solving.show("network", question, against_today)) is None:
        sites_alone()
        return
    result = answer.results[None]
    widgets.tabs(
        "network.tab",
        {
            "Map": partial(_map, result),
            "How many depots": partial(_counts, result, today),
            "Stock rules": partial(_stock, result),
            "Costs": {
                "Cost lines": partial(_costs, result, today),
                "Cost to serve": partial(_serving, result),
            },
            "The paper's loop": partial(_loop, result),
        },
    )
    downloads.of_result(result, also=("design", "cost_to_serve"))
    handover.button(result)
    widgets.footnotes(result)


def _todays_sites(result: Result) -> Brief | None:
    """Today's sites on their best routes. `auto` prices them on its way; for another method it is done here."""
    if "today" in result.details:
        return result.details["today"]
    today = todays_design(result.scenario)
    return analyse(today, None) if today else None


def _map(result: Result) -> None:
    sites_and_map(result)
    routes = downloads.tables(result)["routes"].drop(columns="first_day")
    names = partial(short_name, result.scenario)
    routes = routes.assign(
        depot=routes["depot"].map(names),
        interval=routes["interval"].map(charts.every),
        stores=[", ".join(map(names, each.route.stores)) for each in result.accounts.routes],
    )
    routes = routes.round(dict.fromkeys(("load", "peak_load", "distance", "minutes"), 0))
    routes.insert(list(routes).index("load") + 1, "busiest_load", routes.pop("peak_load"))
    if routes["busiest_load"].equals(routes["load"]):
        routes = routes.drop(columns="busiest_load")
    widgets.table(routes.rename(columns={"interval": "runs"}), result.scenario, ["cost"])
    if (trunks := downloads.tables(result).get("trunk_routes")) is not None:
        st.markdown("**Routes from plants to depots**")
        widgets.table(trunks.round({"every_days": 1, "load": 0, "distance": 0}), result.scenario, ["cost"])


def _counts(result: Result, today: Brief | None) -> None:
    left, right = st.columns([3, 2])
    with left:
        st.markdown("**Cost by number of depots**, for the best design found with that many.")
        if designs := result.details.get("by_count"):
            widgets.chart(charts.cost_by_count(result.scenario, designs, today))
            st.caption(
                "The search spends most of its time on the cheapest, so the others may be a little high."
            )
        elif result.feasible:
            title = find_study("network").methods["auto"].title
            st.info(f"To compare numbers of depots, plan again with the {title} for more than 3 seconds.")
        else:
            st.info("No number of depots that was tried meets every rule.")
    with right:
        st.markdown("**Use of capacity**, a depot's on its busiest day")
        widgets.chart(charts.capacity_use(result.accounts))


def _stock(result: Result) -> None:
    scenario, accounts = result.scenario, result.accounts
    ruled = [
        each.position for each in (*accounts.depots, *accounts.plants, *accounts.stores) if each.stock.rule
    ]
    if not ruled:
        st.info("No store is served, so no site keeps stock.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        site = accounts.open_sites[
            scenario.sites[widgets.pick_site(scenario, "Site", ruled, "network.site")].id
        ]
        if st.button("Draw other demand", icon=":material/casino:"):
            st.session_state["network.draw"] = st.session_state.get("network.draw", 0) + 1
    rule, lead_time = site.stock.rule, scenario.settings.lead_time
    sentence = (
        f"Order {rule.order_quantity:,.0f} units (Q) when the stock on hand and on order falls to "
        f"{rule.reorder_point:,.0f} (s). That is an order every {rule.order_quantity / site.flow:,.1f} days, and "
        f"{site.stock.fill_rate:.1%} of demand is met from stock."
    )
    st.markdown(
        md(sentence + ("" if lead_time else " With no lead time, there is no need for safety stock."))
    )
    widgets.chart(charts.inventory_curve(accounts, site, st.session_state.get("network.draw", 0)))
    sites = downloads.tables(result)["design"].dropna(subset="order_quantity")
    shown = sites[
        [
            "site",
            "name",
            "role",
            "throughput",
            "reorder_point",
            "order_quantity",
            "average_stock",
            "stock_cost",
        ]
    ]
    shown = shown.round(0).assign(
        stock_cost=sites["stock_cost"], **{"Fill rate (%)": (100 * sites["fill_rate"]).round(1)}
    )
    widgets.table(shown, scenario, ["stock_cost"])
    own = money(scenario, accounts.store_stock_cost)
    st.caption(md(f"The stores pay {own} for their own stock. It is no part of the network cost."))


def _serving(result: Result) -> None:
    table = downloads.tables(result)["cost_to_serve"]
    if table.empty:
        st.info("No store is served.")
        return
    st.markdown("**The stores that cost most to serve.** Each bears its share of its route, depot and plant.")
    widgets.chart(charts.cost_to_serve(table, result.scenario))
    table = table.sort_values("cost_per_unit", ascending=False)
    table = table.assign(depot=table["depot"].map(partial(short_name, result.scenario)))
    table = table if result.revenue else table.drop(columns=["margin", "contribution"])
    widgets.table(table.round({"units": 0}), result.scenario, table.loc[:, "route_cost":])


def _costs(result: Result, today: Brief | None) -> None:
    designs: dict[str, Any] = {"This design": result}
    if today and today["feasible"]:
        designs["Today's sites"] = Accounts(revenue=today["profit"] + today["cost"], costs=today["costs"])
        st.caption("Today's sites get searched routes too, though with less time than this design.")
    widgets.costs(designs, result.scenario)


def _loop(result: Result) -> None:
    scenario, details = result.scenario, result.details
    st.markdown(
        "Ma and Davidrajuh's method places depots without regard to routes, then plans routes and stock, feeds "
        "their costs back, and places the depots again."
    )
    if result.method != "iterative" and not details.get("settled"):
        details = analyse(papers_loop(scenario), None) or details
    if rounds := details.get("rounds"):
        widgets.chart(charts.loop_rounds(scenario, rounds, result.accounts.network_cost))
        st.caption(md(details["ending"]))
        rows = [
            (number, ", ".join(short_name(scenario, d) for d in each["depots"]), each["network_cost"])
            for number, each in enumerate(rounds, 1)
        ]
        widgets.table(
            pd.DataFrame(rows, columns=["round", "open_depots", "network_cost"]), scenario, ["network_cost"]
        )
