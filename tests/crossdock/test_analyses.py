import pytest

from engine import load
from engine.crossdock.analyses import cases
from engine.crossdock.analyses import experiments as analyses
from engine.crossdock.analyses.fleets import read_fleets, suggested_fleets
from engine.crossdock.model.modes import GOALS
from engine.scenario import InputError
from engine.solving import Budget, Watch
from tests.crossdock.networks import TRUCKS, line

BUDGET = Budget(iterations=1000)
SPOILING = line(
    [30, 30, 30],
    plant={"setup_cost": 50},
    store={"demand_sd": 3, "holding_cost": 0.1},
    spoilage_rate=0.04,
    spoilage_growth_days=1,
    waste_cost=4,
    safety_factor=1,
    lead_time=1,
)


def totals(todo, **how):
    return [each.total for each in analyses.cost_cases(todo, ["centralized"], BUDGET, **how)]


def test_the_suggested_fleets_are_the_papers_table_v():
    fleets = suggested_fleets(load("crossdock_markets")).values()
    offers = [(full.capacity, full.fixed_cost, half.fixed_cost) for full, half in fleets]
    assert offers == [(150, 450, 300), (250, 600, 400), (350, 750, 500), (450, 900, 600)]


def test_higher_demand_favours_the_larger_truck():
    fleets = {"small": TRUCKS[1:], "large": TRUCKS[:1]}
    costed = analyses.cost_cases(cases.fleet_cases(line([50]), fleets, (0, 80)), list(GOALS), BUDGET)
    assert [(each.case.series, each.case.label, each.total) for each in costed if each.mode == "vendor"] == [
        ("Today's demand", "small", 95),
        ("Today's demand", "large", 135),
        ("Demand +80%", "small", 187),
        ("Demand +80%", "large", 147),
    ]
    assert len(costed) == 12


def test_a_list_of_trucks_is_grouped_by_fleet_and_checked_by_cell():
    fleets = read_fleets(
        [["A", "van", 10, 5, None], [None] * 5, ["B", None, None, 9, 0], ["A", "van", 20, 8, 0]]
    )
    assert [[truck.name for truck in trucks] for trucks in fleets.values()] == [["van", "van 4"], ["truck 3"]]
    with pytest.raises(InputError) as error:
        read_fleets([["A", "van", 0, -1, 0], [None, "van", 5, 1, 0]])
    assert [problem.row for problem in error.value.problems] == [1, 1, 2]


def test_cost_rises_with_the_lead_time_and_more_where_goods_age_on_the_way():
    curves = totals(cases.lead_time_cases(SPOILING))
    fresh, aged = curves[:5], curves[5:]
    assert fresh == sorted(set(fresh))
    assert fresh[0] == pytest.approx(aged[0])
    assert all(old > new for old, new in zip(aged[1:], fresh[1:], strict=True))


def test_the_discount_is_set_against_a_middle_size_and_against_a_flat_price():
    # 100 units on each of two lanes: a full truck at 60, two of 75 at 50 each, or room at 0.8 a unit.
    assert totals(cases.discount_cases(line([100]))) == [30 + 120, 30 + 200, 30 + 160]
    assert cases.discount_cases(line([100], trucks=TRUCKS[:1])) == []


def test_a_plan_that_ignores_spoilage_runs_short_and_costs_more_once_topped_up():
    [aware] = analyses.cost_cases([cases.Case("", "", SPOILING)], ["centralized"], BUDGET)
    blind = analyses.ignore_spoilage(aware, BUDGET)
    assert blind.promised.costs["waste"] == 0
    assert blind.real.figures["units_short"] > 0
    assert (blind.topped_up.fault, blind.aware.fault) == ("", "")
    kept = blind.topped_up.plan.flows(SPOILING)
    assert all(kept[lane] >= units for lane, units in blind.real.plan.flows(SPOILING).items())
    assert blind.extra_cost.low > 1


def test_a_stop_keeps_the_finished_cases_and_those_are_not_planned_again(monkeypatch):
    class StopAfterOne(Watch):
        delivered = False

        def deliver(self, part):
            self.delivered = True

        def stopped(self):
            return self.delivered

    todo = cases.discount_cases(line([100]))
    [first] = analyses.cost_cases(todo, ["centralized"], BUDGET, watch=StopAfterOne())
    monkeypatch.setattr(analyses, "_exact", None)
    assert totals(todo[:1], known=[first]) == [150]


def test_the_race_gives_each_algorithms_curve():
    records = analyses.race(SPOILING, "buyer", generations=3)
    assert {name: len(record["curve"]) for name, record in records.items()} == {
        "genetic": 4,
        "plain-genetic": 4,
    }
