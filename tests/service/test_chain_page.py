"""What the page Franchise or own says, without a browser."""

from functools import partial

import pytest

from dashboard.charts import chain as charts
from dashboard.charts.theme import GREEN
from dashboard.headlines.chain import headline, price_figures
from engine.chain.model.comparison import standing
from engine.chain.model.ledger import ledger
from engine.packing import unpack_result
from engine.scenario import apply_overrides
from engine.service import Answer, Budget, Watch, compare_modes
from engine.service.chain import PricePoint
from engine.service.files import tables_of
from engine.service.whatif import as_planned
from engine.whatif.points import Search, _solve
from engine.whatif.trial import replanned
from tests.chain.cases import farm, pair, plan_of, solve

AT_TEN = pytest.approx(9_534, abs=3)


@pytest.fixture(scope="module")
def today():
    return Answer(solve(farm(), iterations=200))


def test_a_used_price_gives_the_calendar_of_that_price(office):
    tab = office.tab(office.desk.scenarios.create("Farm", tables_of(farm()), "Created").id)
    profits = []
    for price in (7.5, 10):
        tab.change(partial(apply_overrides, overrides={"wholesale_price": price}), "Price")
        tab.search("chain", Budget(iterations=200))
        office.finish_all()
        profits.append(tab.standing("chain").answer.results["franchise"].profit)
    assert profits == [pytest.approx(10_349, abs=3), AT_TEN]


def test_the_old_cycles_survive_neither_a_slider_nor_a_sweep(today):
    dear = farm(wholesale_price=10)
    slid = replanned("chain", dear, today.plans, {}, 0.2, watch=Watch())["franchise"]
    assert {each.rule for each in slid.violations} == {"store_loses_money"}
    [swept] = _solve(dear, Search("chain", "franchise", budget=Budget(iterations=1), starts=today.plans))
    assert (
        unpack_result("chain", dear, swept).plan.visits()
        == slid.plan.visits()
        != today.plans["franchise"].visits()
    )
    assert as_planned(today.results, dear)["franchise"].violations[0].rule == "own_cycle"


def test_a_longer_calendar_does_not_thin_out_a_rule_that_is_always_broken():
    losing = pair(wholesale_price=9.9, max_cycle=1)
    short, long = (ledger(losing, plan_of([["A B"]] * days), "franchise") for days in (1, 3))
    assert standing(short) == pytest.approx(standing(long))
    assert standing(short)[0] == -2


def test_no_gain_is_claimed_against_a_plan_that_breaks_rules(today):
    assert headline(today).figures[1].change.startswith("+2,0")
    broken = Answer(solve(pair(wholesale_price=9.9)))
    brief = headline(broken)
    assert [each.change for each in brief.figures] == [None] * 4
    assert brief.figures[0].label == "Franchise, profit a day (breaks rules)"
    for answer, green in ((today, True), (broken, False)):
        [steps] = charts.waterfall(answer.scenario, compare_modes(answer.results)).data
        assert (steps.increasing.marker.color == GREEN) == green


def test_a_price_at_which_stores_lose_money_shows_no_green():
    now = PricePoint(7, 50, 50, 0)
    for losing, better in ((0, "more"), (2, None)):
        distributor = price_figures(pair(), PricePoint(9, 10, 90, losing), now)[1]
        assert (distributor.change, distributor.better) == ("+40.00", better)


def test_a_mode_has_one_name_and_a_note_no_code_name(today):
    notes = solve(pair(stagger=True), "franchise", 1, method="genetic").notes
    words = f"{headline(today)} {charts.MODE_NAMES.values()} {notes}".lower()
    assert notes
    assert not any(name in words for name in ("regular", "auto", "stagger"))
