"""The driver's day on the ledger, in the methods, on the sheets and under a planner's edits."""

import random
from dataclasses import replace

import pytest

import engine
from dashboard.charts.timeline import timeline
from engine.delivery.analyses import overrule
from engine.delivery.model.ledger import ledger
from engine.delivery.model.plan import Locks, Plan, Route, Stop
from engine.delivery.study import STUDY
from engine.files.driver_sheets import driver_sheets
from engine.scenario import InputError, Site, apply_overrides
from engine.studies import cost_plan
from tests.delivery.cases import drivers_day, line, random_scenario, solved

SHORT = {"shortage", "min_stock", "depot_stock"}


def trip(stops, departs=None, truck="T", day=1):
    return Route(day, "D", "van", tuple(Stop(store, 5) for store in stops), truck, departs)


def rules(scenario, *routes):
    return [violation.rule for violation in ledger(scenario, Plan.of(routes)).violations]


def two_stores(truck=None, **given):
    return line([[5], [5]], truck={"max_trips": 2, "reload_minutes": 15} | (truck or {}), **given)


def test_pay_goes_by_the_shift_and_the_fixed_cost_by_the_route():
    costs = {
        "fixed_cost": 7,
        "day_cost": 100,
        "cost_per_hour": 60,
        "overtime_after_minutes": 60,
        "overtime_cost": 30,
    }
    accounts = ledger(two_stores(costs | {"count": 1}), Plan.of([trip("A"), trip("B")]))
    assert [(each.departs, each.returns) for _, each in accounts.trips] == [(360, 380), (395, 435)]
    paid = {line: amount for line, amount in accounts.costs.items() if amount}
    assert paid == {"trucks": 14, "driving": 60, "hours": 75, "truck_days": 100, "overtime": 7.5}
    assert (accounts.feasible, accounts.peak_trucks) == (True, 1)


def test_the_lease_is_for_the_busiest_day_and_counts_go_by_day():
    scenario = line([[5, 5, 0], [5, 5, 0]], truck={"lease_cost": 10, "count": (2, 1)})
    routes = [trip(store, truck="", day=day) for day in (1, 2) for store in "AB"]
    accounts = ledger(scenario, Plan.of(routes))
    assert accounts.costs["lease"] == 3 * 2 * 10
    assert [(v.rule, v.day) for v in accounts.violations] == [("fleet", 2)]


def test_blank_inputs_add_no_cost_line():
    assert not {"lease", "overtime", "lateness", "truck_days"} & set(ledger(line([[5]]), Plan()).costs)


@pytest.mark.parametrize(
    ("changes", "departures", "broken"),
    [
        ({}, (400, 435), []),
        ({}, (400, 434), ["reload"]),
        ({}, (359, 435), ["departure"]),
        ({}, (400, 601), ["departure"]),
        ({"latest_departure": None}, (400, 435), ["departure"]),
        ({"vehicles.max_trips": 1}, (400, 435), ["trips"]),
        ({"vehicles.max_shift_minutes": 74}, (400, 435), ["shift"]),
        ({"max_ride_minutes": 20}, (400, 435), []),
        ({"depot.earliest": "06:41"}, (400, 435), ["depot_hours"]),
        ({"depot.latest": "07:54"}, (400, 435), ["depot_hours"]),
        ({"site[B].ready": "07:16"}, (400, 435), ["ready"]),
        ({"site[B].windows": "06:00-07:00 07:10-07:34"}, (400, 435), ["latest"]),
        ({"site[B].windows": "06:00-07:00 07:10-07:34", "store.lateness_cost": 0}, (400, 435), []),
        ({"store.minutes_per_unit": 0.2}, (400, 435), ["reload"]),
        ({"vehicles.break_after_minutes": 19, "vehicles.break_minutes": 5}, (400, 500), ["break"]),
    ],
)
def test_given_departures_are_held_to_each_rule(changes, departures, broken):
    scenario = apply_overrides(two_stores(latest_departure=600), changes)
    assert rules(scenario, *map(trip, "AB", departures)) == broken


def test_a_store_allows_only_some_types_and_a_truck_keeps_to_one_depot():
    scenario = two_stores()
    scenario = replace(scenario, vehicles=(*scenario.vehicles, replace(scenario.vehicles[0], name="big van")))
    assert rules(apply_overrides(scenario, {"site[A].allowed_vehicles": "Big\u00a0van"}), trip("AB")) == [
        "vehicle"
    ]
    assert rules(apply_overrides(scenario, {"site[A].allowed_vehicles": "big van van"}), trip("AB")) == []
    scenario = replace(
        scenario, sites=(*scenario.sites, Site("E", role="depot", x=21, y=0)), demand_table=[[5]] * 4
    )
    assert rules(scenario, trip("A"), replace(trip("B"), depot="E")) == ["depot"]


@pytest.mark.parametrize(("opens", "back"), [("06:10", 440), ("06:30", 440), ("06:45", 445), ("06:40", 440)])
def test_a_wait_is_a_rest_or_part_of_one(opens, back):
    scenario = line(
        [[5], [5]], truck={"break_after_minutes": 40, "break_minutes": 30}, store={"service_minutes": 5}
    )
    accounts = ledger(apply_overrides(scenario, {"site[A].earliest": opens}), Plan.of([trip("AB")]))
    [(_, driven)] = accounts.trips
    assert (accounts.feasible, len(driven.rests), driven.returns) == (True, 1, back)


def test_the_reason_for_a_shortage_names_the_limit_of_the_day():
    def reason(scenario, *routes):
        return ledger(scenario, Plan.of(routes)).violations[-1].message

    one = two_stores({"count": 1, "capacity": 5})
    assert "the plan brings it too little" in reason(one, trip("A"))
    assert "one more trip, a truck ends its truck's day after 75" in reason(
        apply_overrides(one, {"vehicles.max_shift_minutes": 70}), trip("A")
    )
    assert "before the goods for B are ready at 09:00" in reason(
        apply_overrides(line([[5], [5]]), {"site[B].ready": "09:00"}), trip("A")
    )
    assert "after its depot closes at 06:30" in reason(line([[5], [5]], depot={"latest": 390}), trip("A"))
    assert "has no truck that day" in reason(line([[0, 5]], truck={"count": (1, 0)}))


NEW = {
    "latest_departure": "09:00",
    **{f"store.{name}": "1" for name in ("minutes_per_unit", "lateness_cost")},
    **{
        "store.windows": "6-9",
        "store.ready": "06:00",
        "store.allowed_vehicles": "van",
        "vehicles.count": "1 2",
    },
    **{f"vehicles.{name}": "2" for name in ("max_trips", "reload_minutes", "day_cost", "lease_cost")},
    **{
        f"vehicles.{name}": "90"
        for name in ("overtime_after_minutes", "overtime_cost", "break_after_minutes", "break_minutes")
    },
}


@pytest.mark.parametrize("key", NEW)
def test_a_method_plans_with_a_new_input_or_refuses_it_by_name(key):
    scenario = apply_overrides(line([[5, 5]]), {key: NEW[key]})
    for method in ("exact", "genetic", "tabu"):
        with pytest.raises(InputError, match=r"cannot plan with '.*Choose the method 'FreshRoute search'"):
            solved(scenario, method)
    assert solved(scenario, "auto", 50).feasible
    assert solved(scenario, "daily", 10).feasible
    assert solved(scenario, "direct").feasible


@pytest.mark.parametrize("method", STUDY.methods)
def test_every_method_keeps_a_depots_hours(method):
    scenario = line([[5], [5]], depot={"earliest": 420, "latest": 510}, truck={"count": 2, "fixed_cost": 10})
    far = [replace(site, x=x) for site, x in zip(scenario.sites, (0, 40, -40), strict=True)]
    result = solved(replace(scenario, sites=far), method, 20)
    assert (result.feasible, result.cost) == (True, 180)
    assert set(result.tables()["routes"]["departs"]) == {"07:00"}


@pytest.mark.parametrize("seed", range(12))
def test_auto_keeps_the_hours_of_depots_that_share_trucks(seed):
    scenario, chance = random_scenario(seed, 5, 2), random.Random(seed)
    hours = [
        {"earliest": chance.choice([None, 375]), "latest": chance.randint(420, 480)} for _ in scenario.sites
    ]
    sites = [
        replace(s, **own) if s.role == "depot" else s for s, own in zip(scenario.sites, hours, strict=True)
    ]
    broken = {
        violation.rule for violation in solved(replace(scenario, sites=sites), iterations=1500).violations
    }
    assert not broken & {"depot_hours", "latest", "shift"}


def test_the_exact_model_of_many_stores_keeps_a_depots_hours():
    stores = [Site(f"S{at}", x=40 * (-1) ** at, y=0, demand=1) for at in range(8)]
    scenario = line([[5]], depot={"earliest": 420, "latest": 510}, truck={"fixed_cost": 10})
    result = solved(
        replace(
            scenario,
            sites=(scenario.sites[0], *stores),
            demand_table=None,
            settings=replace(scenario.settings, days=1),
        ),
        "exact",
        20,
    )
    assert (result.feasible, result.cost) == (True, 180)
    assert -180 <= result.profit_bound <= 0


@pytest.mark.parametrize("method", STUDY.methods)
def test_a_depot_that_closes_before_the_departure_still_gets_an_answer(method):
    result = solved(line([[5]], depot={"latest": 300}), method, 20)
    assert "after its depot closes at 05:00" in result.violations[0].message


def test_daily_reloads_one_truck_for_full_loads_and_goods_that_come_late():
    scenario = line([[25], [5]], truck={"count": 1, "capacity": 10, "max_trips": 4, "reload_minutes": 10})
    for method in ("daily", "direct"):
        result = solved(apply_overrides(scenario, {"site[B].ready": "10:00"}), method, 100)
        assert result.feasible
        assert {route.truck for route in result.plan.routes} == {"van 1"}
        assert result.accounts.trips[-1][1].departs == 600


def test_daily_brings_goods_ahead_of_a_day_without_trucks():
    result = solved(line([[5, 6, 7]], truck={"count": (1, 0, 1)}), "daily", 10)
    assert [(route.day, route.load) for route in result.plan.routes] == [(1, 11), (3, 7)]


@pytest.mark.parametrize(("rate", "order"), [(6, "ABC"), (600, "CBA")])
def test_daily_weighs_lateness_against_driving(rate, order):
    scenario = line(
        [[1], [1], [1]], truck={"count": 1, "cost_per_load_distance": 0.1}, store={"service_minutes": 20}
    )
    soft = {"site[C].latest": "06:30", "site[C].lateness_cost": rate, "site[A].demand": 9}
    [route] = solved(apply_overrides(scenario, soft), "daily", 100).plan.routes
    assert route.stops[0].site == order[0]


@pytest.mark.parametrize("seed", range(24))
def test_a_plan_keeps_every_rule_and_is_read_back_whole(seed, tmp_path):
    scenario = drivers_day(seed, 5)
    scenario = replace(scenario, settings=replace(scenario.settings, round_distances=seed % 2 == 0))
    for method in ("auto", "daily", "direct"):
        result = solved(scenario, method, 1000 if method == "auto" else 30)
        assert method == "direct" or {violation.rule for violation in result.violations} <= SHORT
        assert STUDY.unpack_plan(STUDY.pack_plan(result.plan)) == result.plan
        engine.write(result, tmp_path / method)
        audited = engine.audit("delivery", scenario, tmp_path / method)
        own = {"method": "", "seed": 0, "seconds": 0, "notes": []}
        assert audited.summary() | own == result.summary() | own
        assert (audited.plan, audited.notes) == (result.plan, ())


def audit(scenario, tmp_path, *lines):
    (tmp_path / "sheet.csv").write_text("\n".join(lines))
    return engine.audit("delivery", scenario, tmp_path / "sheet.csv")


def test_a_sheet_is_costed_as_given_and_gets_what_it_leaves_open(tmp_path):
    scenario = two_stores({"count": 1, "cost_per_hour": 60}, store={"earliest": 540}, latest_departure=700)
    bare = audit(scenario, tmp_path, "route,site,quantity", "1,A,5", "2,B,5")
    assert bare.feasible
    assert [route.departs for route in bare.plan.routes] == [530, 565]
    given = audit(
        scenario,
        tmp_path,
        "route,vehicle,truck,departs,site,quantity",
        "1,van,Ann,11:00,B,5",
        "2,van,ANN,8:00,A,5",
    )
    assert [(r.stops[0].site, r.truck, r.departs) for r in given.plan.routes] == [
        ("A", "Ann", 480),
        ("B", "Ann", 660),
    ]
    assert given.feasible
    assert given.costs["hours"] == 220


def test_without_such_decisions_a_sheets_trucks_and_times_change_no_figure(tmp_path):
    result = audit(
        line([[5], [5]]), tmp_path, "route,truck,departs,site,quantity", "1,K12,9:00,A,5", "2,K12,9:00,B,5"
    )
    assert result.feasible
    assert result.accounts.peak_trucks == 2


def test_the_sheet_and_the_timeline_show_the_whole_shift():
    scenario = two_stores({"break_after_minutes": 60, "break_minutes": 30}, latest_departure=600)
    result = cost_plan("delivery", scenario, Plan.of([trip("A", 360), trip("B", 425)]))
    sheet = result.tables()["route_sheet"]
    assert sheet["rest_at_depot"].tolist() == ["", "06:35-07:05"]
    page = driver_sheets(scenario, sheet).decode()
    assert page.count("<section>") == 1
    assert "routes 1, 2" in page
    assert "back at 07:45" in page
    assert page.index("Reload for route 2: 5 units") < page.index("Rest 06:35-07:05 at the depot")
    figure = timeline(result.accounts, 1)
    assert figure.layout.yaxis.ticktext == ("T",)
    bars = {bar.name: (bar.base, bar.x) for bar in figure.data[:-1]}
    assert bars == {"Routes": ((360, 425), (20, 40)), "Reloading": ((380,), (15,)), "Rest": ((395,), (30,))}


def test_an_edit_moves_the_trucks_later_departure_unless_it_is_locked():
    scenario = two_stores(store={"minutes_per_unit": 1}, latest_departure=600)
    plan = Plan.of([trip("A", 360), trip("B", 400)])
    after, _ = overrule.with_quantity(scenario, (plan, Locks()), 0, 0, 9)
    assert [(route.truck, route.departs) for route in after.routes] == [("T", 360), ("T", 404)]
    after, locks = overrule.with_quantity(scenario, (plan, Locks(routes=plan.routes[1:])), 0, 0, 9)
    assert locks.routes == after.routes[1:] == plan.routes[1:]
    assert rules(scenario, *after.routes) == ["reload"]
    assert Locks.from_options(locks.as_options()) == locks


def test_a_stop_on_a_new_route_is_the_next_trip_of_a_truck_when_none_is_spare():
    scenario = apply_overrides(two_stores({"count": 1}, latest_departure=600), {"site[B].latest": "06:20"})
    after, _ = overrule.with_stop_moved(scenario, (Plan.of([trip("BA", 360)]), Locks()), 0, 0, 1, None)
    assert [(r.stops[0].site, r.truck, r.departs) for r in after.routes] == [("B", "T", 360), ("A", "T", 415)]
    assert rules(scenario, *after.routes) == []
