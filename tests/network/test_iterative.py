from itertools import product

import numpy as np
import pytest

from engine.network.methods import iterative
from engine.network.methods.candidates import Candidates
from engine.network.methods.iterative.catchment import Catchment
from engine.network.methods.iterative.feedback import first_parameters, next_parameters
from engine.network.methods.iterative.genetic import (
    Chromosome,
    Tuning,
    costed,
    crowding,
    evolve_routes,
    guided_chromosome,
    lessen_distance,
    lessen_time_cost,
    lessen_vehicles,
)
from engine.network.methods.iterative.strategic import Configuration, Parameters, configure
from engine.network.model.ledger import ledger
from engine.network.model.plan import Design, Route
from engine.scenario import InputError, Scenario, Site, Vehicle, apply_overrides
from engine.solving import Budget, Run
from engine.solving.evolution import seeded
from tests.network.cases import line, random_case, solve

RUN = Run(Budget(iterations=200))


def area(places, capacity, timing=None):
    """A depot at the origin, and stores that each sell 1 a day."""
    stores = [Site(f"S{n}", x=x, y=y, demand=1) for n, (x, y) in enumerate(places)]
    truck = Vehicle("van", capacity=capacity, fixed_cost=10, cost_per_distance=1)
    scenario = Scenario((*stores, Site("D", role="depot", x=0, y=0)), (truck,))
    timing = np.zeros((len(stores), 1)) if timing is None else np.array(timing, float)
    return Catchment(scenario, len(stores), range(len(stores)), {truck: np.inf}, timing)


def mutated(mutation, catchment, vehicles):
    mutant = mutation(catchment, costed(catchment, Chromosome(list(range(len(vehicles))), vehicles)))
    return mutant and list(mutant.numbers)


def test_the_papers_chromosome_decodes_to_its_three_routes():
    stores = [2, 4, 6, 8, 9, 3, 12, 15, 14, 11, 13, 7, 1, 5, 10]
    routes = Chromosome(stores, [1, 2, 1, 3, 3, 2, 1, 2, 1, 3, 2, 1, 1, 3, 2]).routes()
    assert routes == {1: [2, 6, 12, 14, 7, 1], 2: [4, 3, 15, 13, 10], 3: [8, 9, 11, 5]}


def test_crowding_sums_inverse_squared_distances():
    pool = [Chromosome([0, 1], [1, 1]), Chromosome([1, 0], [2, 1]), Chromosome([0, 1], [3, 2])]
    assert crowding(pool) == pytest.approx([1 + 1 / 5, 1 + 1 / 4, 1 / 5 + 1 / 4])


def test_a_first_chromosome_fills_trucks_with_neighbours_from_the_right():
    with seeded(Run(seed=0)):
        first = guided_chromosome(area([(50, 0), (51, 0), (-50, 0), (-51, 0)], 2))
    assert first.vehicles[-1] == 1
    assert sorted(map(sorted, first.routes().values())) == [[0, 1], [2, 3]]


def test_the_distance_mutation_moves_the_remote_store_if_there_is_room():
    places = [(50, 0), (51, 0), (-49, 0), (-50, 0), (0, 90)]
    assert mutated(lessen_distance, area(places, 3), [1, 1, 1, 2, 3]) == [1, 1, 2, 2, 3]
    assert mutated(lessen_distance, area([*places, (0, 91)], 3), [1, 1, 1, 2, 2, 2]) is None


def test_the_vehicle_mutation_empties_the_slackest_truck_or_gives_up():
    places = [(50, 0), (51, 0), (-49, 0), (-50, 0), (-51, 0)]
    assert mutated(lessen_vehicles, area(places, 3), [1, 1, 3, 2, 2]) == [1, 1, 2, 2, 2]
    assert mutated(lessen_vehicles, area(places, 2), [1, 1, 3, 2, 2]) is None


def test_the_time_mutation_moves_a_store_to_a_route_of_its_own_rhythm():
    daily, slow = [0, 90], [20, 0]
    catchment = area([(1, 0), (2, 0), (3, 0), (9, 0)], 9, [daily, slow, daily, slow])
    assert mutated(lessen_time_cost, catchment, [1, 1, 2, 3]) == [1, 3, 2, 3]


def test_evolution_improves_on_the_first_pool():
    def cost(catchment, generations):
        routes = evolve_routes(catchment, Tuning(generations=generations), RUN)
        accounts = ledger(catchment.scenario, Design(tuple(routes)))
        assert accounts.feasible
        return accounts.cost

    areas = [area(np.random.default_rng(seed).uniform(-50, 50, (30, 2)).tolist(), 7) for seed in range(5)]
    gains = [cost(each, 0) - cost(each, 200) for each in areas]
    assert min(gains) >= 0 < max(gains)


@pytest.mark.parametrize("seed", range(6))
def test_the_strategic_model_matches_enumeration(seed):
    candidates, rng = Candidates(random_case(seed, 4, 3)), np.random.default_rng(seed)
    parameters = Parameters(rng.uniform(0, 60, (4, 3)), rng.uniform(0, 20, len(candidates.suppliers)))

    def cost(depot_of, plant_of):
        flows, total = np.zeros(len(candidates.suppliers)), 0.0
        for store, depot in enumerate(depot_of):
            if depot < 0:
                total += candidates.worth[store]
                continue
            flows[[depot, 3 + plant_of[depot]]] += candidates.demand[store]
            total += (
                parameters.delivery[store, depot]
                + candidates.inbound[depot, plant_of[depot]] * candidates.demand[store]
            )
        opened = (flows > 0) | candidates.forced
        within = ((flows <= candidates.most) & (flows >= candidates.least))[opened].all()
        return total + (candidates.opening + parameters.stock)[opened].sum() if within else np.inf

    choices = product(product(range(-1, 3), repeat=4), product(range(len(candidates.plants)), repeat=3))
    found, _ = configure(candidates, parameters, RUN)
    assert cost(found.depot_of, found.plant_of) == pytest.approx(
        min(cost(*each) for each in choices), rel=2e-3
    )


def test_allocated_route_costs_are_fed_back_and_other_pairs_priced_by_insertion():
    candidates, timing = Candidates(line()), np.zeros((6, 2))
    accounts = ledger(line(), Design((Route("A", "van", ("1", "2", "3"), 2),)))
    assert first_parameters(candidates, timing).delivery[0, 0] == pytest.approx((8 + 20 + 4) * 10 / 60)
    fed = next_parameters(candidates, accounts, timing)
    assert fed.delivery[:, 0] * 10 == pytest.approx(accounts.routes[0].shares)
    # From B the same ring is as long, but store 3 is now the nearest.
    assert fed.delivery[:, 1].sum() * 10 == pytest.approx(accounts.routes[0].cost)
    assert fed.delivery[:, 1].argmin() == 2
    assert fed.stock[0] == pytest.approx(30)


@pytest.mark.parametrize(("depots", "words"), [([1, 0, 0], "settled"), ([0, 1, 0], "cycle")])
def test_the_loop_ends_when_a_design_repeats_and_returns_the_best(monkeypatch, depots, words):
    script = iter(Configuration((depot,) * 3, (-depot, depot - 1)) for depot in depots)
    monkeypatch.setattr(iterative, "configure", lambda *_: (next(script), True))
    result = solve(line(), "iterative")
    assert words in result.details["ending"]
    assert len(result.details["rounds"]) == 2
    assert set(result.plan.depot_of.values()) == {"A"}


def test_every_working_site_gets_a_simulated_rule_with_its_interval():
    overrides = {"lead_time": 1, "store.demand_sd": 3, "store.holding_cost": 1, "site.backlog_cost": 9}
    result = solve(apply_overrides(line(), overrides), "iterative")
    assert set(result.plan.rules) == set(result.details["simulated"]) == set(result.accounts.open_sites)
    simulated = result.details["simulated"]["A"]
    assert 0 < simulated["half_width"] < 0.1 * simulated["cost"]


@pytest.mark.parametrize("options", [{"population": 0}, {"crossover": 1}])
def test_a_bad_parameter_is_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        solve(line(), "iterative", options=options)
