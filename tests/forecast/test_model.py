import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.made_up_sales import made_up_sales
from engine.forecast import cache, model
from engine.forecast.cache import Question
from engine.forecast.drivers import Calendar, country_fault
from engine.forecast.features import Evidence
from engine.forecast.history import Event
from engine.forecast.learners import Learners
from engine.forecast.model import fit
from engine.forecast.result import FIGURES, Overrule
from tests.forecast.histories import MONDAY, WEEK, forecast_of, sales_of, steady

NIGHT = MONDAY + dt.timedelta(16 * 7)
ENGLAND = Calendar(country="GB-ENG")


@pytest.fixture(scope="module")
def chain():
    return made_up_sales([f"S{n}" for n in range(8)], {"a": 90.0, "b": 30.0, "c": 50.0}, MONDAY, 22 * 7)


@pytest.fixture(scope="module")
def fitted(chain):
    return fit(chain, ENGLAND, NIGHT)


@pytest.fixture(scope="module")
def learners(chain):
    return Learners.learn(Evidence(chain, ENGLAND, NIGHT), 0)


def figures(forecast):
    return np.array([getattr(forecast, name) for name in FIGURES])


def changed_from(sales, night):
    quantity, empty, day = sales.quantity.copy(), sales.out_of_stock.copy(), (night - sales.start).days
    quantity[:, day:] = np.random.default_rng(1).choice([np.nan, 0, 0.5, 5000], quantity[:, day:].shape)
    empty[:, day:] = 1 - empty[:, day:]
    return replace(sales, quantity=quantity, out_of_stock=empty)


def test_changing_every_sale_from_a_night_onward_leaves_that_nights_forecast(chain, fitted):
    other = changed_from(chain, NIGHT)
    ours, theirs = (
        fitted.forecast(chain, ENGLAND, NIGHT, 7),
        fit(other, ENGLAND, NIGHT).forecast(other, ENGLAND, NIGHT, 7),
    )
    assert np.array_equal(figures(ours), figures(theirs))
    assert ours.concerns == theirs.concerns


@pytest.mark.parametrize("method", ["weekdays", "smoothing", "blend", "trees"])
def test_a_model_goes_on_with_newer_sales_and_sees_none_too_early(chain, fitted, learners, method):
    reused, night = replace(fitted, method=method, learners=learners), NIGHT + dt.timedelta(10)
    tonight = figures(reused.forecast(chain, ENGLAND, night, 7))
    assert np.array_equal(tonight, figures(reused.forecast(changed_from(chain, night), ENGLAND, night, 7)))
    yesterday = changed_from(chain, night - dt.timedelta(1))
    assert not np.array_equal(tonight, figures(reused.forecast(yesterday, ENGLAND, night, 7)))
    assert np.array_equal(tonight, figures(reused.forecast(chain, ENGLAND, night, 30))[..., :7])


def test_a_model_refuses_a_night_whose_sales_it_has_seen(chain, fitted):
    with pytest.raises(ValueError, match="has seen"):
        fitted.forecast(chain, ENGLAND, NIGHT - dt.timedelta(1), 7)


def test_on_unseen_weeks_it_beats_the_weekday_mean_and_its_range_holds(chain, fitted):
    errors, rule_errors, held = [], [], []
    for day in range(16 * 7, 22 * 7, 7):
        forecast, sold = (
            fitted.forecast(chain, ENGLAND, MONDAY + dt.timedelta(day), 7),
            chain.quantity[:, day : day + 7],
        )
        errors.append(np.abs(forecast.p50 - sold))
        rule_errors.append(np.abs(chain.quantity[:, day - 28 : day].reshape(-1, 4, 7).mean(axis=1) - sold))
        held.append((forecast.p10 <= sold) & (sold <= forecast.p90))
    assert np.sum(errors) < 0.85 * np.sum(rule_errors)
    assert 0.7 < np.mean(held) < 0.9


@pytest.mark.parametrize("days", [1, 3, 8, 15, 30])
def test_a_short_history_gets_a_simple_model(days):
    forecast = forecast_of(sales_of(steady()[:, :days]))
    assert forecast.method in ("smoothing", "weekdays")
    assert forecast.mean.mean() == pytest.approx(100, rel=0.3 if days < 7 else 0.1)
    assert (forecast.p10 < forecast.p50).all() & (forecast.p50 < forecast.p90).all() & (forecast.sd > 0).all()


@pytest.mark.parametrize("sold", [0, 20])
def test_days_out_of_stock_are_not_days_of_low_demand(sold):
    quantity, empty = steady(), np.zeros((2, 70), bool)
    quantity[0, -12:], empty[0, -12:] = sold, True
    forecast = forecast_of(sales_of(quantity, empty))
    assert forecast.mean[0] == pytest.approx(WEEK, rel=0.12)
    assert "Out of stock on 12 of" in forecast.concerns[0].reason


def test_a_shelf_that_often_sells_out_shows_the_demand_behind_it():
    demand = steady(12, 6, noise=0.3)
    shelf = np.tile(WEEK, 12)
    sold = np.minimum(demand, shelf)
    assert sold.mean() < 90
    assert forecast_of(sales_of(sold, demand > shelf)).mean.mean() == pytest.approx(100, rel=0.06)


@pytest.mark.parametrize("absent", [0.0, np.nan])
def test_closed_weekdays_single_closures_and_gaps(absent):
    quantity = steady(series=4)
    quantity[:2, 6::7] = quantity[:, 66] = quantity[:, 45:58] = absent
    forecast = forecast_of(sales_of(quantity))
    assert not figures(forecast)[:, :2, 6].any()
    assert forecast.mean[:2, :6].mean(axis=0) == pytest.approx(WEEK[:6], rel=0.1)
    assert forecast.mean[2:].mean(axis=0) == pytest.approx(WEEK, rel=0.1)


def test_new_discontinued_and_returning_products():
    quantity = steady(series=4)
    quantity[0, :-5] = quantity[1, -15:] = quantity[2, 20:62] = np.nan
    forecast = forecast_of(sales_of(quantity, products=4))
    assert forecast.mean[[0, 2]] == pytest.approx(np.array([WEEK, WEEK]), rel=0.2)
    assert not forecast.mean[1].any()
    reasons = {concern.series[1]: concern.reason for concern in forecast.concerns}
    assert reasons["P0"].startswith("New")
    assert reasons["P1"].startswith("Nothing sold since 28 Feb 2026")


def test_a_slow_seller_is_not_taken_for_closed_or_discontinued():
    quantity = np.random.default_rng(0).poisson(0.3, (8, 140)).astype(float)
    forecast = forecast_of(sales_of(np.where(quantity > 0, quantity, np.nan), products=1))
    assert forecast.mean.mean() == pytest.approx(0.3, rel=0.2)
    assert forecast.mean.sum(axis=1).min() > 0.7
    assert forecast.sd.mean() == pytest.approx(0.3**0.5, rel=0.3)


def test_one_mistyped_sale_does_not_move_the_forecast_far():
    quantity = steady()
    quantity[0, -3] = 9000
    forecast = forecast_of(sales_of(quantity))
    assert forecast.mean[0].mean() < 120
    assert forecast.sd[0].max() < 60
    assert "Sold 9,000" in forecast.concerns[0].reason


@pytest.mark.parametrize("in_sales", [True, False])
def test_a_promotion_lifts_its_own_day_and_series(in_sales):
    promoted = np.arange(84) % 17 < 4
    quantity = steady(12, 4) * np.where(promoted, 1.6, 1)
    sales = sales_of(quantity, promotion=promoted) if in_sales else sales_of(quantity)
    past = [
        Event(MONDAY + dt.timedelta(int(day)), "", "", "promotion", 1) for day in np.flatnonzero(promoted)
    ]
    events = [*([] if in_sales else past), Event(sales.end + dt.timedelta(2), "", "P1", "promotion", 1)]
    lift = np.ones((4, 7))
    lift[1::2, 2] = 1.6
    assert forecast_of(sales, events=events).mean == pytest.approx(WEEK * lift, rel=0.17)


def test_a_country_brings_its_holidays():
    quantity = steady(20)
    for holiday in (dt.date(2026, 4, 3), dt.date(2026, 4, 6), dt.date(2026, 5, 4)):
        quantity[:, (holiday - MONDAY).days] *= 0.4
    spring_holiday = forecast_of(sales_of(quantity), country="gb-eng")
    assert spring_holiday.start == dt.date(2026, 5, 25)
    assert spring_holiday.mean[0, 0] < 0.75 * WEEK[0]
    assert spring_holiday.mean[0, 1:] == pytest.approx(WEEK[1:], rel=0.12)
    assert not country_fault("de-by")
    assert "not a country" in country_fault("Bavaria")
    assert "BY" in country_fault("DE-XX")


def test_the_planning_sd_gives_a_deliverys_days_their_true_variance():
    rng = np.random.default_rng(0)
    weekly = np.repeat(rng.normal(0, 10, (16, 13)), 7, axis=1)
    sales = sales_of(100 + weekly + rng.normal(0, 10, weekly.shape))
    forecast = forecast_of(sales)
    assert forecast.persistence == pytest.approx(0.55, abs=0.15)
    assert np.array_equal(forecast.planning_sd(np.ones(16)), forecast.sd)
    three_days = np.sqrt((forecast.planning_sd(np.full(16, np.inf))[:, :3] ** 2).sum(axis=1))
    assert three_days.mean() == pytest.approx(np.sqrt(9 * 100 + 3 * 100), rel=0.2)


def test_overrules_set_and_scale_and_keep_the_range_in_proportion():
    plain = forecast_of(sales_of(steady()))
    day = plain.start + dt.timedelta(1)
    overrules = [Overrule(day, "S0", "P0", 200), Overrule(change=0.1), Overrule(None, "S0", "new", 7)]
    overruled = plain.overruled([*overrules, Overrule(plain.start - dt.timedelta(1), quantity=0)])
    expected = np.vstack([plain.mean, np.full(7, 7)])
    expected[0, 1] = 200
    assert overruled.mean == pytest.approx(1.1 * expected)
    assert overruled.sd[:2] / overruled.mean[:2] == pytest.approx(plain.sd / plain.mean)
    assert overruled.series[2] == ("S0", "new")


def test_a_model_is_fitted_once_whatever_the_process_the_days_or_the_coming_events(tmp_path, monkeypatch):
    fits = []
    monkeypatch.setattr(cache, "_folder", lambda: tmp_path)
    monkeypatch.setattr(model, "fit", lambda *given, **more: fits.append(1) or fit(*given, **more))
    sales = sales_of(steady(seed=77))
    question = Question(sales, Calendar(), sales.end)
    assert not question.is_answered(7)
    first = question.answer(7)
    cache._at_hand.clear()
    assert question.is_answered(14)
    Question(sales, Calendar((Event(sales.end, "", "", "promotion", 1),)), sales.end).answer(50)
    assert len(fits) == 1
    cache._at_hand.clear()
    for entry in tmp_path.iterdir():
        entry.write_bytes(entry.read_bytes()[:-9])
    assert np.array_equal(figures(question.answer(7)), figures(first))
    assert len(fits) == 2


def test_a_slide_that_all_stores_share_is_followed_and_one_closed_day_is_not_taken_for_one():
    slide = np.minimum(1.0, 1.25 - np.arange(70) / 140)
    falling = forecast_of(sales_of(np.round(steady(10, 20, noise=0.05) * slide)), days=1)
    assert falling.mean.mean() == pytest.approx(0.75 * WEEK[0], rel=0.03)
    closed = steady(10, 20, noise=0.05)
    closed[:, -2] = 0
    assert forecast_of(sales_of(closed), days=1).mean.mean() == pytest.approx(WEEK[0], rel=0.03)


def test_the_range_is_wider_on_a_holiday_and_its_eve_but_not_for_a_usual_promotion():
    day = np.arange(70)
    sales = sales_of(steady(10, 2), holiday=day % 30 == 9, promotion=day % 5 == 0)
    events = [
        Event(sales.end + dt.timedelta(3), "", "", "holiday", 1),
        Event(sales.end, "", "", "promotion", 1),
    ]
    plain, special = (
        each.sd[0] / each.mean[0] for each in (forecast_of(sales), forecast_of(sales, events=events))
    )
    assert special / plain == pytest.approx([1, 1, 1.6, 2.5, 1, 1, 1], rel=0.1)
