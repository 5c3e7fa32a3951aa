import pytest

from engine.chain.model.ledger import ledger
from engine.chain.tables.outputs import output_tables
from engine.scenario import InputError
from tests.chain.cases import TABLE_4, TABLE_6, audit_sheet, farm, pair, plan_of, rules

CONTRACT = ["day", "route", "depot", "vehicle", "stop", "site", "name", "arrival", "quantity"]
ONE_DAY_IN_FOUR = [["1 2", "3 4 5", "6 7", "8 9 10", "11 12", "13 14", "15 16 17", "18 19 20"], [], [], []]


def sheet_of(scenario, days, mode):
    accounts = ledger(scenario, plan_of(days), mode)
    return accounts, output_tables(accounts)["route_sheet"]


@pytest.mark.parametrize(
    ("days", "mode"), [(TABLE_4, "franchise"), (TABLE_6, "regular"), (ONE_DAY_IN_FOUR, "regular")]
)
def test_a_sheet_gives_back_its_plan_also_when_bare_and_rounded(days, mode):
    _, sheet = sheet_of(farm(), days, mode)
    assert list(sheet.columns[:9]) == CONTRACT
    own = audit_sheet(farm(), sheet)
    assert (own.mode, own.plan) == (mode, plan_of(days))
    assert audit_sheet(farm(), sheet[CONTRACT].round(2), mode).plan == plan_of(days)


def test_routes_without_quantities_are_full_deliveries():
    _, sheet = sheet_of(farm(), TABLE_4, "franchise")
    assert audit_sheet(farm(), sheet[["day", "route", "site"]], "franchise").plan == plan_of(TABLE_4)


@pytest.mark.parametrize(
    "days", [[["A:17.123456789 B"], [], ["A"], []], [["A:100", "A B"]], [[], ["A:3"], ["B:2"], []]]
)
def test_trims_splits_and_idle_days_survive_a_round_trip(days):
    scenario = pair(a={"demand": 120}, spoilage_rate=0.07)
    accounts, sheet = sheet_of(scenario, days, "regular")
    again = audit_sheet(scenario, sheet)
    assert again.plan == plan_of(days)
    assert again.costs == pytest.approx(accounts.costs, abs=1e-9)


def test_a_small_trim_that_fills_a_truck_is_not_taken_for_rounding():
    scenario = pair(a={"demand": 100.004}, b={"demand": 0})
    assert audit_sheet(scenario, "day,route,site,quantity\n1,1,A,100\n").feasible


def test_the_calendars_length_comes_from_the_sheet_or_else_from_what_the_stores_pick():
    scenario, stops = pair(a={"order_cost": 20}, b={"order_cost": 20}), "1,1,A{0}\n1,1,B{0}\n"
    assert audit_sheet(scenario, "day,route,site,cycle\n" + stops.format(",2")).plan.days == 2
    assert audit_sheet(scenario, "day,route,site\n" + stops.format(""), "franchise").plan.days == 3


def test_a_weekly_sheet_with_uneven_gaps_is_costed_and_flagged():
    sheet = "day,route,site,quantity\nMon,1,A,30\nMon,1,B,30\nThu,1,A,40\nThu,1,B,40\n"
    result = audit_sheet(pair(), sheet.replace("quantity", "quantity,calendar_days").replace("0\n", "0,7\n"))
    assert rules(result) == {"uneven_cycle"}
    assert result.revenue == 200
    assert audit_sheet(pair(), sheet).plan.days == 7


@pytest.mark.parametrize(
    ("sheet", "complaint"),
    [
        ("day,route,site\n1,1,Z\n", "not a known site"),
        ("day,route,site\n999,1,A\n", "from 1 to 420"),
        ("day,route,site,cycle\n1,1,A,29\n1,1,B,31\n", "899 days"),
        ("day,route,site,calendar_days\n3,1,A,2\n", "must be from 3"),
        ("day,route,site\n", "no stops"),
    ],
)
def test_a_bad_sheet_gets_a_clear_message(sheet, complaint):
    with pytest.raises(InputError, match=complaint):
        audit_sheet(pair(), sheet)
