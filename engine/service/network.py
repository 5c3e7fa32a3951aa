"""The network study's own analyses: today's sites, and the paper's loop."""

from functools import partial
from typing import Any

from engine.network.study import (
    NetworkAccounts,
    SiteAccount,
    as_today,
    brief,
    for_delivery,
    open_today,
    stock_curves,
    typical_depot,
    usable_capacity,
    with_candidate,
    with_status,
)
from engine.scenario import Scenario
from engine.service.analyses import Analysis, digest
from engine.solving import Budget
from engine.studies import Results, missing_inputs, run_study

__all__ = [
    "NetworkAccounts",
    "SiteAccount",
    "for_delivery",
    "open_today",
    "papers_loop",
    "stock_curves",
    "todays_design",
    "typical_depot",
    "usable_capacity",
    "with_candidate",
    "with_status",
]

_TODAY_SECONDS = 3.0
_LOOP_SECONDS = 30.0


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
