"""What the page Depots says and hands on, without a browser."""

from dataclasses import replace

import pytest

from dashboard.charts import network as charts
from dashboard.headlines.network import has_nothing_to_compare, headline
from dashboard.views.network.handover import hand_on
from engine.scenario import InputError
from engine.service import Answer, Budget
from engine.service.files import tables_of
from engine.service.network import held_back, new_depot, typical_depot, with_status
from engine.service.promise import KEPT_AS, is_for
from tests.network.cases import changed, line, solve

QUICK = Budget(iterations=300)


def brief_of(scenario):
    result = solve(scenario, iterations=300)
    return result, headline(Answer({None: result}), result.details.get("today"))


def planned(office, scenario):
    tab = office.tab(office.desk.scenarios.create("Line", tables_of(scenario), "Created").id)
    tab.search("network", QUICK)
    office.finish_all()
    return tab, tab.standing("network").answer.results[None]


@pytest.mark.parametrize(
    ("scenario", "sentence"),
    [
        (
            replace(line(), sites=line().sites[:2] + line().sites[3:]),
            "There is nothing to compare: A is the only",
        ),
        (
            changed(line(), A={"status": "open"}, B={"status": "open"}),
            "There is nothing to compare: no depot is",
        ),
        (changed(line(), A={"open_today": True}), "Keep today's sites"),
        (
            changed(line(), A={"status": "open"}, B={"status": "closed", "open_today": True}),
            "Open A. Close B.",
        ),
    ],
)
def test_todays_sites_are_kept_only_if_others_were_tried(scenario, sentence):
    result, brief = brief_of(scenario)
    assert brief.sentence.startswith(sentence)
    assert has_nothing_to_compare(result) == ("nothing to compare" in sentence)


def test_a_design_that_breaks_rules_shows_no_saving_and_one_without_prices_no_profit():
    _, short = brief_of(changed(line(), A={"daily_capacity": 10}, B={"daily_capacity": 10}))
    assert not any(each.change and each.better for each in short.figures)
    result, unpriced = brief_of(replace(line(), settings=replace(line().settings, price=0, currency="€")))
    assert "profit" not in str(unpriced).lower()
    bars = charts.cost_by_count(result.scenario, result.details["by_count"], None)
    assert bars.layout.yaxis.title.text == "Network cost in 10 days (€)"


def test_a_new_depot_is_not_free_unless_the_planner_says_so():
    assert typical_depot(changed(line(), A={"opening_cost": 0})).opening_cost == 400
    with pytest.raises(InputError, match="would cost to open"):
        new_depot(line(), {"x": 1, "y": 1}, "Riverside", None, None)
    assert new_depot(line(), {"x": 1, "y": 1}, "Riverside", 0, None).opening_cost == 0


def test_only_a_finished_design_for_the_present_inputs_is_handed_on(office):
    tab, first = planned(office, line())
    here = tab.state.id

    def refusal(shown):
        hand_on(tab, shown)
        assert tab.state.id == here
        return tab.notice

    tab.change(lambda scenario: with_status(scenario, "A", "closed"), "Closed A")
    assert "earlier inputs" in refusal(first)
    office.tab(here).search("network", QUICK)
    assert "search may still change" in refusal(first)
    office.finish_all()
    assert "The design has changed" in refusal(first)

    assert held_back(office.desk, tab.state) == ""
    hand_on(tab, tab.standing("network").answer.results[None])
    assert tab.state.id != here
    assert tab.scenario.site("1").supplied_by == "B"
    assert is_for(office.tab(tab.state.id).choices[KEPT_AS], tab.scenario)


def test_a_design_that_cannot_cover_demand_is_not_handed_on(office):
    tab, short = planned(office, changed(line(), A={"daily_capacity": 10}, B={"daily_capacity": 10}))
    names = office.desk.scenarios.names()
    hand_on(tab, short)
    assert "cannot cover demand. The depots fall 10 units a day short" in tab.notice
    assert office.desk.scenarios.names() == names
