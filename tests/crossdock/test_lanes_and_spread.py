"""Costs by lane, and a spread of demand by day."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from engine.crossdock.analyses.cases import discount_cases, lead_time_cases, without_spoilage
from engine.crossdock.methods.auto.bounds import store_by_store
from engine.crossdock.methods.decoding import Decoder
from engine.crossdock.model.ledger import ledger
from engine.crossdock.model.network import Network
from engine.crossdock.model.plan import Plan
from engine.files.editing import with_ids
from engine.files.tables import read_tables, tables_of
from engine.scenario import InputError, LaneCost
from engine.scenario.usage import ignored_inputs
from engine.solving import Budget
from engine.studies import run_study
from engine.whatif.differences import differences
from engine.whatif.stress import demand_spread
from tests.crossdock.networks import line, random_network, through
from tests.crossdock.textbook import Textbook
from tests.files.saved import read

SITES = "id,name,role,x,y\nP,Works,plant,0,0\nX,Hub,crossdock,10,0\nS,Shop,store,30,0"
PRICED = replace(line([60]), lane_costs=[LaneCost("P", "X", toll=7), LaneCost("X", "S", 0.05)])


def varied(seed):
    """A random network in which about half of the lanes have their own costs, and each day its own spread."""
    scenario, random = random_network(seed, days=4, lead_time=1), np.random.default_rng(seed)
    lanes = [
        LaneCost(*ends, [None, 0, 0.08][random.integers(3)], float(random.choice([0, 15, 90])))
        for ends in [*product(("P0", "P1"), ("X0", "X1")), *product(("X0", "X1"), ("S0", "S1"))]
        if random.random() < 0.6
    ]
    spread = np.full((1, 6, 4), np.nan)
    spread[0, -2:] = random.choice([0, 3, 25], (2, 4))
    return replace(scenario, lane_costs=lanes, demand_sd_table=spread)


def spread_out(*spreads, **settings):
    table = np.array([[[np.nan] * len(spreads)] * 2 + [spreads]])
    return replace(line([10] * len(spreads), safety_factor=2, lead_time=4, **settings), demand_sd_table=table)


def test_a_lane_pays_its_toll_and_its_own_rate():
    costs = ledger(PRICED, through(60)).costs
    assert (costs["trucks"], costs["load"]) == pytest.approx((60 + 7 + 60, 60 * (10 * 0.01 + 20 * 0.05)))


def test_each_day_has_its_own_safety_stock():
    accounts = ledger(spread_out(1, 5, 0).studied, through(14, 20, 0))
    assert [(each.rule, each.day, each.amount) for each in accounts.violations] == [("safety_stock", 2, 6)]


def test_the_analyses_and_the_stress_test_keep_the_spread_by_day():
    studied = spread_out(1, 5, 0, spoilage_rate=0.1).studied
    kept = [case.scenario for case in discount_cases(studied)] + [without_spoilage(studied)]
    assert [Network(each).safety[2] for each in kept] == [[4, 20, 0]] * 4
    one_day = next(case.scenario for case in lead_time_cases(studied) if case.label == "2")
    assert Network(one_day).safety[2] == pytest.approx(np.array([2, 10, 0]) * 2**0.5)
    assert demand_spread(studied, studied.demand, 0.2, by_day=True)[2, :2].tolist() == [1, 5]


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_the_proof_the_bound_and_the_genes_agree_with_the_textbook_model(seed):
    scenario = varied(seed)
    how = {"mode": "centralized", "budget": Budget(iterations=3000), "workers": 1}
    least, result = Textbook(scenario).least("total"), run_study("crossdock", scenario, **how)["centralized"]
    assert result.feasible == (least is not None)
    if least is not None:
        assert result.optimal
        assert result.cost == pytest.approx(least, abs=0.01)
        assert 0 < store_by_store(Network(scenario), "total") <= least + 1e-6
    decoder = Decoder(Network(scenario))
    decoded = decoder.decode(np.random.default_rng(seed).integers(decoder.sizes).tolist())
    accounts = ledger(scenario, Plan.of(scenario, decoded.flows))
    assert not {each.rule for each in accounts.violations} & {"safety_stock", "demand"}
    assert decoded.vendor == pytest.approx(accounts.vendor_cost)


def test_the_table_is_read_by_name_written_back_and_compared():
    scenario = read(sites=SITES, lane_costs="From;To;Load cost;Toll\nworks;X;;7\nHub;S;0,05;").scenario
    assert scenario.lane_costs == PRICED.lane_costs
    assert read_tables(tables_of(scenario)).scenario == scenario != replace(scenario, lane_costs=())
    assert [each.row for each in differences(PRICED, line([60]))] == ["P to X", "X to S"]
    assert "lane_costs" in ignored_inputs(scenario, "delivery")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("from,to,toll\nP,Y,1", "'Y' is not a known site"),
        ("from,to,toll\nS,X,1", "'S' to 'X' is not a lane"),
        ("from,to,toll\nP,X,1\nWorks,Hub,2", "listed twice"),
        ("from,to,toll\nP,X,-1", "is negative"),
        ("from,to,colour\nP,X,red", "No column holds a load cost or a toll"),
    ],
)
def test_a_bad_row_is_refused_with_its_cause(rows, message):
    with pytest.raises(InputError, match=message):
        read(sites=SITES, lane_costs=rows)


def test_a_lane_follows_its_sites_new_id_and_goes_with_a_deleted_site():
    rows = with_ids(tables_of(PRICED), {"X": "Hub", "S": None})["lane_costs"]
    assert [row[:2] for row in rows[1:]] == [["P", "Hub"]]
