"""The top of the depots page: the design in a sentence and a few figures, against today's sites."""

from collections.abc import Sequence

import streamlit as st

from dashboard.charts import network as charts
from dashboard.charts.network import Brief, short_name
from dashboard.components import widgets
from dashboard.components.analysis import analyse
from dashboard.text import count, money
from engine.scenario import Scenario
from engine.scenario.travel import is_geographic
from engine.service import Result
from engine.service.network import open_today, todays_design

_MOST_NAMED = 5


def todays_sites(result: Result) -> Brief | None:
    """Today's sites on their best routes. `auto` prices them on its way; for another method it is done here."""
    if "today" in result.details:
        return result.details["today"]
    today = todays_design(result.scenario)
    return analyse(today, None) if today else None


def _listed(scenario: Scenario, sites: Sequence[str]) -> str:
    if len(sites) > _MOST_NAMED:
        return count(len(sites), "site")
    *first, last = (short_name(scenario, site) for site in sites)
    return f"{', '.join(first)} and {last}" if first else last


def verdict(result: Result, today: Brief | None) -> str:
    scenario, sites = result.scenario, result.accounts.open_sites
    if not result.feasible:
        if (cause := result.violations[0]).rule == "capacity_shortfall":
            return cause.message.partition(":")[0] + " of demand. This is the nearest design."
        return "No design that was found meets every rule. This is the nearest."
    now = open_today(scenario)
    opened = [site for site in sites if sites[site].site.role != "store" and site not in now]
    closed = [site.id for site in scenario.sites if site.id in now and site.id not in sites]
    steps = [
        f"{verb} {_listed(scenario, which)}" for verb, which in (("Open", opened), ("Close", closed)) if which
    ]
    if not steps:
        return "Keep today's sites: no other choice that was tried does better."
    changes = ". ".join(steps) + "."
    if today is None or not today["feasible"]:
        return changes + (" Today's sites cannot meet every rule." if today else "")
    gain = result.profit - today["profit"]
    outcome = "saves {} in {} against" if gain >= 0 else "costs {} more in {} than"
    return f"{changes} That {outcome.format(money(scenario, abs(gain)), count(scenario.days, 'day'))} today's sites."


def figures(result: Result, today: Brief | None) -> None:
    scenario, accounts = result.scenario, result.accounts
    other = today if today and today["feasible"] and result.feasible else None
    against = {"delta_description": "against today"} if other else {}
    with st.container(horizontal=True):
        widgets.figure(
            f"Network cost in {count(scenario.days, 'day')}",
            money(scenario, accounts.network_cost),
            "Sites, stock, haulage and routes: every cost but the goods themselves.",
            money(scenario, accounts.network_cost - other["network_cost"], signed=True) if other else None,
            delta_color="inverse",
            **against,
        )
        if result.revenue:
            gain = money(scenario, result.profit - other["profit"], signed=True) if other else None
            widgets.figure(
                "Profit", money(scenario, result.profit), "Revenue less every cost line.", gain, **against
            )
        more = len(accounts.depots) - len(today["depots"]) if today else 0
        widgets.figure(
            "Depots open",
            f"{len(accounts.depots)} of {len(charts.depot_numbers(scenario))}",
            "Out of all the candidates.",
            f"{more:+}" if more else None,
            delta_color="off",
            delta_description="against today" if more else None,
        )
        stores = scenario.active("store")
        if any(scenario.sites[at].status == "optional" for at in stores):
            served = f"{len(result.plan.depot_of):,} of {len(stores):,}"
            widgets.figure("Stores served", served, "An optional store is served only where that pays.")
        widgets.figure(
            f"Distance a day, with {count(accounts.trucks, 'truck')}",
            f"{accounts.daily_distance:,.0f}{' km' if is_geographic(scenario.sites) else ''}",
            "From the depots to the stores. Routes with the same interval take turns on a truck.",
        )
