"""The network study's own actions: today's sites, the paper's loop, a new candidate, and handing a design on."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from engine.network.study import (
    NetworkAccounts,
    SiteAccount,
    as_today,
    brief,
    for_delivery,
    has_choice,
    open_today,
    possible,
    stock_curves,
    typical_depot,
    usable_capacity,
    with_candidate,
    with_status,
    without_candidate,
)
from engine.scenario import InputError, Scenario, Site
from engine.service.analyses import Analysis, digest
from engine.service.desk import Desk
from engine.service.scenarios import State
from engine.solving import Budget
from engine.studies import Results, missing_inputs, run_study

__all__ = [
    "NetworkAccounts",
    "SiteAccount",
    "for_delivery",
    "has_choice",
    "held_back",
    "new_depot",
    "open_today",
    "papers_loop",
    "possible",
    "stock_curves",
    "todays_design",
    "typical_depot",
    "usable_capacity",
    "with_candidate",
    "with_status",
    "without_candidate",
]

_TODAY_SECONDS = 3.0
_LOOP_SECONDS = 30.0
_COVER_RULES = ("capacity_shortfall", "throughput", "unserved", "closed", "no_road")
"""A design that breaks one of these cannot supply its stores. The others are about routes, which are planned anew."""


def _brief(results: Results) -> Any:
    return brief(results[None].accounts)


def _details(results: Results) -> Any:
    return results[None].details


def todays_design(scenario: Scenario) -> Analysis[dict[str, Any]] | None:
    """Today's sites on their best routes, in brief. Nothing if they cannot be planned."""
    today = as_today(scenario)
    if missing_inputs("network", today):
        return None
    return Analysis(
        name="network.today",
        title="Today's sites, to compare with",
        inputs=digest(today),
        call=partial(run_study, "network", today, budget=Budget(_TODAY_SECONDS)),
        pack=_brief,
        compiled="network",
    )


def new_depot(
    scenario: Scenario, place: dict[str, Any], name: str, opening_cost: float | None, capacity: float | None
) -> Site:
    """A candidate that is otherwise typical. A blank capacity is no limit, but a blank cost is refused."""
    if opening_cost is None:
        raise InputError(
            "Enter what the new depot would cost to open. A free one would nearly always be chosen."
        )
    like, most = typical_depot(scenario), math.inf if capacity is None else capacity
    return replace(
        like, name=name.strip() or like.name, opening_cost=opening_cost, daily_capacity=most, **place
    )


def held_back(desk: Desk, state: State) -> str:
    """Why the design that stands cannot be handed on to the delivery study; nothing if it can."""
    job, standing = desk.plans.search_job(state, "network"), desk.plans.standing(state, "network")
    if standing is None or (job and not job.finished):
        return "The search may still change the design. Wait for it to end, or stop it."
    if standing.stale:
        return "This design is for earlier inputs. Press Plan again first."
    broken = (each for each in standing.answer.results[None].violations if each.rule in _COVER_RULES)
    return next((f"This design cannot cover demand. {each.message}" for each in broken), "")


def papers_loop(scenario: Scenario) -> Analysis[dict[str, Any]]:
    """The records of the loop's rounds."""
    return Analysis(
        name="network.loop",
        title="Ma and Davidrajuh's loop",
        inputs=digest(scenario),
        call=partial(run_study, "network", scenario, method="iterative", budget=Budget(_LOOP_SECONDS)),
        pack=_details,
        compiled="network",
    )
