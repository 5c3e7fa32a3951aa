"""What the page Cross-docks claims and changes, without a browser."""

import math
from dataclasses import fields, replace

import pytest

from dashboard.charts import crossdock_analyses as charts
from dashboard.headlines.crossdock import cheapest_fleet, claim, headline, is_settled
from dashboard.views.crossdock.fleets import propose_fleet
from engine import load
from engine.crossdock.model.modes import with_proof
from engine.scenario import Vehicle
from engine.service import Answer, Budget, crossdock
from engine.service.crossdock import FLEET_COLUMNS, GOALS, Case, Costed, Range, with_fleet
from engine.service.files import tables_of
from engine.studies import cost_plan, run_study
from tests.crossdock.networks import TRUCKS, line, random_network, through

BUDGET = Budget(iterations=1000)
OWN_TRUCKS = tuple(
    replace(truck, count=count, cost_per_distance=0.6, cost_per_hour=19, max_shift_minutes=540)
    for truck, count in zip(TRUCKS, (4, 6), strict=True)
)
NETWORK = line([30, 30], trucks=OWN_TRUCKS, spoilage_rate=0.04, waste_cost=4, lead_time=1, currency="£")


def opened(office):
    return office.tab(office.desk.scenarios.create("Line", tables_of(NETWORK), "Created").id)


def unproven(mode):
    """A plan that is not the best, as a search that ran out of time would leave it."""
    result = cost_plan("crossdock", NETWORK, through(30, 30), mode)
    bounds = {side: 0.5 * result.accounts.paid_by(side) for side in GOALS[mode]}
    return replace(result, details=with_proof(result.accounts, result.plan, bounds).details)


@pytest.mark.parametrize(
    ("change", "settled", "words"),
    [
        (Range(5, 5, 5), True, "the chain pays £5.00 more."),
        (Range(0, 0, 0), True, "the chain pays the same."),
        (
            Range(5, 2, 9),
            True,
            "the chain pays from £2.00 more to £9.00 more. The plan found costs £5.00 more.",
        ),
        (Range(-5, -9, -2), True, "the chain pays from £2.00 less to £9.00 less."),
        (Range(5, 2, math.inf), True, "the chain pays at least £2.00 more."),
        (Range(5, -3, 9), False, "not proven: the best plan may cost from £3.00 less to £9.00 more."),
        (Range(5, -3, math.inf), False, "may cost £3.00 less, or any amount above that."),
        (Range(5, -math.inf, math.inf), False, "nothing is proven"),
    ],
)
def test_a_claim_goes_as_far_as_its_proof(change, settled, words):
    assert is_settled(change) == settled
    assert words in claim(NETWORK, "Then", change)


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_the_range_of_a_hurried_plan_holds_the_true_total(seed):
    scenario = random_network(seed)
    best = run_study("crossdock", scenario, budget=Budget(iterations=100_000), workers=1)
    assert all(result.optimal for result in best.values())
    for mode, own in best.items():
        for other in best.values():  # Another mode's plan, with the tightest bounds that are true.
            found = cost_plan("crossdock", scenario, other.plan, mode)
            proof = with_proof(found.accounts, found.plan, own.details["bounds"]).details
            _, low, high = crossdock.proven_total(replace(found, details=proof))
            assert low - 0.01 <= own.cost <= high + 0.01


def test_the_headline_says_when_its_plans_are_not_proven():
    brief = headline(Answer({mode: unproven(mode) for mode in GOALS}))
    assert brief.sentence.startswith("In the plans found, if the buyer")
    assert "within 50.00% of the least cost" in " ".join(brief.more)
    assert headline(Answer(run_study("crossdock", NETWORK, budget=BUDGET))).sentence.startswith(
        "If the buyer"
    )


def test_a_fleet_is_the_cheapest_only_if_no_other_can_beat_it():
    cheap, dear = (replace(NETWORK, vehicles=(Vehicle("van", fixed_cost=price),)) for price in (10, 11))
    for gap, rivals in ((0.0, 0), (0.05, 0), (0.2, 1)):
        costed = [
            Costed.of(Case("", "", on), "centralized", through(30, 30), {"gap": gap}) for on in (dear, cheap)
        ]
        best, others = cheapest_fleet(costed)
        assert (best, len(others)) == (costed[1], rivals)
    assert charts.table(costed, "Fleet")["Best plan costs at least"].tolist() == [35.2, 32]
    assert charts.fleets(costed).layout.yaxis.title.text == "Total cost (£)"


def test_the_pages_plan_has_one_cost_in_every_analysis(office):
    tab, page = opened(office), unproven("centralized")
    assert page.cost > run_study("crossdock", NETWORK, mode="centralized", budget=BUDGET)["centralized"].cost

    def value(analysis):
        tab.start(analysis)
        office.finish_all()
        return office.desk.analyses.outcome(tab.state, analysis).value

    typed = crossdock.read_fleets(
        [["Mine", *(getattr(v, name) for name in FLEET_COLUMNS[1:])] for v in OWN_TRUCKS]
    )
    totals = [value(crossdock.spoilage(page, BUDGET)).aware.total]
    for title, cases in (
        ("Fleets", crossdock.fleet_cases(NETWORK, typed)),
        ("Lead times", crossdock.lead_time_cases(NETWORK)),
        ("Discounts", crossdock.discount_cases(NETWORK)),
    ):
        results = {"centralized": page}
        costed = value(
            crossdock.planned_cases(office.desk, tab.state, title, results, cases, list(results), BUDGET)
        )
        totals += [each.total for each in costed if each.case.scenario == NETWORK]
    assert totals == [page.cost] * 4


def test_taking_a_fleet_asks_first_changes_only_sizes_and_prices_and_can_be_undone(office):
    tab, searched = opened(office), []
    [offer] = crossdock.read_fleets([["Big", "full", 140, 75, 0.01], ["Big", "small", 45, 30, 0.01]]).values()
    propose_fleet(tab, "Big", offer, lambda: searched.append(True))
    assert (tab.scenario, searched) == (NETWORK, [])
    assert "(Capacity, Fixed cost)" in tab.proposal.effects[0].sentence
    assert "'small' is a new type" in tab.proposal.warning

    tab.confirm()
    assert searched
    assert replace(tab.scenario, vehicles=OWN_TRUCKS) == NETWORK
    for now, offered, before in zip(tab.scenario.fleet, offer, OWN_TRUCKS, strict=True):
        for name in (each.name for each in fields(Vehicle)):
            assert getattr(now, name) == getattr(offered if name in FLEET_COLUMNS else before, name)
    tab.undo()
    assert tab.scenario == NETWORK


def test_a_fleet_in_units_is_adopted_as_room_and_weight():
    shop = load("convenience")
    today = shop.studied.fleet
    assert with_fleet(shop, today) is shop
    unzoned = replace(shop, vehicles=[replace(truck, zones="") for truck in shop.vehicles])
    offer = [replace(truck, capacity=2 * truck.capacity) for truck in unzoned.studied.fleet]
    adopted = with_fleet(unzoned, offer)
    assert [truck.capacity for truck in adopted.studied.fleet] == [truck.capacity for truck in offer]
    assert with_fleet(adopted, offer) is adopted
