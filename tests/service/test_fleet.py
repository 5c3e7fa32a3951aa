"""How many trucks of which size?"""

from dataclasses import replace
from itertools import product

import pytest

from dashboard.headlines import fleet as words
from dashboard.views.delivery.fleet import adopt
from engine.delivery.model.ledger import ledger
from engine.scenario import InputError, Scenario, Settings, Site, Vehicle, apply_overrides
from engine.service.fleet import fleet_advice
from engine.solving import Budget, Watch
from engine.whatif.fleet_search import advise_fleet
from engine.whatif.fleets import fits, neighbours, with_fleet
from tests.delivery.cases import line, plan_of, solved

QUICK = Budget(iterations=60)
VAN = Vehicle("van", capacity=10, cost_per_distance=1, lease_cost=20)
LORRY = Vehicle("lorry", capacity=20, cost_per_distance=3, lease_cost=30)


def shops(*types, **settings):
    """Four stores that take 10, 10, 10 and 10 on one day, and half of that on the next."""
    return replace(line([[10, 5]] * 4, shelf_life=1, title="Shops", **settings), vehicles=types)


def advised(scenario, method="daily", budget=QUICK, watch=None, **how):
    return advise_fleet(scenario, method, budget, watch=watch or Watch(), **how)


def row(advice, at=0):
    return words.by_type(advice, advice.best, advice.tried[advice.best]).iloc[at]


@pytest.mark.parametrize(("van_lease", "best"), [(20, (4, 0)), (60, (2, 1)), (200, (0, 2))])
def test_the_walk_ends_at_the_best_of_all_fleets(van_lease, best):
    scenario = shops(replace(VAN, lease_cost=van_lease), LORRY)
    costs = {}
    for vans, lorries in product(range(5), range(3)):
        if (result := solved(with_fleet(scenario, (vans, lorries)), "daily", 60)).feasible:
            lease = 2 * (vans * van_lease + lorries * 30)
            costs[vans, lorries] = result.cost - result.costs["lease"] + lease
    advice = advised(scenario)
    assert advice.best == min(costs, key=costs.get) == best
    assert set(neighbours(scenario, best)) <= set(advice.searched)
    for fleet, costed in advice.tried.items():
        if fleet in costs:
            assert costed.cost <= costs[fleet] + 1e-6
    costed = advice.tried[best]
    assert ledger(with_fleet(scenario, best), costed.plan).cost == pytest.approx(costed.cost)


def test_one_more_pays_for_an_idle_truck_and_one_fewer_has_no_profit():
    advice = advised(shops(VAN, price=30))
    assert advice.tried[4,].at_work == ((4, 2),)
    assert list(row(advice)) == ["van", 4, "Cannot serve the stores", "Costs 40.00; 1 truck idle"]
    fewer = words.every_fleet(advice).set_index("fleet").loc["3 × van"]
    assert fewer[["profit", "cost"]].isna().all()
    assert "short of its demand" in fewer["why_it_does_not_serve"]


def test_the_search_levels_work_and_noise_never_makes_more_trucks_dearer_to_run():
    scenario = line([[2, 10]] * 4, store={"holding_cost": 30}, truck={"capacity": 10, "lease_cost": 500})
    advice = advised(scenario, "auto", Budget(iterations=3000))
    assert advice.best == (3,)
    assert advised(scenario).best == (4,)
    rough = advised(shops(VAN, LORRY), "auto", Budget(iterations=1))
    running = {fleet: each.cost - each.lease if each else 1e9 for fleet, each in rough.tried.items()}
    assert all(running[b] <= running[a] + 1e-6 for a, b in product(running, running) if fits(a, b))


@pytest.mark.parametrize("lost_sales", [False, True])
def test_without_a_lease_it_finds_the_fewest_trucks_that_do(lost_sales):
    scenario = shops(
        replace(VAN, lease_cost=0), replace(LORRY, lease_cost=0), lost_sales=lost_sales, price=30
    )
    advice = advised(scenario)
    assert advice.best == (0, 2)
    assert row(advice, 1)["one_fewer"] == "Cannot serve the stores"
    assert row(advice, 0)["one_more"].startswith("Saves")
    assert "Fill in Lease cost" in words.what_to_fill_in(scenario)


@pytest.mark.parametrize("method", ["daily", "auto"])
def test_a_lease_that_costs_more_than_the_sales_bring_says_what_is_lost(method):
    advice = advised(shops(replace(VAN, lease_cost=1000), lost_sales=True, price=30), method)
    brief = words.headline(advice, None)
    assert brief.sentence == "The best fleet found: no trucks."
    assert "It sells 0.0% of the demand." in brief.more


def test_trucks_without_a_lease_are_not_multiplied_for_free():
    advice = advised(shops(replace(VAN, lease_cost=0, count=2), LORRY))
    assert advice.best == (2, 1)
    assert max(vans for vans, _ in advice.tried) == 2
    assert row(advice)["one_more"] == "Needs a lease cost"


def test_each_depot_gets_its_own_trucks():
    sites = [Site("D", role="depot", x=0, y=0), Site("E", "East", role="depot", x=100, y=0)]
    sites += [Site(f"S{x}", x=x, y=0, demand=10) for x in (10, 80, 90)]
    types = replace(VAN, depot="D"), replace(VAN, name="east van", depot="E")
    advice = advised(Scenario(sites, types, Settings(days=1)))
    assert advice.best == (1, 2)
    assert "East" in row(advice, 1)["depot"]


def test_a_store_out_of_reach_is_no_matter_of_trucks():
    advice = advised(shops(replace(VAN, max_shift_minutes=70)))
    assert advice.best is None
    assert "No fleet was found" in words.headline(advice, None).sentence
    assert "short of its demand" in advice.obstacle


def test_a_method_that_cannot_plan_the_scenario_says_so():
    with pytest.raises(InputError, match="cannot plan with"):
        advised(shops(replace(VAN, max_trips=2)), "tabu")


def test_a_stop_keeps_the_best_so_far_and_condemns_no_fleet():
    class Impatient(Watch):
        shares, label = [], ""

        def report(self, progress):
            self.shares.append(progress.share)
            self.label = progress.label

        def stopped(self):
            return "fleet 2" in self.label

    advice = advised(shops(VAN), watch=Impatient())
    assert (advice.best, list(advice.searched)) == ((4,), [(4,)])
    assert row(advice)["one_fewer"].startswith("Not tried")
    assert "was stopped" in words.headline(advice, None).more[-1]
    assert Impatient.shares == sorted(Impatient.shares)


def test_todays_plan_is_never_beaten_by_a_worse_one():
    scenario = line([[5, 5]], truck={"capacity": 10, "lease_cost": 1, "count": 3})
    advice = advised(scenario, start=plan_of((1, {"A": 10})))
    assert advice.tried[advice.best].cost == 20 + 2
    assert "4.00 better than with your fleet (3 × van)" in words.headline(advice, (3,)).more[1]


@pytest.mark.parametrize(("count", "adopted"), [("", 4), ("6", 4), ("6 3", (4, 3)), ("6 5", 4)])
def test_a_fleet_is_kept_adopted_with_its_plan_and_undone(office, count, adopted):
    scenario = apply_overrides(shops(VAN), {"vehicles.count": count})
    tab = office.opened(scenario)
    tab.start(fleet_advice(scenario, "daily", QUICK))
    office.finish_all()
    office.restart()
    tab = office.tab()

    def advice():
        return tab.desk.analyses.outcome(tab.state, fleet_advice(tab.scenario, "daily", QUICK)).value

    before, costed = tab.show("delivery").answer.plans, advice().tried[4,]
    adopt(tab, advice(), advice().best, costed)
    tab.confirm()
    standing = tab.show("delivery")
    assert tab.ok
    assert tab.scenario.fleet[0].count == adopted
    assert not standing.stale
    assert standing.answer.results[None].cost == pytest.approx(costed.cost)
    assert advice().holds_for(tab.scenario)
    assert not advice().holds_for(apply_overrides(scenario, {"vehicles.count": "6 1"}))
    tab.undo()
    assert (tab.scenario, tab.show("delivery").answer.plans) == (scenario, before)
