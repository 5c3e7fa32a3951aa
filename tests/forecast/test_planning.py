import datetime as dt
import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import engine
from dashboard.headlines.forecast import headline
from dashboard.session.changes import effects
from engine.cli import main
from engine.files.tables import tables_of
from engine.forecast import cache
from engine.scenario import Listing, Product, Scenario, Settings, Site, Vehicle, apply_overrides
from engine.service.forecast import forecast_job, on_forecast, past_and_coming, with_change, with_figures
from tests.forecast.histories import WEEK, sales_of, steady
from tests.service.office import Office

SITES = (Site("D", role="depot", x=0, y=0), Site("S0", x=3, y=4), Site("S1", x=5, y=1))
PRODUCTS = (Product("P0", shelf_life=1), Product("P1", shelf_life=5))
SHOPS = Scenario(
    SITES,
    (Vehicle("van"),),
    Settings(title="Shops", price=2),
    products=PRODUCTS,
    sales=sales_of(steady(6, 4)),
)
FIRST = SHOPS.sales.end


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_folder", lambda: tmp_path / "forecasts")


def by_series(array):
    return array[:, 1:].swapaxes(0, 1).reshape(4, -1)


def test_a_scenario_with_sales_and_no_demand_plans_on_the_forecast():
    forecast, goods = SHOPS.history.forecast(7), SHOPS.goods
    assert SHOPS.date(0) == FIRST
    assert by_series(goods.demand) == pytest.approx(forecast.mean)
    assert forecast.mean == pytest.approx(np.tile(WEEK, (4, 1)), rel=0.15)
    wider = np.sqrt(1 + 2 * forecast.persistence)
    assert by_series(goods.demand_sd) == pytest.approx(forecast.sd * np.array([1, wider, 1, wider])[:, None])
    assert SHOPS.whole_units
    assert pickle.loads(pickle.dumps(SHOPS)) == SHOPS
    result = engine.solve("delivery", SHOPS, method="daily", iterations=5, workers=1)
    assert result.feasible
    assert result.revenue == pytest.approx(2 * forecast.mean.sum())


def test_it_goes_on_by_the_forecast():
    tenth = FIRST + dt.timedelta(9)
    longer = with_figures(SHOPS, ("S1", "P0"), {tenth: 777}).continued(12)
    assert np.array_equal(longer.goods.demand[..., :7], SHOPS.goods.demand)
    assert longer.goods.demand[0, 2, 9] == 777


def test_a_start_date_among_the_sales_sees_only_the_earlier_ones():
    settings = replace(SHOPS.settings, start_date=FIRST - dt.timedelta(7))
    wild = SHOPS.sales.quantity * np.where(np.arange(42) >= 35, 9, 1)
    ours, theirs = (replace(SHOPS, settings=settings, sales=sales) for sales in (SHOPS.sales, sales_of(wild)))
    assert np.array_equal(ours.demand, theirs.demand)


def test_a_given_demand_holds_and_without_products_the_series_add_up():
    own = replace(SHOPS, assortment=(Listing("S0", "P1", demand=3),))
    assert own.goods.demand[1, 1].tolist() == [3] * 7
    assert np.array_equal(own.goods.demand[0], SHOPS.goods.demand[0])
    assert np.array_equal(on_forecast(own).demand, SHOPS.demand)
    assert replace(SHOPS, products=()).demand == pytest.approx(SHOPS.demand)
    assert SHOPS.one_product("P1").demand == pytest.approx(SHOPS.goods.demand[1])


def test_what_ifs_act_on_the_forecast():
    demand, sd = SHOPS.goods.demand, SHOPS.goods.demand_sd
    assert apply_overrides(SHOPS, {"store.demand": "+10%"}).goods.demand == pytest.approx(1.1 * demand)
    one = apply_overrides(SHOPS, {"site[S1].demand": "-50%", "price": 3})
    assert one.plans_on_forecast
    assert one.goods.demand == pytest.approx(demand * np.array([1, 1, 0.5])[:, None])
    assert apply_overrides(SHOPS, {"store.demand": 5}).demand[1:].tolist() == [[10] * 7] * 2
    wider = apply_overrides(SHOPS, {"store.demand_sd": "+100%"}).goods
    assert (wider.demand, wider.demand_sd) == (pytest.approx(demand), pytest.approx(2 * sd))


def test_the_command_writes_the_forecast(tmp_path, capsys):
    engine.save(with_change(SHOPS, ("", "P1"), [FIRST], -1), tmp_path / "shops")
    arguments = ["forecast", str(tmp_path / "shops"), "--out", str(tmp_path / "out"), "--days"]
    assert main([*arguments, "10"]) == 0
    table = pd.read_csv(tmp_path / "out" / "forecast.csv")
    assert list(table) == ["date", "site", "product", "mean", "sd", "p10", "p50", "p90"]
    assert (len(table), table["date"][0]) == (40, FIRST.isoformat())
    assert table["mean"][:4].tolist() == pytest.approx(SHOPS.history.forecast(1).mean[:, 0] * [1, 0, 1, 0])
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["rolling_test"]["weeks"] == 1
    assert main([*arguments, "0"]) == 2
    assert main(["forecast", "grocer", "--out", str(tmp_path / "out")]) == 2
    assert "none to forecast from" in capsys.readouterr().err


def test_the_forecast_is_a_job_that_can_be_stopped_and_the_planners_figures_outlive_a_restart(
    tmp_path, monkeypatch
):
    office, fresh = (
        Office(tmp_path / "workspace.sqlite", monkeypatch),
        replace(SHOPS, sales=sales_of(steady(6, 4, seed=9))),
    )
    tab = office.tab(office.desk.scenarios.create("Shops", tables_of(fresh), "Created").id)

    def job(**how):
        return forecast_job(office.desk.jobs, tab.state.id, tab.scenario, **how)

    stopped = job()
    assert job() is stopped
    office.desk.jobs.stop(stopped)
    stopped.wait()
    assert job() is stopped
    office.finish(job(again=True))
    assert job() is None
    tab.change(lambda scenario: with_figures(scenario, ("S0", "P0"), {FIRST: 500}), "Overruled")
    assert job() is None
    office.restart()
    scenario = office.tab(tab.state.id).scenario
    office.desk.close()
    past, coming = past_and_coming(scenario.history, 7, [("S0", "P0")])
    assert scenario.goods.demand[0, 1, 0] == coming["mean"].iloc[0] == 500
    assert past["sold"].tolist() == fresh.sales.quantity[0].tolist()
    assert (
        f"{scenario.demand.sum():,.0f} units"
        in headline(scenario, scenario.history, scenario.history.forecast(7)).sentence
    )
    assert with_figures(scenario, ("S0", "P0"), {FIRST: None}) == fresh


def test_only_a_change_that_loses_sales_waits_for_the_planners_word():
    shorter = replace(
        SHOPS, sales=SHOPS.sales.before(FIRST - dt.timedelta(2)), settings=Settings(title="Shops", price=2)
    )
    [added], [cut] = (effects(tables_of(a), tables_of(b)) for a, b in ((shorter, SHOPS), (SHOPS, shorter)))
    assert not added.destroys
    assert cut.destroys
    assert "8 are changed or removed" in cut.sentence
