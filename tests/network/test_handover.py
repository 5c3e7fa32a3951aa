"""A design becomes a delivery plan that it can run."""

from dataclasses import replace

import pytest

from dashboard.headlines import promise
from engine import load
from engine.delivery.model.plan import Plan, Stop
from engine.delivery.model.plan import Route as Trip
from engine.network.model.ledger import ledger
from engine.network.model.plan import Design, Route
from engine.network.study import for_delivery
from engine.scenario import NO_LIMIT, Scenario, Settings, Site, Vehicle
from engine.scenario.product import Listing, Lot, Product
from engine.service.promise import promise_for, reckon
from engine.studies import cost_plan
from tests.delivery.cases import solved
from tests.network.cases import solve

SITES = (
    Site("D", role="depot", x=0, y=0, daily_capacity=100, capacity_slack=0.1),
    Site("E", role="depot", x=90, y=0, status="optional"),
    Site("A", x=10, y=0),
    Site("B", x=0, y=20),
)
VANS = (Vehicle("van", capacity=200, fixed_cost=7, cost_per_distance=1, cost_per_hour=20, lease_cost=5),)
TURNS = Design((Route("D", "van", ("A",), 2), Route("D", "van", ("B",), 2)))


def steady(**depot):
    sites = (replace(SITES[0], **depot), SITES[1], *(replace(site, demand=30) for site in SITES[2:]))
    return Scenario(sites, VANS, Settings(days=28, shelf_life=2))


def test_the_scenario_has_the_designs_limits_and_whole_turns():
    handed = for_delivery(ledger(steady(), TURNS))
    assert (handed.site("D").max_daily_shipment, handed.site("D").daily_capacity) == (90, NO_LIMIT)
    assert (handed.site("A").max_days_between_visits, handed.fleet[0].count) == (2, 2)
    assert (handed.days, handed.settings.ending) == (6, "repeat")
    assert for_delivery(ledger(steady(size_cost=1), TURNS)).site("D").max_daily_shipment == 60


def test_a_plan_that_drives_the_design_costs_what_it_promised():
    design = ledger(steady(), TURNS)
    handed = for_delivery(design)
    driven = Plan.of(Trip(day, "D", "van", (Stop("AB"[day % 2], 60),)) for day in range(1, 7))
    result, promised = cost_plan("delivery", handed, driven), promise_for(design, handed)
    assert result.violations == ()
    both = reckon(promised, result.accounts)
    assert both.plan.transport == pytest.approx(both.design.transport)
    assert (both.plan.units, both.plan.routes, both.plan.trucks) == (360, 6, 1)
    assert (both.design.units, both.design.routes, both.design.trucks) == (360, 6, 1)
    assert promise.why_not(promised, result, handed) == ""
    assert "no longer applies" in promise.why_not(promised, result, replace(handed, vehicles=VANS))


def test_todays_supply_of_products_does_not_starve_the_designs_depots():
    rows = (
        *(Listing(site, product, demand=10) for site in "AB" for product in ("milk", "eggs")),
        Listing("D", "milk", daily_supply=1, daily_capacity=30, holding_cost=0.5),
        Listing("D", "eggs", daily_capacity=30),
        Listing("E", "milk", daily_supply=500),
    )
    products, stock = (Product("milk", size=2), Product("eggs", size=0.5)), (Lot("D", "eggs", 3),)
    scenario = Scenario(SITES, VANS, Settings(days=4), products=products, assortment=rows, stock=stock)
    handed = for_delivery(ledger(scenario.studied, TURNS))
    assert handed.assortment == (*rows[:4], Listing("D", "milk", holding_cost=0.5))
    assert handed.site("D").max_daily_shipment == pytest.approx(0.9 * (2 * 30 + 0.5 * 30))
    assert solved(handed, "daily", iterations=20).feasible


def test_the_samples_design_runs_within_what_its_depots_pass():
    design = solve(
        load("depot_network"), "iterative", iterations=5, options={"rounds": 1, "cycles": 50}
    ).accounts
    result = solved(for_delivery(design), iterations=200)
    assert result.violations == ()
    for depot in design.depots:
        passes = depot.site.daily_capacity * (1 - depot.site.capacity_slack)
        assert 0 < result.accounts.depots.shipped[0, depot.position].max() <= passes
