import datetime as dt
import json
import math
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import engine
from dashboard.headlines.backtest import headline
from engine.backtest import running
from engine.backtest.period import Period
from engine.backtest.result import Backtest
from engine.backtest.running import run_backtests
from engine.backtest.sides import Rule
from engine.cli import backtest as command
from engine.cli import main
from engine.forecast import cache
from engine.forecast.result import Overrule
from engine.scenario import Listing, Lot, Product, Scenario, Settings, Site, Vehicle
from engine.solving import Budget, Watch
from tests.forecast.histories import MONDAY, sales_of, steady

SITES = (
    Site("D", role="depot", x=0, y=0),
    Site("S0", x=3, y=4, order_cost=2),
    Site("S1", x=5, y=1, order_cost=2),
)
PRODUCTS = (
    Product("P0", price=2, unit_cost=1, shelf_life=1, pack=5),
    Product("P1", price=3, unit_cost=1, shelf_life=2, pack=2),
)
SOLD = steady(6, 4, noise=0.35)
SHOPS = Scenario(
    SITES,
    (Vehicle("van", fixed_cost=10, cost_per_distance=1),),
    Settings(title="Shops", uncertain_demand=True, days=3),
    products=PRODUCTS,
    sales=sales_of(SOLD),
)
BEFORE = 35
FIRST = MONDAY + dt.timedelta(BEFORE)
RULE = Rule()
COMMAND = f"backtest shops --from {FIRST} --days 4 --iterations 30 --workers 1 --out out"


def here(*_):
    return nullcontext((ThreadPoolExecutor(1), 1))


@pytest.fixture(autouse=True)
def in_this_process(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_folder", lambda: tmp_path / "forecasts")
    monkeypatch.setattr(command, "local_pool", here)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def lived_days(monkeypatch):
    """Each day that is lived, with its rule if it has one."""
    days, live = [], running.live

    def noted(period, day, before, by, *rest):
        days.append((day, by if isinstance(by, Rule) else None))
        return live(period, day, before, by, *rest)

    monkeypatch.setattr(running, "live", noted)
    return days


def lived(scenario=SHOPS, days=4, rule=RULE, **how):
    period = Period(scenario, FIRST, days)
    return run_backtests([period], [[rule]], Budget(iterations=30), watch=Watch(), pool=here, **how)[0]


def replayed(folder, days):
    """By another hand: from the two sheets and the sales, with a list of batches for each shelf."""
    loads, sheet = (pd.read_csv(Path(folder, name)) for name in ("loads.csv", "route_sheet.csv"))
    came = loads.groupby(["site", "product", "day"])["quantity"].sum()
    profit = sold = wasted = 0.0
    for (site, name), demand in zip(SHOPS.sales.series, SOLD[:, BEFORE : BEFORE + days], strict=True):
        product, shelf = PRODUCTS[int(name[1])], []
        for day, wanted in enumerate(demand, 1):
            shelf.append(came.get((site, name, day), 0.0))
            for age, units in enumerate(shelf):
                taken = min(units, wanted)
                shelf[age], wanted, sold = units - taken, wanted - taken, sold + taken
                profit += taken * (product.price - product.unit_cost)
            expired = shelf.pop(0) if len(shelf) == product.shelf_life else 0.0
            wasted, profit = wasted + expired, profit - expired * product.unit_cost
    for _, route in sheet.groupby(["day", "route"]):
        places = [0, *(SHOPS.index[site] for site in route["site"]), 0]
        profit -= 10 + 2 * len(route) + SHOPS.distance[places[:-1], places[1:]].sum()
    return {
        "profit": profit,
        "fill_rate": sold / SOLD[:, BEFORE : BEFORE + days].sum(),
        "units_wasted": wasted,
    }


def test_the_dispatched_sheets_give_the_figures_of_the_summary():
    engine.save(SHOPS, "shops")
    assert main([*COMMAND.split(), "--margins", "10%,25%", "--margins", "0%,80%"]) == 0
    summary, days = json.loads(Path("out/summary.json").read_text()), pd.read_csv("out/days.csv")
    for side in ("plan", "rule", "rule_2"):
        own = replayed(f"out/{side}", 4)
        assert {name: summary[side][name] for name in own} == pytest.approx(own)
        assert days[days["side"] == side]["profit"].sum() == pytest.approx(own["profit"], abs=1e-3)
        assert engine.audit("delivery", "out/scenario", f"out/{side}").profit == pytest.approx(own["profit"])
    assert summary["rule_2"]["units_wasted"] > 0
    assert summary["plan"]["promised_profit"] == pytest.approx(days["promised_profit"].sum())
    assert summary["plan"]["promised_profit"] == pytest.approx(summary["plan"]["profit"], rel=0.25)


@pytest.mark.parametrize("night", [0, 2])
def test_no_sale_from_a_night_onward_changes_that_nights_plan(night, monkeypatch):
    monkeypatch.setattr(running, "LEARNING_DAYS", 2)
    other, empty = np.vstack([SOLD, np.full((2, SOLD.shape[1]), np.nan)]), np.zeros((6, SOLD.shape[1]))
    other[:, BEFORE + night :] = np.random.default_rng(1).uniform(0, 20, other[:, BEFORE + night :].shape)
    empty[:, BEFORE + night :] = 1
    # A shop that sells for the first time on that day must not show early either.
    sites = (*SITES, Site("S2", x=1, y=1))
    one, changed = (
        lived(replace(SHOPS, sites=sites, sales=sales), night + 2)
        for sales in (SHOPS.sales, sales_of(other, empty))
    )
    for ours, theirs in ((one.searched, changed.searched), (one.ruled[RULE], changed.ruled[RULE])):
        decided = [[(day.dispatched, day.plan, day.promise) for day in days] for days in (ours, theirs)]
        assert decided[0][: night + 1] == decided[1][: night + 1]
        assert decided[0][night + 1] != decided[1][night + 1]


def test_a_coming_promotion_is_known_and_the_planners_own_figures_are_not():
    promoted = np.arange(SOLD.shape[1]) % 5 == 1
    sales = sales_of(np.round(steady(6, 4) * (1 + promoted)), promotion=promoted)
    test = lived(replace(SHOPS, sales=sales, overrules=[Overrule(change=5.0)]), 2)
    usual, promotion = test.plan.accounts.by_product.delivered[0].sum(axis=0)
    assert usual == pytest.approx(160, rel=0.25)
    assert promotion > 1.5 * usual


def test_the_rule_tops_up_to_four_same_weekdays_and_a_margin():
    plenty = [Lot("S1", "P1", 900, 2)]
    sold = SOLD.copy()
    sold[2] = 0
    test = lived(replace(SHOPS, sales=sales_of(sold), stock=plenty), rule=Rule(0.1, 0.4))
    shelves = test.rule.accounts.by_product
    for row, (site, name) in enumerate(SHOPS.sales.series):
        place, product = (int(name[1]), SHOPS.index[site]), PRODUCTS[int(name[1])]
        stock = [900 * (row == 3), *shelves.closing[place]]
        for day in range(4):
            level = sold[row, BEFORE + day - 28 : BEFORE + day : 7].mean() * (1.1 if name == "P0" else 1.4)
            packs = math.ceil(round(max(level - stock[day], 0) / product.pack, 6))
            assert shelves.delivered[place][day] == packs * product.pack
    calls = [route.day for route in test.rule.plan.routes for stop in route.stops if stop.site == "S1"]
    assert calls == [3, 4]


def test_both_sides_keep_to_closed_days_and_a_short_depot_and_share_the_lease_out():
    scenario = replace(
        SHOPS,
        sites=(*SITES[:2], replace(SITES[2], closed_days=("Tuesday",))),
        vehicles=(Vehicle("van", capacity=400, lease_cost=7),),
        assortment=[Listing("D", "P0", daily_supply=100), Listing("D", "P1", daily_capacity=260)],
    )
    test = lived(scenario)
    for side, result in test.sides.items():
        assert result.feasible, result.violations
        assert result.costs["lease"] > 0
        assert test.by_day().groupby("side")["profit"].sum()[side] == pytest.approx(result.profit)
    assert test.rule.accounts.by_product.delivered[0, :, 0].sum() == 100


def test_a_longer_test_and_other_margins_live_only_the_new_nights(tmp_path, lived_days):
    whole, journal = lived(), tmp_path / "points"
    lived(days=2, journal=journal)
    lived_days.clear()
    assert lived(journal=journal).summary() == whole.summary()
    assert sorted(day for day, _ in lived_days) == [2, 2, 3, 3]
    lived_days.clear()
    lived(rule=Rule(0, 0), journal=journal)
    assert lived_days == [(day, Rule(0, 0)) for day in range(4)]
    for path in sorted(journal.iterdir())[::2]:
        path.write_bytes(path.read_bytes()[:50])
    assert lived(journal=journal).summary() == whole.summary()
    stored = json.loads(json.dumps(whole.packed()))
    assert Backtest.unpacked(whole.period, stored).summary() == whole.summary()


def test_ctrl_c_keeps_the_days_so_far_and_the_same_command_goes_on(monkeypatch, capsys, lived_days):
    engine.save(SHOPS, "shops")

    class Impatient(command.TerminalWatch):
        def report(self, progress):
            if "plan has lived 2" in progress.label and not self.stopped():
                os.kill(os.getpid(), signal.SIGINT)

    with monkeypatch.context() as patch:
        patch.setattr(command, "TerminalWatch", Impatient)
        assert main(COMMAND.split()) == 130
    assert "Stopped after 2 of 4 days" in capsys.readouterr().out
    summary = json.loads(Path("out/summary.json").read_text())
    assert (summary["days"], summary["finished"]) == (2, False)
    assert summary["rule"]["profit"] == pytest.approx(replayed("out/rule", 2)["profit"])
    assert main(COMMAND.split()) == 0
    assert [day for day, rule in lived_days if not rule] == [0, 1, 2, 3]


def test_periods_run_on_a_dask_cluster_as_they_do_here():
    distributed = pytest.importorskip("distributed")
    engine.save(SHOPS, "shops")
    both = [*COMMAND.replace("--days 4", "--days 2").split(), "--from", str(FIRST + dt.timedelta(3))]
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    loopback["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **loopback) as cluster:
        assert main([*both, "--scheduler", cluster.scheduler_address]) == 0
    first, second = json.loads(Path("out/summary.json").read_text())["periods"]
    assert first == json.loads(Path(f"out/{FIRST}/summary.json").read_text())
    assert first["plan"]["profit"] == pytest.approx(lived(days=2).plan.profit)
    assert second["from"] == "2026-02-12"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("shops --from 2025-12-01 --days 4", "start from 2026-01-19 to 2026-02-15"),
        ("shops --from 2026-01-18 --days 4", "needs 14 days of them to learn from"),
        ("shops --from 2026-02-16 --days 4", "The sales end on 2026-02-15"),
        ("shops --from 2026-02-13 --days 4", "only 3 of the 4 days"),
        ("shops --from 2026-02-09 --days 0", "and not 0"),
        ("shops --from soon --days 4", "--from: 'soon' is not a date"),
        ("shops --from 2026-02-09 --days 4 --margins 10%", "is not two shares"),
        ("shops --from 2026-02-09 --days 4 --margins 10,25", "A margin of 1000% is out of range"),
        ("bakery --from 2026-02-09 --days 4", "this scenario has none"),
        ("short --from 2026-01-12 --days 1", "which is too short"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, message, capsys):
    engine.save(SHOPS, "shops")
    engine.save(replace(SHOPS, sales=sales_of(SOLD[:, :10])), "short")
    assert main(f"backtest {arguments} --out out".split()) == 2
    assert message in capsys.readouterr().err
    assert not Path("out").exists()


def test_the_verdict_says_so_when_the_rule_is_ahead_and_speaks_of_cost_without_prices():
    test = lived(days=2)
    nothing = replace(test.searched[0], dispatched=type(test.plan.plan)())
    behind = headline(Backtest(test.period, [nothing, nothing], test.ruled))
    assert "less profit than your rule (-100.0%)" in behind.sentence
    assert "understate" in behind.more[0]
    free = replace(SHOPS, products=[replace(each, price=None) for each in PRODUCTS])
    for uncertain in (True, False):
        test = lived(replace(free, settings=replace(free.settings, uncertain_demand=uncertain)), 1)
        assert "would have cost" in headline(test).sentence
        assert test.plan.accounts.fill_rate > 0.7
