"""Route sheets as planners type them, and what may be claimed against them. The sheets are made up."""

import datetime as dt
import itertools
import random
from collections import Counter
from dataclasses import replace

import pytest

import engine
from engine.audits import audit_files
from engine.delivery.analyses.today import compare_today
from engine.scenario import InputError, Vehicle
from engine.studies import cost_plan
from tests.delivery.cases import line, plan_of, solved

WEEK = line([[4] * 7, [6] * 7], truck={"capacity": 50}, price=20, first_weekday="Monday")
TWO_DAYS = plan_of((1, {"A": 4, "B": 6}), (2, {"B": 6}), (2, {"A": 4}))
FLEET = (
    Vehicle("van", count=1, capacity=10, cost_per_distance=1),
    Vehicle("lorry", count=2, capacity=30, cost_per_distance=3),
)


def audit(text, scenario=WEEK, name="mine.csv"):
    return audit_files("delivery", scenario, {name: text.replace("|", "\n").encode()})


def said(result):
    return " ".join(result.notes)


@pytest.mark.parametrize(
    "text",
    [
        "Day,Route,Store,Crates|Mon,1,A,4|Mon,１,B,6|Tue,1,B,6|Tue,2,A,4",
        "Day,Run,Shop,Amount,No. of trays|Monday,N,A,80,4|,,B,120,6|Tuesday,N,B,120,6|,S,A,80,4",
        "Day,Route,Stop,Qty|Monday,,,|,Run 1,,|,,A,4|,run 1,B,6|,Total,,10|Tuesday,1,B,6|,2,A,4|Total,,,20",
        "Routes for Monday|Route,Store,Qty|1,A,4|1,B,6|Tuesday|1,B,6|2,A,4",
        "Day,Reg,Store,Qty|1,AB 12,A,4|1,,B,6|2,AB 12,B,6|2,CD 34,A,4",
        "Day,Route,Depot,Truck,Store,Qty|1,1,D,Van 7,D,|,,,,A,4|,,,,B,6|2,1,,van,B,6|2,2,,XY1,A,4",
        "Date,Route,Store,Qty|21/12/2026,1,A,4|,,B,6|22/12/2026,1,B,6|,2,A,4",
        "Day,Date,Route,Store,Qty|Mon,01/02/2027,1,A,4|,,,B,6|Tue,02/02/2027,1,B,6|,,2,A,4",
        "Day,Route,Store,Qty|Mon 21/12,1,A,4|,,B,6|Tue 22/12,1,B,6|,2,A,4",
    ],
)
def test_each_way_of_typing_gives_the_same_plan(text):
    assert audit(text).plan == TWO_DAYS


def test_a_file_for_each_day_and_a_route_for_several_days():
    files = {"Tuesday.csv": b"Route,Store,Qty\n1,B,6\n2,A,4", "mon.csv": b"Route,Store,Qty\n1,A,4\n1,B,6"}
    assert audit_files("delivery", WEEK, files).plan == TWO_DAYS
    assert [r.day for r in audit("Day,Route,Store,Qty|Mon-Wed & Sat,1,A,4|,,B,6").plan.routes] == [1, 2, 3, 6]


def test_what_is_passed_over_is_named():
    files = {
        "route_sheet.csv": b"Day,Route,Store,Crates,Driver,Pallets\n1,N,A,4,Jo,1",
        "fuel.csv": b"a,b\n1,2",
    }
    notes = said(audit_files("delivery", WEEK, files))
    for words in ("not read: 'Driver', 'Pallets'", "'Crates' as quantity", "fuel", "'N' is route 1"):
        assert words in notes


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Day,Route,Truck,Store,Qty|1,1,vann,A,4", "Did you mean 'van'"),
        ("Day,Route,Truck,Store,Qty|1,1,AB1,A,4|1,1,AB2,B,6", "two trucks"),
        ("Day,Route,Store,Qty|1,1,A,4|2,,B,6", "route is blank"),
        ("Day,Route,Store,Qty|1,1,A,4|,,,6", "site is blank"),
        ("Day,Route,Store,Qty|1,1,A,4|1,1,Z,6", "'Z' is not a known site"),
        ("Day,Date,Route,Store,Qty|Mon,2026-12-23,1,A,4", "is not a Monday"),
        ("Date,Route,Store,Qty|2026-12-21,1,A,4|2026-12-28,1,A,4", "not a day of the plan"),
    ],
)
def test_a_doubtful_sheet_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        audit(text)


@pytest.mark.parametrize(
    ("settings", "days"),
    [
        ({"first_weekday": "Monday"}, {1: 5, 3: 4}),
        ({"first_weekday": "Wednesday"}, {1: 4, 6: 5}),
        ({"start_date": dt.date(2026, 12, 22)}, {2: 4, 7: 5}),
        ({"start_date": dt.date(2027, 3, 2)}, {2: 4, 7: 5}),
        ({}, {1: 4, 6: 5}),
    ],
)
def test_dates_set_the_weekday(settings, days):
    result = audit("Date,Route,Store,Qty|23/12/2026,1,A,4|28/12/2026,1,A,5", line([[1] * 7], **settings))
    assert {route.day: route.load for route in result.plan.routes} == days


@pytest.mark.parametrize("seed", range(12))
def test_untyped_routes_share_the_fleet_as_well_as_brute_force(seed):
    chance = random.Random(seed)
    loads = [chance.choice((5, 9, 12, 25)) for _ in range(chance.choice((3, 3, 4)))]
    scenario = replace(line([[load] for load in loads]), vehicles=FLEET)
    result = audit(
        "Route,Store,Qty|" + "|".join(f"{s},{s},{q}" for s, q in zip("ABCE", loads, strict=False)), scenario
    )

    def standing(types):
        routes = tuple(replace(r, vehicle=name) for r, name in zip(result.plan.routes, types, strict=True))
        costed = cost_plan("delivery", scenario, replace(result.plan, routes=routes))
        extra, over = (
            [v.amount for v in costed.violations if v.rule == rule] for rule in ("fleet", "capacity")
        )
        return sum(extra), len(over), sum(over), types.count("lorry"), costed.cost

    best = min(map(standing, itertools.product(("van", "lorry"), repeat=len(loads))))
    assert standing([route.vehicle for route in result.plan.routes]) == best


def test_named_types_take_their_share_first_and_trucks_stay_at_their_depot():
    scenario = line([[5], [5]])
    far = replace(scenario.sites[0], id="X", x=-99)
    theirs = Vehicle("bike", capacity=5, depot="X")
    scenario = replace(
        scenario, sites=(*scenario.sites, far), demand_table=[[0], [5], [5], [0]], vehicles=(*FLEET, theirs)
    )
    result = audit("Route,Vehicle,Store,Qty|1,,A,5|2,van,B,5", scenario)
    assert ([route.vehicle for route in result.plan.routes], result.feasible) == (["lorry", "van"], True)


def test_a_plate_is_one_truck_all_week():
    scenario = replace(line([[5, 20], [5, 5]]), vehicles=FLEET)
    result = audit("Day,Route,Truck,Store,Qty|1,1,AB 1,A,5|1,2,CD 2,B,5|2,1,ab1,A,20|2,2,CD 2,B,5", scenario)
    assert [route.vehicle for route in result.plan.routes] == ["lorry", "van", "lorry", "van"]
    assert "drives 2 routes" in said(audit("Day,Route,Truck,Store,Qty|1,1,AB 1,A,5|1,2,AB 1,B,5", scenario))


def test_the_audit_of_one_day_says_so():
    notes = said(audit("Day,Route,Store,Qty|Monday,1,A,4|Monday,2,B,6"))
    for words in ("covers Monday only", "transport cost of 60.00. No rule", "12 of the 12 broken rules"):
        assert words in notes
    assert "Broken rules: 1. Day 1: B" in said(audit("Day,Route,Store,Qty|Monday,1,A,4"))


def test_the_products_own_plan_with_an_empty_day_audits_unchanged(tmp_path):
    plan = cost_plan("delivery", WEEK, plan_of((1, {"A": 20, "B": 30}), (6, {"A": 8, "B": 12})))
    engine.write(plan, tmp_path, workbook=True)
    for path in (tmp_path, tmp_path / "route_sheet.csv", tmp_path / "result.xlsx"):
        assert engine.audit("delivery", WEEK, path).summary() == plan.summary()
    first_day = "|".join((tmp_path / "route_sheet.csv").read_text().splitlines()[:3])
    assert "covers Monday only" in said(audit(first_day))


@pytest.mark.parametrize("lost_sales", [False, True])
@pytest.mark.parametrize("day", ["Monday", "Thursday"])
def test_one_day_is_compared_with_the_same_deliveries(day, lost_sales):
    scenario = replace(WEEK, settings=replace(WEEK.settings, lost_sales=lost_sales))
    found = compare_today(
        solved(scenario, "daily", 20), audit(f"Day,Route,Store,Qty|{day},1,A,4|,2,B,6", scenario)
    )
    assert (found.basis, found.days, found.today.cost, found.saving) == ("routes", day, 60, 20)
    assert found.rerouted.units == found.today.units == 10


def test_a_whole_week_is_compared_by_profit_unless_stock_is_run_down():
    sheet = "Day,Route,Store,Qty|daily,1,A,4|daily,2,B,6"
    found = compare_today(solved(WEEK, "daily", 20), audit(sheet))
    assert (found.basis, found.saving) == ("plan", 7 * 20)
    stocked = replace(WEEK, sites=(WEEK.sites[0], *(replace(s, initial_stock=12) for s in WEEK.sites[1:])))
    plan, today = solved(stocked, "daily", 20), audit(sheet, stocked)
    found = compare_today(plan, today)
    assert (found.basis, found.saving) == ("routes", 7 * 20)
    assert plan.profit - today.profit > found.saving
    assert "run down" in found.reasons[0]


def test_a_store_left_off_the_sheet_is_no_saving():
    scenario = replace(WEEK, settings=replace(WEEK.settings, lost_sales=True))
    found = compare_today(solved(scenario, "daily", 20), audit("Day,Route,Store,Qty|daily,1,A,4", scenario))
    assert (found.basis, found.saving) == ("routes", 0)
    assert "none of today's routes: B" in found.reasons[0]


def test_a_day_that_breaks_a_rule_is_not_compared():
    plan = solved(WEEK, "daily", 20)
    overloaded = "Day,Route,Store,Qty|Mon,1,A,30|,,B,30"
    alone = compare_today(plan, audit(overloaded))
    assert (alone.basis, alone.saving, alone.rerouted.cost) == (None, None, 60)
    found = compare_today(plan, audit(overloaded + "|Tue,1,A,4|,2,B,6"))
    assert (found.days, found.saving) == ("Tuesday", 20)


def test_a_vrplib_solution_audits_to_its_cost(tmp_path):
    nodes = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 0 9\n4 6 8\nDEMAND_SECTION\n4 5\n3 9\n2 5\n1 0"
    (tmp_path / "a.vrp").write_text(f"DIMENSION: 4\nCAPACITY: 10\n{nodes}")
    (tmp_path / "a.sol").write_text("Route #1: 1 3\nRoute #2: 2\nCost 38\n")
    result = engine.audit("delivery", tmp_path / "a.vrp", tmp_path / "a.sol")
    assert (result.cost, result.feasible) == (38, True)
    with pytest.raises(InputError, match="reloads"):
        audit("Route #1: 1 0 2", result.scenario, "a.sol")


@pytest.mark.parametrize("name", ["monday", "week", "crates", "plates", "dates"])
def test_the_grocers_sheets_keep_within_its_fleet(shared, name):
    result = engine.audit("delivery", "grocer", shared / "cases" / "route-sheets" / f"{name}.csv")
    used = Counter((route.day, route.vehicle) for route in result.plan.routes)
    assert set(used.items()) == {
        ((day, kind), count)
        for day in range(1, 2 if name == "monday" else 8)
        for kind, count in (("lorry", 4), ("van", 6))
    }
