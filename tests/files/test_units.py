"""A unit in a header is converted, or refused by name; a time of day belongs to the shift."""

import pytest

from engine.files.tables import read_tables, tables_of
from engine.scenario import apply_overrides
from tests.files.saved import read, refusal, text, told

MILE = 1.609344
PAIR = "id,role,x,y,demand\nD,depot,0,0,\nA,store,30,0,5"


def with_column(table, header, value):
    if table == "settings":
        return {"sites": PAIR, "settings": text([["name", "value"], [header, value]])}
    if table == "vehicles":
        return {"sites": PAIR, "vehicles": text([["name", header], ["van", value]])}
    return {"sites": text([["id", "x", "y", header], ["A", 0, 0, value]])}


@pytest.mark.parametrize(
    ("table", "header", "written", "name", "value"),
    [
        ("sites", "Demand (per week)", 700, "demand", 100),
        ("sites", "Weekly demand", 700, "demand", 100),
        ("sites", "DEMAND_PER_WEEK", 70, "demand", 10),
        ("sites", "Demand/wk", 70, "demand", 10),
        ("sites", "demand [cases/month]", 365, "demand", 12),
        ("sites", "AnnualDemand", 730, "demand", 2),
        ("sites", "Avg weekly demand (000s)", 7, "demand", 1000),
        ("sites", "Demand (loaves)", 7, "demand", 7),
        ("sites", "Holding cost (£/unit/year)", 36.5, "holding_cost", 0.1),
        ("sites", "holding cost p.a.", 73, "holding_cost", 0.2),
        ("sites", "service_time_sec", 90, "service_minutes", 1.5),
        ("sites", "Service time (h)", 0.25, "service_minutes", 15),
        ("sites", "Service time (m)", 5, "service_minutes", 5),
        ("sites", "service_minutes", "0:15", "service_minutes", 15),
        ("sites", "Service time (h)", "0:15", "service_minutes", 15),
        ("sites", "Service time", "1h30", "service_minutes", 90),
        ("sites", "Service time (mm:ss)", "12:30", "service_minutes", 12.5),
        ("sites", "Service (min)", 6, "service_minutes", 6),
        ("sites", "earliest (min)", 480, "earliest", 480),
        ("sites", "latest_sec", 30600, "latest", 510),
        ("sites", "Latest (minutes after midnight)", 900, "latest", 900),
        ("sites", "latest (h)", 8.5, "latest", 510),
        ("sites", "latest", "0830", "latest", 510),
        ("sites", "latest", 1430, "latest", 870),
        ("sites", "latest (hhmm)", 900, "latest", 540),
        ("sites", "latest", 480, "latest", 480),
        ("sites", "Latest (hrs)", "0830", "latest", 510),
        ("sites", "Due time", "8.30pm", "latest", 1230),
        ("vehicles", "Cost per mile", 2, "cost_per_distance", 2 / MILE),
        ("vehicles", "$/mile", 2, "cost_per_distance", 2 / MILE),
        ("vehicles", "cost/km", 2, "cost_per_distance", 2),
        ("vehicles", "Driving cost (pence per mile)", 80, "cost_per_distance", 0.8 / MILE),
        ("vehicles", "cost_per_distance (€/100 km)", 45, "cost_per_distance", 0.45),
        ("vehicles", "cost_per_minute", 0.5, "cost_per_hour", 30),
        ("vehicles", "max_shift_hours", 9, "max_shift_minutes", 540),
        ("vehicles", "Shift length (hours a day)", 8, "max_shift_minutes", 480),
        ("vehicles", "Fixed cost (£/day)", 9, "fixed_cost", 9),
        ("settings", "speed (mph)", "30 40", "speed", (30 * MILE, 40 * MILE)),
        ("settings", "Speed (m/s)", 10, "speed", (36,)),
        ("settings", "average_speed_kmh", 40, "speed", (40,)),
        ("settings", "speed", "30 mph", "speed", (30 * MILE,)),
        ("settings", "shelf_life_hours", 48, "shelf_life", 2),
        ("settings", "Horizon (weeks)", 2, "days", 14),
        ("settings", "spoilage rate (% per week)", 7, "spoilage_rate", 0.01),
        ("settings", "departure", "0530", "departure", 330),
        ("settings", "departure (min)", 300, "departure", 300),
        ("settings", "departure", 300, "departure", 180),
    ],
)
def test_units_are_converted(table, header, written, name, value):
    scenario = read(**with_column(table, header, written)).scenario
    record = {"sites": scenario.sites[0], "vehicles": scenario.fleet[0], "settings": scenario.settings}[table]
    assert getattr(record, name) == pytest.approx(value)


@pytest.mark.parametrize(
    ("table", "header", "unit"),
    [
        ("sites", "Demand (£)", "£"),
        ("sites", "Demand (per shift)", "per shift"),
        ("sites", "Service time (km)", "km"),
        ("sites", "Holding cost (% per year)", "% per year"),
        ("sites", "Service time (min per case)", "min per case"),
        ("sites", "Opening cost (per year)", "per year"),
        ("vehicles", "Driving cost (per furlong)", "per furlong"),
        ("vehicles", "Hourly cost (per day)", "per day"),
        ("vehicles", "Fixed cost (per month)", "per month"),
        ("settings", "speed (furlongs)", "furlongs"),
    ],
)
def test_other_units_are_refused_by_name(table, header, unit):
    assert f"The unit '{unit}' cannot be converted" in refusal(**with_column(table, header, 5))


def test_units_in_a_row_or_a_column_of_their_own():
    scenario = read(
        sites="id,x,y,demand,service time\n,m,m,per week,h\nA,0,2500,70,0.5",
        settings="parameter,value,unit\nspeed,30,mph\ndays,2,\nprice,3,£",
    ).scenario
    [site] = scenario.sites
    assert (site.y, site.demand, site.service_minutes) == (2.5, 10, 30)
    assert scenario.settings.speed == pytest.approx((30 * MILE,))


def test_weights_are_counted_as_the_demand_is():
    scenario = read(
        sites="id,x,y,storage (t)\nA,0,0,0.5",
        demand="store,day,qty (kg)\nA,1,200",
        vehicles="name,capacity_lbs\nvan,1000",
        settings="name,value\nprice (per tonne),3000",
    ).scenario
    assert (scenario.demand[0, 0], scenario.sites[0].storage_capacity, scenario.settings.price) == (
        200,
        500,
        3,
    )
    assert scenario.fleet[0].capacity == pytest.approx(453.59237)


def test_quantities_that_do_not_agree_are_named():
    sites = "id,x,y,Demand (cases)\nA,0,0,5"
    assert "'kg' cannot be turned into case" in refusal(sites=sites, vehicles="name,Capacity (kg)\nvan,900")
    assert "So is the demand" in told(read(sites=PAIR, vehicles="name,Capacity (t)\nvan,3.5"))
    assert "taken as km" in told(read(sites=PAIR, vehicles="name,cost per mile\nvan,1"))
    both = read(sites=sites, vehicles="name,Capacity (kg),Capacity (cases)\nvan,900,80")
    assert both.scenario.fleet[0].capacity == 80


def test_bare_times_of_day_are_read_one_way_and_a_guess_is_named():
    reading = read(sites="id,x,y,earliest,latest\nA,0,0,480,900")
    assert (reading.scenario.sites[0].latest, "minutes after midnight" in told(reading)) == (900, True)
    reading = read(sites="id,x,y,earliest,latest\nA,0,0,830,900")
    assert (reading.scenario.sites[0].latest, "bare" in told(reading)) == (540, False)


def night(departure, earliest, latest):
    sites = f"id,role,x,y,demand,earliest,latest\nD,depot,0,0\nA,store,30,0,5,{earliest},{latest}"
    return read(sites=sites, settings=f"name,value\ndeparture,{departure}").scenario


@pytest.mark.parametrize(
    ("departure", "earliest", "latest", "hours"),
    [
        ("22:00", "02:00", "", (26, None)),
        ("22:00", "", "05:00", (None, 29)),
        ("22:00", "04:00", "06:00", (28, 30)),
        ("22:00", "23:00", "02:00", (23, 26)),
        ("22:00", "25:00", "26:00", (25, 26)),
        ("22:00", "20:00", "", (20, None)),
        ("22:00", "00:00", "23:59", (None, None)),
        ("03:00", "22:00", "05:00", (0, 5)),
        ("22:00", "06:00", "23:00", (6, 23)),
        ("14:00", "08:00", "", (8, None)),
        ("06:00", "05:00", "09:00", (5, 9)),
        ("06:00", "", "05:00", (None, 5)),
    ],
)
def test_a_window_belongs_to_the_shift(departure, earliest, latest, hours):
    scenario = night(departure, earliest, latest)
    assert (scenario.sites[1].earliest, scenario.sites[1].latest) == tuple(h and h * 60 for h in hours)
    assert read_tables(tables_of(scenario)).scenario == scenario


def test_windows_follow_a_departure_that_is_moved_across_midnight():
    late, early = night("22:00", "04:00", "06:00"), night("01:00", "04:00", "06:00")
    assert apply_overrides(early, {"departure": "22:00"}) == late
    assert apply_overrides(late, {"departure": "01:00"}) == early
