"""Rolling a scenario forward: the days to come stay as they were, and the stock is what is left."""

import datetime as dt
import random
from dataclasses import replace

import numpy as np
import pytest

from engine import InputError, load
from engine.delivery.analyses.later import with_settings, written_out
from engine.delivery.analyses.learning import forecasting_on
from engine.delivery.analyses.repairs import with_trucks_out
from engine.delivery.analyses.rolling import roll
from engine.delivery.model.ledger import books
from engine.delivery.model.plan import Load, Plan, Route, Stop
from engine.files.tables import read_tables, tables_of
from engine.files.tallies import Tally
from engine.forecast.history import Sales
from engine.scenario import Lot
from tests.delivery.cases import line, plan_of, random_scenario, solved


def ages(scenario, site="A"):
    return {lot.days_left: lot.quantity for lot in scenario.stock if lot.site == site}


def varied(seed):
    """With lists by day, closed weekdays, and a store whose table gives way to a steady demand."""
    chance, scenario = random.Random(seed), random_scenario(seed, days=6)
    sites = list(scenario.sites)
    sites[-1] = replace(sites[-1], demand=3, closed_days=("Thursday", 5))
    first = chance.choice([{"start_date": dt.date(2027, 2, 26)}, {"first_weekday": "Saturday"}, {}])
    vehicles = [replace(each, count=(4, 3, 5, 4)) for each in scenario.vehicles]
    return with_settings(replace(scenario, sites=sites, vehicles=vehicles), **first)


@pytest.mark.parametrize("seed", [*range(12), "convenience"])
def test_the_rest_of_a_plan_runs_on_as_if_nothing_had_been_rolled(seed):
    scenario = with_settings(load(seed), ending="free") if isinstance(seed, str) else varied(seed)
    whole, days = solved(scenario, "direct", 5), random.Random(seed).randint(1, 5)
    rest = roll(scenario, whole.plan, days)
    later = read_tables(tables_of(rest.scenario)).scenario
    assert (later, later.days) == (rest.scenario, scenario.days)
    ahead, stores = scenario.continued(30 + days), range(len(scenario.sites))
    for name in ("demand", "demand_sd"):
        assert (getattr(later.continued(30).goods, name) == getattr(ahead.goods, name)[..., days:]).all()

    def calendar(of, day):
        closed = [of.is_closed(site, day) for site in stores]
        return of.date(day), of.weekday(day), of.speed(day), closed, [v.count_on(day) for v in of.fleet]

    assert [calendar(later, day) for day in range(30)] == [
        calendar(scenario, days + day) for day in range(30)
    ]
    after = books(later.continued(rest.days), rest.plan)
    for name in ("sold", "wasted", "closing"):
        assert getattr(after.by_product, name) == pytest.approx(
            getattr(whole.accounts.by_product, name)[..., days:]
        )
    if not any(doubt.startswith("The plan ships more") for doubt in rest.doubts):
        assert after.depots.closing == pytest.approx(whole.accounts.depots.closing[..., days:])
    assert (later.goods.stocked == scenario.goods.stocked).all()
    assert (later.goods.listed == scenario.goods.listed).all()
    once = roll(scenario, whole.plan, 1)
    assert roll(once.scenario, once.plan, days - 1).scenario.goods.expiring == pytest.approx(
        later.goods.expiring
    )


PERISHABLE = line([[4, 4, 4, 4]], shelf_life=4, lost_sales=True)
TWO_DROPS = plan_of((1, {"A": 10}), (2, {"A": 6}))


@pytest.mark.parametrize(
    ("sold", "counts", "left"),
    [
        ({}, [], {3: 6, 2: 2}),
        ({1: 1}, [], {3: 6, 2: 5}),
        ({1: 7, 2: 7}, [], {3: 2}),
        ({}, [(2, 5)], {3: 5}),
        ({1: 9, 2: 7}, [(2, 9)], {3: 6, 2: 3}),
        ({}, [(2, 20)], {3: 6, 2: 14}),
        ({}, [(2, 0)], {}),
        ({}, [(1, 9)], {3: 6, 2: 5}),
        ({}, [(0, 3)], {3: 6, 2: 5}),
        ({}, [(2, 3, 1), (2, 4, 3)], {1: 3, 3: 4}),
    ],
)
def test_the_oldest_sell_first_and_a_count_holds(sold, counts, left):
    sales = [Tally(day, "A", "", units) for day, units in sold.items()]
    counted = [Tally(day, "A", "", *units) for day, *units in counts]
    rest = roll(PERISHABLE, TWO_DROPS, 2, sales, counted)
    assert (ages(rest.scenario), rest.doubts) == (left, ())


def test_what_cannot_be_true_is_said():
    [doubt] = roll(PERISHABLE, TWO_DROPS, 1, [Tally(1, "A", "", 12)]).doubts
    assert doubt.startswith("More was sold")
    bread = roll(
        with_settings(PERISHABLE, shelf_life=1),
        TWO_DROPS,
        1,
        (),
        [Tally(1, "A", "", 6), Tally(1, "D", "", 9)],
    )
    assert not bread.scenario.goods.initial_stock.any()
    assert not bread.scenario.goods.stocked.any()
    assert len(bread.doubts) == 2
    with pytest.raises(InputError, match="Give 0 to 4 days"):
        roll(PERISHABLE, TWO_DROPS, 5)


def test_goods_that_keep_stay_a_plain_scenario_and_an_empty_depot_stays_empty():
    later = roll(line([[4, 4]], depot={"initial_stock": 9}), plan_of((1, {"A": 9})), 1).scenario
    assert later.is_plain
    assert [site.initial_stock for site in later.sites] == [0, 5]


def test_a_closed_store_keeps_its_stock_a_day_older():
    scenario = line([[4, 4], [1, 1]], shelf_life=3)
    sites = (*scenario.sites[:2], replace(scenario.sites[2], status="closed"))
    scenario = replace(scenario, sites=sites, stock=(Lot("B", "", 2, 1), Lot("B", "", 5)))
    assert ages(roll(scenario, Plan(), 1).scenario, "B") == {2: 5}


def test_a_level_follows_the_sales_unless_its_load_was_sent():
    scenario = line([[4, 4, 4]], store={"demand_sd": 1}, uncertain_demand=True, price=5)
    plan = Plan.of(
        Route(d, "D", "van", (Stop.of("A", [Load("", q, 10)]),)) for d, q in ((1, 10), (2, 4), (3, 4))
    )
    sales = [Tally(1, "A", "", 7), Tally(2, "A", "", 2)]
    assert roll(scenario, plan, 2, sales).plan.routes[0].stops[0].loads == (Load("", 2, 10),)
    late = roll(scenario, plan, 1, sales[:1])
    assert late.plan.routes[0].load == 7
    assert roll(scenario, plan, 2, sales, sent=[2]).scenario.site("A").initial_stock == 10 - 7 + 4 - 2


def test_a_cycle_comes_round_again_until_a_store_reports():
    cycle, plan = line([[4, 5, 6]], ending="repeat", store={"closed_days": (1,)}), plan_of((2, {"A": 15}))
    rest = roll(cycle, plan, 2)
    assert (rest.scenario.settings.ending, rest.plan) == ("repeat", plan_of((3, {"A": 15})))
    assert rest.scenario.site("A").closed_days == (2,)
    assert books(rest.scenario, rest.plan).profit == books(cycle, plan).profit
    counted = roll(cycle, plan, 2, [Tally(2, "A", "", 2)])
    assert (counted.scenario.settings.ending, counted.scenario.site("A").initial_stock) == ("continue", 13)
    assert counted.plan == rest.plan


def test_an_order_and_a_truck_that_is_out_do_not_come_round_again():
    scenario = line([[4, 5], [1, 1]], ending="continue")
    plan = plan_of((1, {"A": 9}), (1, {"B": 2}))
    changed = with_trucks_out(written_out(scenario, [Tally(2, "A", "", 7)]), plan, [(1, "van")])
    assert changed.days == 2
    assert np.argwhere(changed.continued(9).demand - scenario.continued(9).demand).tolist() == [[1, 1]]
    assert [changed.fleet[0].count_on(day) > 1 for day in range(9)] == [False, *[True] * 8]


def test_a_forecast_goes_on_and_learns_only_from_whole_days():
    start, sold = dt.date(2027, 3, 1), np.tile([[4.0, 5, 6, 4, 5, 9, 2]], (2, 3))
    history = Sales(start, (("A", ""), ("B", "")), sold, np.zeros(sold.shape))
    scenario = replace(line([[0], [0]], days=4), demand_table=None, sales=history)
    sales = [Tally(1, "A", "", 0), Tally(1, "B", "", 7), Tally(2, "A", "", 0)]
    plan = plan_of((1, {"A": 20, "B": 20}))
    rest = forecasting_on(scenario, roll(scenario, plan, 2, sales), sales)
    later = read_tables(tables_of(rest.scenario)).scenario
    assert (later.plans_on_forecast, later.date(0), later.days) == (True, dt.date(2027, 3, 24), 4)
    assert later.sales.quantity[:, 21:].tolist() == [[0], [7]]
    assert later.goods.initial_stock[0, 1:] == pytest.approx([20, 13 - scenario.demand[2, 1]])
    assert "from day 2 on" in rest.doubts[0]
    unsold = forecasting_on(scenario, roll(scenario, plan, 2), []).scenario
    assert unsold.demand == pytest.approx(scenario.continued(6).demand[:, 2:])
