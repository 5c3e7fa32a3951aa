from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import engine
from dashboard.charts.crossdock import line_title
from dashboard.headlines import comparison, delivery
from dashboard.report.comparison import comparison_report
from dashboard.report.study import study_report
from dashboard.text import line_name, mode_name
from engine.scenario import Scenario, Settings, Site, Vehicle, apply_overrides
from engine.service import Answer
from engine.service.network import brief
from engine.studies import cost_plan
from tests.report.reading import Report

MARKUP = '</svg><script>alert(1)</script><img src="x"> {{ 7 * 7 }} & $x$'


def shops():
    """Thirty made-up stores for a week, with too few trucks to give each store its own."""
    chance = np.random.default_rng(0)
    store = {"holding_cost": 0.1, "order_cost": 6, "service_minutes": 15, "initial_stock": 90}
    places = chance.uniform((53.4, -1.9), (54.1, -0.6), (30, 2)).round(3).tolist()
    stores = [Site(f"S{n}", f"Shop {n}", lat=lat, lon=lon, **store) for n, (lat, lon) in enumerate(places)]
    costs = {"fixed_cost": 60, "cost_per_distance": 0.5, "cost_per_hour": 18}
    prices = {"price": 18, "unit_cost": 13, "waste_cost": 0.5, "wholesale_price": 15}
    scenario = Scenario(
        (Site("DC", role="depot", lat=53.8, lon=-1.2), *stores),
        (Vehicle("lorry", count=4, capacity=480, **costs), Vehicle("van", count=6, capacity=180, **costs)),
        Settings(description="Made-up shops.", currency="£", first_weekday="Monday", shelf_life=4, **prices),
        [[np.nan] * 7, *chance.integers(10, 70, (30, 7)).tolist()],
    )
    return apply_overrides(scenario, {f"site[S{n}].closed_days": "Sunday" for n in range(9)})


def depots():
    sample = engine.load("depot_network")
    kept = [s for s in sample.sites if s.role == "plant"] + [s for s in sample.sites if s.role == "depot"][:2]
    return replace(sample, sites=(*kept, *[s for s in sample.sites if s.role == "store"][:4]))


CASES = {
    "delivery": (shops, "daily"),
    "chain": (lambda: engine.load("farm_produce"), "genetic"),
    "crossdock": (lambda: engine.load("crossdock_markets"), "genetic"),
    "network": (depots, "iterative"),
}


def solve(study, scenario, method=None, **overrides):
    how = {"method": method or CASES[study][1], "iterations": 1, "workers": 1, "overrides": overrides}
    return engine.solve_modes(study, scenario, **how)


@cache
def solved(study):
    return solve(study, CASES[study][0]())


def read(results, name="Mine", **more):
    return Report(study_report(name, Answer(results, **more))).check()


@pytest.mark.parametrize("study", CASES)
def test_the_cost_lines_are_the_ledgers_beside_a_map_charts_and_assumptions(study):
    results = list(solved(study).values())
    report = read(solved(study))
    title = line_title if study == "crossdock" else line_name
    for line in (line for line, amount in results[0].costs.items() if amount > 0.01):
        assert report.amounts(title(line)) == pytest.approx([r.costs[line] for r in results], abs=0.006)
    assert report.amounts("Total cost") == pytest.approx([r.cost for r in results], abs=0.006)
    pictures = [attributes.get("class") for tag, attributes in report.tags if tag == "svg"]
    assert "map" in pictures
    assert pictures.count("chart") >= 3
    assert results[0].scenario.settings.description in report.text
    assert "units a day" in report.rows["Demand"]


@pytest.mark.parametrize(
    ("study", "mode"), [("chain", "franchise"), ("chain", "regular"), ("crossdock", "vendor")]
)
def test_one_mode_is_reported_without_a_verdict_on_the_others(study, mode):
    result = solved(study)[mode]
    report = read({mode: result})
    assert report.amounts("Total cost") == pytest.approx([result.cost], abs=0.006)
    assert f"{mode_name(mode)}: the plan" in report.text
    assert "does not say which is best" in report.text


def test_assumptions_have_their_currency_and_unused_inputs_are_named():
    report = read(solved("delivery"))
    assert report.rows["Waste cost"] == ["£0.50", "per unit"]
    assert report.rows["Store closed days"] == ["Sunday, at 9 of 30 sites"]
    assert "Wholesale price" not in report.rows
    assert "wholesale price" in report.text.partition("What this study does not use")[2]


def test_the_days_add_up_to_the_plan():
    result, report = solved("delivery")[None], read(solved("delivery"))
    days = np.sum([report.amounts(result.scenario.day_label(day)) for day in range(7)], axis=0)
    sheet = result.tables()["route_sheet"]
    assert days[:2].tolist() == [len(result.accounts.trips), len(sheet)]
    assert days[3] == pytest.approx(sheet["quantity"].sum(), abs=3.5)


def test_broken_rules_stand_above_the_verdict_and_nothing_is_compared():
    broken = solve("delivery", shops(), "direct")
    daily = solved("delivery")[None]
    report, verdict = read(broken, baseline=daily), delivery.headline(Answer(broken, baseline=daily)).sentence
    assert report.text.index(broken[None].violations[0].message) < report.text.index(verdict)
    assert len(report.rows["Total cost"]) == 1


@pytest.mark.parametrize(
    ("study", "change"),
    [
        ("chain", {"vehicles.count": 1, "vehicles.capacity": 200}),
        ("crossdock", {"plant.daily_capacity": 1}),
        ("network", {"depot.daily_capacity": 1, "depot.min_throughput": 0}),
    ],
)
def test_every_study_reports_a_plan_that_breaks_rules(study, change):
    scenario = apply_overrides(CASES[study][0](), change)
    results = {mode: cost_plan(study, scenario, each.plan, mode) for mode, each in solved(study).items()}
    first = next(result for result in results.values() if result.violations)
    assert first.violations[0].message in read(results).text.partition("What is proven")[0]


def test_only_what_is_proven_is_called_so():
    result = solved("delivery")[None]
    assert "is not proven to be the best" in read({None: result}).text
    assert "and is proven to be the best" in read({None: replace(result, optimal=True)}).text
    bounded = read({None: replace(result, profit_bound=result.profit + 12)}).text
    assert f"No plan can earn more than £{result.profit + 12:,.0f}, which is £12.00 from" in bounded
    # A bound on the plan that suits the vendor says nothing of other plans' totals.
    for mode, result in solved("crossdock").items():
        text = read({mode: replace(result, profit_bound=-2000.0)}).text
        assert ("No plan can cost less than 2,000" in text) == (mode == "centralized")


def test_todays_sites_get_a_column_unless_they_are_the_designs_own():
    result = solved("network")[None]
    today = brief(result.accounts)
    result = replace(result, details={"by_count": [today] * 9})
    assert len(Report(study_report("Mine", Answer({None: result}), today)).rows["Profit"]) == 1
    today = today | {"depots": []}
    report = Report(study_report("Mine", Answer({None: result}), today)).check()
    assert report.amounts("Profit") == pytest.approx([result.profit] * 2, abs=0.006)
    assert "Cost by number of depots" in report.text


@pytest.mark.parametrize("study", CASES)
def test_users_text_stays_text(study):
    scenario = CASES[study][0]()
    scenario = replace(
        scenario,
        sites=tuple(replace(site, name=MARKUP) for site in scenario.sites),
        vehicles=tuple(replace(truck, name=f"{MARKUP}{n}") for n, truck in enumerate(scenario.fleet)),
        settings=replace(scenario.settings, description=MARKUP, currency="<b>"),
    )
    report = read(solve(study, scenario), MARKUP)
    assert "b" not in {tag for tag, _ in report.tags}
    assert "Cost (<b>)" in report.text
    assert report.text.splitlines().count(MARKUP) >= 2


def test_a_thousand_stores_for_seventy_days_without_prices_stay_small():
    places = np.random.default_rng(0).uniform(0, 100, (1000, 2)).tolist()
    stores = [Site(id=f"S{n}", x=x, y=y, demand=1, initial_stock=69) for n, (x, y) in enumerate(places)]
    sites = (Site(id="D", role="depot", x=50, y=50), *stores)
    scenario = Scenario(sites=sites, vehicles=(Vehicle(name="van", capacity=80),), settings=Settings(days=70))
    content = study_report("Large", Answer(solve("delivery", scenario, "direct")))
    report = Report(content).check()
    assert len(content) < 600_000
    assert "Profit" not in report.text
    assert report.amounts("Day 70")[1] == 1000
    assert [attributes.get("class") for _, attributes in report.tags].count("badge") == 1


def test_a_plan_without_a_trip_has_a_report():
    report = read(solve("delivery", "bakery", **{"store.demand": 0, "days": 1}))
    assert "No truck leaves in this plan." in report.text


@pytest.mark.parametrize("study", CASES)
def test_a_comparison_has_both_ledgers_and_what_differs(study):
    first = list(solved(study).values())[-1]
    second = solve(study, apply_overrides(first.scenario, {"vehicles.fixed_cost": 321}))[first.mode]
    report = Report(comparison_report(("One", "Other"), (first, second))).check()
    assert comparison.headline(("One", "Other"), (first, second)).sentence in report.text
    assert report.amounts("Total cost") == pytest.approx([first.cost, second.cost], abs=0.006)
    assert report.rows["Vehicles"][-1] == "321"


def test_two_currencies_share_no_chart_and_two_namesakes_stay_apart():
    first, second = solved("delivery")[None], solve("delivery", shops(), currency="€")[None]
    report = Report(comparison_report(("Same", "Same"), (first, second))).check()
    assert {"Same (1) (£)", "Same (2) (€)"} <= set(report.text.splitlines())
    assert "Where the money goes" not in report.text
