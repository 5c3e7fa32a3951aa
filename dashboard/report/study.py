"""The report of one study: all its modes together, or some of them."""

from dataclasses import replace

from dashboard.charts.network import Brief
from dashboard.headlines import chain, crossdock, delivery, network
from dashboard.headlines.endings import ending, run_down
from dashboard.headlines.headline import Figure, Headline, period
from dashboard.report.accounts import broken_rules, costed_period, costs, proof
from dashboard.report.assumptions import assumptions
from dashboard.report.document import document
from dashboard.report.plans import DETAILS, map_of
from dashboard.text import mode_name, money
from engine.scenario import Scenario
from engine.scenario.road_status import stale_roads
from engine.service import TITLES, Accounts, Answer, Result, find_study
from engine.service.expected import on_average

_HEADLINES = {"delivery": delivery.headline, "chain": chain.headline, "crossdock": crossdock.headline}


def study_report(name: str, answer: Answer, today: Brief | None = None) -> bytes:
    """`name` is the scenario's. `today` is today's sites on their best routes, if the search did not price them."""
    scenario, results = answer.scenario, list(answer.results.values())
    first, study = results[0], results[0].study
    named = {mode_name(result.mode) if len(results) > 1 else "": result for result in results}
    whole = answer.results if len(results) >= len(find_study(study).modes) else None
    today = first.details.get("today", today)
    if study == "network":
        headline = network.headline(answer, today)
    else:
        headline = _HEADLINES[study](answer) if whole else _some_modes(results)
    if study == "delivery":
        headline = replace(headline, more=(*headline.more, run_down(first) or ending(first)))
    others, remarks = _set_against(answer, today)
    plans = {label or "This plan": (scenario, on_average(result)) for label, result in named.items()} | others
    mapped = list(named.items())[: 1 if study == "crossdock" else None]
    blocks = [
        proof(named, *remarks, *stale_roads(scenario)),
        *(map_of(result, label) for label, result in mapped),
        *costs(study, plans, costed_period(first)),
        *DETAILS[study](named, whole, today),
        *assumptions({"": scenario}, study),
    ]
    subject = ", ".join([TITLES[study], *(mode_name(result.mode) for result in results if not whole)])
    broken = [broken_rules(label, result) for label, result in named.items()]
    return document(name, subject, [scenario.settings.description], broken, headline, blocks)


def _some_modes(results: list[Result]) -> Headline:
    """The study's own verdict sets all modes against each other, so it cannot be given."""
    sentences, figures = [], []
    for result in results:
        label, when, cash = mode_name(result.mode), period(result), money(result.scenario, result.cost)
        figures.append(Figure(f"{label}, cost {when}", cash, "All cost lines."))
        if result.revenue:
            cash = money(result.scenario, result.profit)
            figures.append(Figure(f"{label}, profit {when}", cash, "Revenue less every cost line."))
        but = "" if result.feasible else ", but breaks rules"
        sentences.append(f"{label}: the plan {'earns' if result.revenue else 'costs'} {cash} {when}{but}.")
    more = "Not every way of deciding was planned, so this does not say which is best."
    return Headline(" ".join(sentences), tuple(figures), (more,))


def _set_against(
    answer: Answer, today: Brief | None
) -> tuple[dict[str, tuple[Scenario, Accounts]], list[str]]:
    """The simple plan to compare with, where both keep every rule, and what a reader should know of it."""
    scenario, daily, result = answer.scenario, answer.baseline, next(iter(answer.results.values()))
    if not answer.feasible:
        return {}, []
    if daily and daily.feasible and daily.method != result.method:
        name = delivery.baseline_name(scenario)
        remark = (
            f"{name} has searched routes too, but from a short search. Better ones would lower the saving."
        )
        return {name: (scenario, on_average(daily))}, [remark]
    if today and today["feasible"] and not _same_sites(result, today):
        accounts = Accounts(revenue=today["profit"] + today["cost"], costs=today["costs"])
        remark = (
            "Today's sites are costed on searched routes, found in less time, and not on those driven today."
        )
        return {"Today's sites": (scenario, accounts)}, [remark]
    return {}, []


def _same_sites(result: Result, today: Brief) -> bool:
    """The same sites on other routes are no saving."""
    chosen = {each.site.id for each in (*result.accounts.depots, *result.accounts.plants)}
    return chosen == {*today["depots"], *today["plants"]}
