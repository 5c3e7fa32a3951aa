import numpy as np
import pytest
from scipy import integrate, stats

from engine.network.methods.simulation import simulate_costs, simulate_rule
from engine.network.model.stock import Stockists, best_rules, stock_costs
from engine.network.model.stock_path import draw_demand


def site(mean, sd, lead_time, holding, ordering, backlog=0.0, shortage=0.0, space=0.0):
    mean, sd, *rates = np.array([[mean, sd, holding, ordering, backlog, shortage, space]], float).T
    return Stockists(mean, sd, lead_time, *rates)


def formula(sites, point, quantity):
    return stock_costs(sites, np.asarray(point, float), np.asarray(quantity, float)).total


@pytest.mark.parametrize(
    ("mean", "lead_time", "holding", "ordering"), [(100, 0, 0.2, 50), (7.5, 3, 0.01, 90), (4e6, 2, 0.3, 10)]
)
def test_steady_demand_gives_the_economic_order_quantity(mean, lead_time, holding, ordering):
    sites = site(mean, 0, lead_time, holding, ordering, backlog=5)
    economic, found = (2 * ordering * mean / holding) ** 0.5, simulate_rule(sites, 0, seed=1)
    assert found.rule.order_quantity == pytest.approx(economic, rel=1e-3)
    assert found.rule.reorder_point == pytest.approx(mean * lead_time)
    assert found.cost == pytest.approx(holding * economic, rel=1e-5)
    assert np.ravel(best_rules(sites)) == pytest.approx([mean * lead_time, economic])


def poisson_cost(rate, lead_time, holding, ordering, backlog, shortage, point, quantity):
    """Exact for single units that arrive as a Poisson stream: the position is uniform on s + 1 to s + Q."""
    asked, position = np.arange(400), np.arange(point + 1, point + quantity + 1)[:, None]
    net = position - asked
    cost = holding * np.maximum(net, 0) + backlog * np.maximum(-net, 0) + shortage * rate * (net <= 0)
    return ordering * rate / quantity + (cost @ stats.poisson(rate * lead_time).pmf(asked)).mean()


@pytest.mark.parametrize(("point", "quantity"), [(20, 30), (14, 45), (24, 4)])
def test_the_confidence_interval_covers_the_textbook_cost_of_poisson_demand(point, quantity):
    rates = 2.0, 0.5, 20.0, 4.0, 1.5
    sites, exact = site(9, 3, *rates), poisson_cost(9, *rates, point, quantity)
    runs = [draw_demand(9, 3, 2000, np.inf, np.random.default_rng(seed)) for seed in range(100)]
    cost, half_width = np.array(
        [simulate_costs(sites, 0, run, np.array([point], float), quantity) for run in runs]
    )[..., 0].T
    assert 0.89 <= np.mean(abs(cost - exact) <= half_width) < 1
    assert half_width.mean() < 0.05 * exact
    assert cost.mean() == pytest.approx(exact, rel=0.003)


@pytest.mark.parametrize(("mean", "sd"), [(50, 10), (2000, 30), (3, 6)])
def test_drawn_demand_has_the_mean_and_spread_that_were_asked_for(mean, sd):
    demand = draw_demand(mean, sd, 20_000, 400_000, np.random.default_rng(0))
    daily = demand.flow + demand.size * np.bincount(demand.calls.astype(int), minlength=20_000)
    assert (daily.mean(), daily.std()) == pytest.approx((mean, sd), rel=0.04)


@pytest.mark.parametrize(
    "sites", [site(500, 60, 2, 0.05, 150, backlog=2, space=0.02), site(60, 15, 1, 0.25, 30, shortage=2)]
)
def test_the_simulated_rule_is_nearly_the_formulas_best(sites):
    found = simulate_rule(sites, 0, seed=3, cycles=2000)
    cost = formula(sites, found.rule.reorder_point, found.rule.order_quantity)
    assert cost <= 1.01 * formula(sites, *best_rules(sites))
    assert found.cost == pytest.approx(cost[0], rel=0.02)


def test_the_formula_is_the_integral_over_a_uniform_position():
    def cost_at(position):
        net = stats.norm(position - 40, 5 * 2**0.5)
        short = -net.expect(ub=0, lb=net.mean() - 80)
        return 0.5 * (net.mean() + short) + 4 * short + 1.5 * 20 * net.cdf(0)

    expected = 10 * 20 / 25 + integrate.fixed_quad(np.vectorize(cost_at), 38, 63, n=12)[0] / 25
    assert formula(site(20, 5, 2, 0.5, 10, 4, 1.5), 38, 25) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(20))
def test_no_pair_on_a_fine_grid_beats_the_best_rule(seed):
    rng = np.random.default_rng(seed)
    mean = 10 ** rng.uniform(0, 4)
    sites = site(
        mean,
        mean * rng.uniform(0, 1.5),
        rng.uniform(0.5, 10),
        *10 ** rng.uniform([-2, -1, -2, -2, -3], [0, 3, 1, 1, -1]),
    )
    point, quantity = best_rules(sites)
    points = sites.lead_mean + sites.lead_sd * np.linspace(0, 6, 150)[:, None]
    quantities = np.minimum(quantity * np.geomspace(0.1, 10, 150), 366 * mean)
    assert formula(sites, point, quantity) <= formula(sites, points, quantities).min() * (1 + 1e-5)


@pytest.mark.parametrize(
    ("sites", "quantity"),
    [(site(10, 2, 1, 0, 0), 10), (site(10, 2, 1, 1, 0, 5), 10), (site(10, 2, 1, 0, 5, 5), 3660)],
)
def test_free_ordering_or_holding_still_gives_a_usable_rule(sites, quantity):
    assert best_rules(sites)[1] == pytest.approx(quantity)
    assert simulate_rule(sites, 0, seed=0).rule.order_quantity == pytest.approx(quantity, rel=0.05)
