import pytest

from benchmarks.chain import mixed_chain
from engine.chain.methods.dispatch import Dispatch, Tour
from engine.chain.methods.genetic import oddment_cuts
from engine.chain.methods.genetic.route_evolution import DayRouter, Haga, adapted, evolve_routes
from engine.scenario import InputError
from engine.solving import Run
from engine.solving.evolution import seeded
from tests.chain.cases import farm, pair, random_chain, solve


def every_store(scenario, cycle):
    dispatch = Dispatch(scenario, "regular")
    return dispatch, {site: dispatch.order(site, cycle) for site in dispatch.stores}


def test_the_rates_follow_equation_65():
    assert [adapted(0.2, cost, best=100, mean=150) for cost in (90, 100, 125, 400)] == [0, 0, 0.1, 0.2]
    assert [adapted(0.2, cost, best=100, mean=100) for cost in (90, 100)] == [0, 0.2]


def test_evolution_improves_on_random_orders_and_never_loses_its_seeds():
    router = DayRouter(*every_store(farm(), 2))

    def evolved(seeds, generations):
        with seeded(Run(seed=1)):
            tours = evolve_routes(router, seeds, Haga(generations=generations), lambda: False)
        assert sorted(site for tour in tours for site in tour.sites) == list(range(1, 21))
        return router.cost(router.genes(tours))

    seeds = [router.savings(), router.nearest_neighbour()]
    assert evolved(seeds, 150) - 1e-9 <= min(map(router.cost, seeds)) < evolved([], 0)
    assert evolved([], 150) < 0.9 * evolved([], 0)


def test_the_oddment_is_taken_from_the_store_with_the_lowest_shortage_cost():
    dispatch, day = every_store(pair(b={"shortage_cost": 0.2}, truck={"capacity": 17}), 1)
    assert oddment_cuts(dispatch, Tour(0, (1, 2)), day) == [0, 3]


def test_the_upper_layer_improves_on_its_first_population():
    first, later = (
        solve(random_chain(3, 12, stagger=False, max_cycle=2), "regular", n, method="genetic") for n in (1, 8)
    )
    assert later.profit > first.profit


def test_a_bad_option_is_refused():
    with pytest.raises(InputError, match="population is 0"):
        solve(pair(), method="genetic", options={"population": 0})


def test_thirty_generations_beat_one_where_no_one_cycle_suits_all_stores():
    one, thirty = (
        solve(mixed_chain(8), "regular", n, method="genetic", options={"population": 12}) for n in (1, 30)
    )
    assert thirty.feasible
    assert thirty.profit > 1.002 * one.profit
