"""One scenario, written in any units, order and style, costs the same."""

import csv
import random

import pytest

import engine
from engine.files.reading import read_files
from tests.delivery.cases import solved
from tests.files.saved import files, ods_bytes

MILE = 1.609344
STORES = {"A": (14, 12, 420), "B": (21, 6, 510), "C": (7, 18, 390)}
"""Demand a day, unloading minutes and earliest time."""
KM = {("D", "A"): 24, ("D", "B"): 36, ("D", "C"): 18, ("A", "B"): 15, ("A", "C"): 30, ("B", "C"): 45}
UNITS = {
    "rate": {"": 1, "per day": 1, "per week": 7, "per month": 365 / 12, "per year": 365, "per shift": None},
    "holding": {"": 1, "per week": 7, "per year": 365, "pence per day": 100},
    "time": {"": 1, "min": 1, "hours": 1 / 60, "seconds": 60},
    "clock": {"min": 1, "seconds": 60, "hours": 1 / 60},
    "distance": {"": 1, "km": 1, "metres": 1000, "miles": 1 / MILE, "feet": 1 / 0.0003048},
    "per distance": {"": 1, "per km": 1, "per mile": MILE, "per 100 km": 100, "per league": None},
    "per hour": {"": 1, "per hour": 1, "per minute": 1 / 60},
    "weight": {"kg": 1, "tonnes": 0.001, "lb": 1 / 0.45359237, "pallets": None},
}
"""What a value is multiplied by in each unit; nothing for a unit that has to be refused."""
SPARE = {
    "Region": "North",
    "Fax": "0113 496 0000",
    "Floor area (m2)": 280,
    "Turnover (£)": 900.5,
    "Checked": "yes",
}


class Writer:
    """Writes columns at random; with no seed, plainly."""

    def __init__(self, seed):
        self.chance, self.plain, self.unknown, self.spare = random.Random(seed), seed is None, [], []

    def column(self, name, values, kind=None, lead=""):
        units = UNITS.get(kind, {"": 1})
        weights = [0.1 if factor is None else 1 for factor in units.values()]
        [unit] = [next(iter(units))] if self.plain else self.chance.choices(list(units), weights)
        self.unknown += [unit] if units[unit] is None else []
        cells = [value * (units[unit] or 1) if isinstance(value, int | float) else value for value in values]
        unit = f"{lead} {unit}".strip()
        forms = ["{} ({})", "{} [{}]"] + ["{} {}"] * (
            not self.unknown and "100" not in unit and "pence" not in unit
        )
        header = self.chance.choice(forms).format(name, unit) if unit else name
        styles = [
            str,
            str.upper,
            str.title,
            lambda text: text if "(" in text or "[" in text else text.replace(" ", "_"),
        ]
        return [self.chance.choice(styles)(header), *cells]

    def table(self, columns):
        for name in [] if self.plain else self.chance.sample(sorted(SPARE), self.chance.randrange(3)):
            columns.append([name, *[SPARE[name]] * (len(columns[0]) - 1)])
            self.spare.append(name)
        self.chance.shuffle(columns)
        return [list(row) for row in zip(*columns, strict=True)]

    def tables(self):
        demand, service, earliest = ([None, *values] for values in zip(*STORES.values(), strict=True))
        column = self.column
        sites = [
            column("store id", ["D", *STORES]),
            column("type", ["depot", "store", "store", "store"]),
            column("demand", demand, "rate", "kg"),
            column("holding cost", [None, 0.1, 0.2, 0.3], "holding"),
            column("initial stock", [None, 35, 0, 14], "weight"),
            column("service time", service, "time"),
            column("earliest", earliest, "clock"),
        ]
        vehicles = [
            column("name", ["van"]),
            column("capacity", [30], "weight"),
            column("driving cost", [0.8], "per distance"),
            column("hourly cost", [24], "per hour"),
        ]
        roads = [
            column("origin", [pair[0] for pair in KM]),
            column("destination", [pair[1] for pair in KM]),
            column("distance", KM.values(), "distance"),
            column("duration", [km * 1.5 for km in KM.values()], "time"),
        ]
        return {"sites": self.table(sites), "vehicles": self.table(vehicles), "distances": self.table(roads)}


def test_random_units_orders_and_spare_columns_give_the_same_cost_or_name_the_cause():
    cost, refused = solved(read_files(files(Writer(None).tables())).scenario, "direct").cost, 0
    assert cost > 0
    for seed in range(200):
        writer = Writer(seed)
        written = files(writer.tables(), writer.chance.choice(",;\t"))
        if writer.unknown:
            with pytest.raises(engine.InputError) as caught:
                read_files(written)
            assert all(unit in str(caught.value).lower() for unit in writer.unknown), seed
            refused += 1
            continue
        reading = read_files(written)
        assert solved(reading.scenario, "direct").cost == pytest.approx(cost, rel=1e-9), seed
        assert all(name in " ".join(map(str, reading.warnings)) for name in writer.spare), seed
    assert 5 < refused < 60


def test_real_shops_as_an_open_document_with_other_headers_and_weekly_demand(shared, tmp_path):
    folder = shared / "real" / "andorra_shops"
    headers = {
        "id": "CUSTOMER_CODE",
        "role": "Site Type",
        "lat": "LATITUDE",
        "lon": "LONGITUDE",
        "demand": "Demand (per week)",
        "storage_capacity": "StorageCapacity",
        "holding_cost": "Holding Cost",
        "service_minutes": "Service time (min)",
        "latest": "Latest Delivery",
        "cost_per_distance": "Cost per km",
        "shelf_life": "Shelf life (days)",
    }

    def cell(column, text):
        try:
            return float(text) * (7 if column == "demand" else 1)
        except ValueError:
            return headers.get(text, text) or None

    book = {}
    for table, name in (("sites", "AndorraShops"), ("vehicles", "Fleet"), ("settings", "Parameters")):
        rows = list(csv.reader((folder / f"{table}.csv").read_text(encoding="utf-8").splitlines()))
        book[name] = [list(map(cell, rows[0], row)) for row in rows]
    (tmp_path / "shops.ods").write_bytes(ods_bytes(book))
    clean, restyled = engine.load(folder), engine.load(tmp_path / "shops.ods")
    assert restyled == clean
    assert solved(restyled, "daily", iterations=20).plan == solved(clean, "daily", iterations=20).plan
