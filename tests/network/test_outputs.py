"""A design's tables, its replay, and the scenarios that follow from it."""

import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.network import read_prodhon
from dashboard.charts import network as charts
from engine.audits import audit_files
from engine.files import load
from engine.files.writing import csv_bytes, frame_rows
from engine.network.model.handover import for_delivery
from engine.network.model.ledger import ledger
from engine.network.model.plan import Design, Route
from engine.network.model.replay import replay
from engine.network.model.scenarios import (
    as_today,
    open_today,
    typical_depot,
    with_candidate,
    with_status,
    without_candidate,
)
from engine.network.tables.outputs import output_tables
from engine.scenario import InputError, Vehicle, apply_overrides
from engine.solving import Budget
from engine.studies import cost_plan, run_study
from tests.network.cases import changed, line, random_case, solve
from tests.scenario.test_goods import shop

ONE_ROUTE = Design((Route("A", "van", ("1", "2", "3"), 2),))


@cache
def result_of(seed):
    return solve(apply_overrides(random_case(seed, 10, 3), {"lead_time": seed % 2}), "iterative", 20)


def files_of(result, names):
    return {f"{name}.csv": csv_bytes(frame_rows(result.tables()[name])) for name in names}


def audit(**texts):
    return audit_files("network", line(), {f"{name}.csv": text.encode() for name, text in texts.items()})


@pytest.mark.parametrize("names", [["route_sheet"], ["route_sheet", "design", "routes", "cost_to_serve"]])
@pytest.mark.parametrize("seed", range(5))
def test_the_tables_audit_to_the_same_costs(seed, names):
    result = result_of(seed)
    audited = audit_files("network", result.scenario, files_of(result, names))
    assert audited.costs == pytest.approx(result.costs)
    assert audited.accounts.store_stock_cost == pytest.approx(result.accounts.store_stock_cost)
    assert (audited.plan.routes, audited.violations) == (result.plan.routes, result.violations)


@pytest.mark.parametrize("design", [Design(), replace(ONE_ROUTE, kept_open=("B",))])
def test_an_empty_design_and_an_idle_depot_survive_the_tables(design):
    result = cost_plan("network", line(), design)
    assert audit_files("network", line(), files_of(result, ["route_sheet", "design"])).costs == pytest.approx(
        result.costs
    )


@pytest.mark.parametrize("seed", range(5))
def test_costs_to_serve_sum_to_each_routes_cost_and_to_the_networks(seed):
    accounts = result_of(seed).accounts
    serving, routes = output_tables(accounts)["cost_to_serve"], output_tables(accounts)["routes"]
    assert serving.groupby("route")["route_cost"].sum().tolist() == pytest.approx(routes["cost"].tolist())
    idle = sum(each.running_cost for each in accounts.open_sites.values() if not each.flow)
    assert serving["cost_to_serve"].sum() + idle == pytest.approx(accounts.network_cost)


def test_a_typed_sheet_needs_only_routes_and_sites():
    result = audit(route_sheet="Route,Site,Interval\nwest,1,2\nwest,2,\nwest,3,\n")
    assert result.cost == ledger(line(), ONE_ROUTE).cost


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        ({"route_sheet": "route,site,interval\n1,1,1\n1,2,2\n"}, "row 3, column interval: One route has two"),
        ({"route_sheet": "route,site,interval\n1,1,0\n"}, "row 2, column interval"),
        ({"route_sheet": "route,site,plant\n1,1,B\n"}, "'B' is not a plant"),
        ({"route_sheet": "route,site,reorder_point\n1,1,5\n"}, "Enter both"),
        ({"route_sheet": "route,site\n1,1\n", "design": "site,open\nA,no\n"}, "route sheet uses this site"),
        ({"route_sheet": "route,site\n1,1\n", "design": "site,supplied_by\n1,B\n"}, "Make the two agree"),
    ],
)
def test_a_faulty_sheet_is_refused_by_cell(texts, words):
    with pytest.raises(InputError, match=words):
        audit(**texts)


@pytest.mark.parametrize("seed", range(5))
def test_a_replay_of_mean_demand_gives_the_ledgers_figures(seed):
    result = result_of(seed)
    again = replay(result.scenario, result.plan, None, lambda mean: np.stack([mean, mean]))
    assert again.revenue == pytest.approx([result.revenue] * 2)
    assert again.cost == pytest.approx([result.cost] * 2)
    assert again.lost.max() < 1e-9


def test_a_replay_loses_what_a_full_truck_cannot_carry():
    again = replay(line(), ONE_ROUTE, None, lambda mean: np.stack([0.5 * mean, 1.2 * mean]))
    assert again.lost[:, 3:] == pytest.approx(np.array([[0, 0, 0], [20, 30, 10]]))
    assert again.revenue == pytest.approx([3000, 6000])


def test_todays_sites_are_the_marked_ones_else_those_in_use_else_all():
    assert open_today(line()) == {"P", "A", "B"}
    assert open_today(changed(line(), A={"open_today": False})) == {"P", "B"}
    assert open_today(changed(line(), **{"1": {"supplied_by": "B"}})) == {"P", "B"}
    assert open_today(changed(line(), A={"status": "open"}, B={"open_today": True})) == {"P", "B"}


def test_forcing_a_site_or_adding_one_leaves_todays_sites_as_they_were():
    scenario = with_status(replace(line(), distance_table=line().distance * 2), "A", "closed")
    larger = with_candidate(scenario, replace(typical_depot(scenario), x=10, y=5))
    assert open_today(larger) == {"P", "A", "B"}
    assert [as_today(larger).site(name).status for name in ("A", "NEW1")] == ["open", "closed"]
    assert (larger.site("NEW1").daily_capacity, larger.distance[6, 3], larger.distance[1, 3]) == (50, 5, 20)


def test_a_design_becomes_a_scenario_that_the_delivery_study_plans():
    design = Design((Route("B", "van", ("1",)), Route("A", "van", ("2",))))
    scenario = for_delivery(ledger(changed(line(), **{"3": {"status": "optional"}}), design))
    result = run_study("delivery", scenario, method="direct", budget=Budget(iterations=10))[None]
    stops = result.tables()["route_sheet"]
    assert result.feasible
    assert set(zip(stops["site"], stops["depot"], strict=True)) == {("1", "B"), ("2", "A")}


@pytest.mark.parametrize("method", ["auto", "iterative"])
def test_a_design_keeps_the_limits_that_deliveries_keep(method):
    free = replace(line(), settings=replace(line().settings, max_cycle=2))
    limited = changed(free, A={"max_daily_shipment": 10}, **{"3": {"max_days_between_visits": 1}})
    slow = Design((Route("A", "van", ("1", "2", "3"), 2),))
    rules = [{each.rule for each in ledger(scenario, slow).violations} for scenario in (limited, free)]
    assert rules[0] - rules[1] == {"visit_gap", "throughput"}
    assert solve(limited, method, iterations=300).feasible


def test_names_stay_text_in_the_map_and_charts():
    name = "<b>${alert(1)}</b>"
    accounts = ledger(changed(line(), A={"name": name}, **{"1": {"name": name}}), ONE_ROUTE)
    figures = charts.capacity_use(accounts), charts.cost_to_serve(output_tables(accounts)["cost_to_serve"])
    for drawn in (
        charts.design_map(accounts).drawn().get_root().render(),
        *(str(each.to_dict()) for each in figures),
    ):
        assert "alert" in drawn
        assert "${alert" not in drawn


def test_the_inventory_curve_reorders_at_s():
    accounts = ledger(apply_overrides(line(), {"lead_time": 1}), ONE_ROUTE)
    stock, with_orders, *_ = charts.inventory_curve(accounts, accounts.depots[0], seed=0).data
    assert (min(with_orders.y), max(with_orders.y), min(stock.y)) == pytest.approx((30, 90, 0), abs=1e-6)


def test_the_sample_is_labelled_as_made_up():
    sample = load("depot_network")
    assert [len(sample.active(role)) for role in ("plant", "depot", "store")] == [1, 8, 80]
    assert "made up" in sample.settings.title


def test_a_prodhon_file_is_read_in_its_order(tmp_path):
    (path := tmp_path / "tiny.dat").write_text("2 1\n0 0\n3 4\n1 1\n70\n140\n11 12\n500\n1000\n0\n")
    scenario = read_prodhon(path)
    assert (
        ledger(scenario, Design((Route("D1", "truck", ("S1", "S2")),))).cost == 500 + 1000 + 500 + 361 + 142
    )
    assert (scenario.site("D1").daily_capacity, scenario.site("S2").demand, scenario.fleet[0].capacity) == (
        140,
        12,
        70,
    )
    path.write_text("2 1\n0 0\n")
    with pytest.raises(InputError, match="not a Prodhon instance"):
        read_prodhon(path)


def test_the_studys_rules_load_no_solver():
    code = "import sys, engine.network.study; print(*{'pulp', 'pyvrp', 'deap', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_a_candidate_is_for_this_study_to_open():
    new = replace(typical_depot(line()), x=20, y=0, opening_cost=0)
    assert new.open_today is False
    for method in ("auto", "iterative"):
        assert solve(with_candidate(line(), new), method, 300).summary()["open_depots"] == ["NEW1"]


@pytest.mark.parametrize("scenario", [replace(line(), distance_table=line().distance * 2), shop()])
def test_a_removed_candidate_leaves_no_trace(scenario):
    first = with_candidate(scenario, replace(typical_depot(scenario), x=10, y=5))
    both = with_candidate(first, replace(typical_depot(first), x=7, y=1))
    store = scenario.sites[scenario.active("store")[0]].id
    tied = replace(
        changed(both, **{store: {"supplied_by": "NEW1"}}),
        vehicles=(*both.vehicles, Vehicle("own", depot="NEW1")),
    )
    assert without_candidate(without_candidate(tied, "NEW1"), "NEW2") == without_candidate(first, "NEW1")
    assert (without_candidate(first, "NEW1").distance == scenario.distance).all()
    with pytest.raises(InputError, match="works today"):
        without_candidate(both, min(open_today(both)))
