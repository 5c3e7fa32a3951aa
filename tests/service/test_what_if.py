"""The words and pictures of the page What if."""

import pytest

from dashboard.charts import what_if as charts
from dashboard.headlines import what_if as headlines
from engine.scenario import apply_overrides
from engine.service.whatif import Axis, safety_stock, stress_test, swings, tornado_changes
from engine.solving import Budget, Watch
from engine.whatif.points import Search, solve_points
from tests.delivery.cases import line, solved
from tests.whatif.test_sweeps import in_process

UNPRICED = line([[10]], unit_cost=1, truck={"count": 1}, currency="£")


def points(scenario, changes):
    search = Search("delivery", method="daily", budget=Budget(iterations=5))
    return solve_points(scenario, changes, search, watch=Watch(), pool=in_process)


def ranked(scenario, *keys):
    return swings(points(scenario, tornado_changes(scenario, keys, 10)))


def test_what_breaks_the_plan_leads_the_tornado_and_has_its_longest_bar():
    found = ranked(UNPRICED, "unit_cost", "vehicles.count")
    assert headlines.tornado(found, UNPRICED, priced=False) == (
        "This change breaks the plan: Truck count 0. "
        "Of the other inputs, Unit cost matters most: it moves cost over a range of £2.00."
    )
    figure = charts.tornado(found, UNPRICED, priced=False)
    lower, lower_broken, higher, _ = (bar.x for bar in figure.data)
    assert (lower, higher) == ((pytest.approx(-1),), (0, pytest.approx(1)))
    assert lower_broken[0] > 1
    assert [note.text for note in figure.layout.annotations[:2]] == ["0: breaks the plan", "-10&#37;: -£1.00"]
    assert figure.layout.xaxis.title.text == "Change in cost (£)"


def test_nothing_is_ranked_against_a_plan_that_is_already_broken():
    tight = line([[10]], store={"storage_capacity": 9.5}, lost_sales=False)
    sentence = headlines.tornado(ranked(tight, "store.storage_capacity"), tight, priced=False)
    assert sentence.endswith("so nothing is ranked. One was found with Store storage +10%.")


def test_without_prices_a_sweep_and_a_stress_test_speak_of_cost():
    axis = Axis("vehicles.count", (0, 1))
    found = points(UNPRICED, [{axis.key: value} for value in axis.values])
    assert headlines.sweep(found, UNPRICED, priced=False) == (
        "The cheapest point is Truck count 1: it costs £30.00. The plan breaks at 1 point."
    )
    tested = stress_test(solved(UNPRICED, "daily"), runs=10, spread=0)
    brief = headlines.stress(tested)
    assert brief.sentence.endswith("cost is between £30.00 and £30.00.")
    assert "rofit" not in repr(brief) + charts.run_spread({"Plan": tested}).to_json()
    priced = stress_test(solved(apply_overrides(UNPRICED, {"price": 5}), "daily"), runs=10, spread=0)
    assert headlines.stress(priced).sentence.endswith("profit is between £20.00 and £20.00.")


def test_the_pages_spread_holds_for_every_store_and_the_commands_only_for_blanks():
    plan = solved(line([[50, 50]], store={"demand_sd": 5}, price=9), "daily")
    own = [stress_test(plan, runs=200, spread=spread).fill_rate for spread in (0, 0.5)]
    typed = [stress_test(plan, runs=200, spread=spread, for_all=True) for spread in (0, 0.1, 0.5)]
    assert typed[0].fill_rate == 1
    assert own == pytest.approx([typed[1].fill_rate] * 2)
    assert typed[2].fill_rate < own[0] - 0.05
    assert typed[2].repeated(plan, 0).fill_rate == typed[2].fill_rate


def test_a_stopped_search_for_safety_stock_says_so_also_after_a_restart(office):
    tab = office.opened()
    work = safety_stock(stress_test(tab.standing("delivery").answer.results[None], runs=50), 0.99)
    tab.start(work)
    (job,) = office.running()
    office.desk.jobs.stop(job)
    job.wait()
    office.restart()
    words = headlines.safety_stock(office.desk.analyses.outcome(office.tab().state, work).value)
    assert words.endswith("The search was stopped before its end, so the target may still be within reach.")
