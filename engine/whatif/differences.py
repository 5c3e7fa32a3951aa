"""The inputs in which two scenarios differ."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from engine.scenario import (
    Floats,
    LaneCost,
    Listing,
    Lot,
    Product,
    Scenario,
    Settings,
    Site,
    Vehicle,
    inputs_of,
)
from engine.scenario.declare import choice_name
from engine.scenario.values import as_text

_MOST_CELLS = 2_000


@dataclass(frozen=True)
class Difference:
    """One input, with its value in each scenario as text. `row` is the site, truck or product that it belongs to."""

    table: str
    row: str
    input: str
    first: str
    second: str


def differences(first: Scenario, second: Scenario) -> list[Difference]:
    """Sites and products are matched by id and trucks by name. Of a large table, only the first cells are listed."""
    first, second = first.source, second.source
    return [
        *_records("settings", Settings, {"": first.settings}, {"": second.settings}),
        *_records("vehicles", Vehicle, *({v.name: v for v in each.vehicles} for each in (first, second))),
        *_records("sites", Site, *({site.id: site for site in each.sites} for each in (first, second))),
        *_records("products", Product, *({p.id: p for p in each.products} for each in (first, second))),
        *islice(_records("assortment", Listing, _listings(first), _listings(second)), _MOST_CELLS),
        *islice(_records("stock", Lot, _lots(first), _lots(second)), _MOST_CELLS),
        *islice(_records("lane_costs", LaneCost, _lanes(first), _lanes(second)), _MOST_CELLS),
        *islice(_demand(first, second), _MOST_CELLS),
        *_roads(first, second),
    ]


def _records(
    table: str, kind: type, first: Mapping[str, Any], second: Mapping[str, Any]
) -> Iterator[Difference]:
    for row in {**first, **second}:
        if row not in first or row not in second:
            yield Difference(
                table, row, "Whole row", *("present" if row in each else "absent" for each in (first, second))
            )
            continue
        for name, declared in inputs_of(kind).items() if first[row] != second[row] else ():
            values = getattr(first[row], name), getattr(second[row], name)
            if values[0] != values[1] and name not in ("title", "description"):
                texts = (
                    choice_name(v) if v in declared.choices else as_text(declared.write(v)) for v in values
                )
                yield Difference(table, row, declared.caption, *(text or "blank" for text in texts))


def _listings(scenario: Scenario) -> dict[str, Listing]:
    return {f"{row.site} {row.product}".strip(): row for row in scenario.assortment}


def _lanes(scenario: Scenario) -> dict[str, LaneCost]:
    return {f"{lane.origin} to {lane.destination}": lane for lane in scenario.lane_costs}


def _lots(scenario: Scenario) -> dict[str, Lot]:
    """Rows of one age are one lot."""
    lots: dict[str, Lot] = {}
    for lot in scenario.stock:
        age = "fresh" if lot.days_left is None else f"until day {lot.days_left}"
        name = f"{lot.site} {lot.product}".strip() + f", {age}"
        lots[name] = replace(lot, quantity=lot.quantity + lots[name].quantity) if name in lots else lot
    return lots


def _shared_sites(first: Scenario, second: Scenario) -> tuple[list[str], list[list[int]]]:
    """Their ids, and their positions in each scenario."""
    ids = [site.id for site in first.sites if site.id in second.index]
    return ids, [[each.index[site] for site in ids] for each in (first, second)]


def _demand(first: Scenario, second: Scenario) -> Iterator[Difference]:
    """An only product is the same in both, whatever it is called."""
    (ids, rows), days, both = _shared_sites(first, second), min(first.days, second.days), (first, second)
    products = {own: (at, second.goods.index.get(own)) for own, at in first.goods.index.items()}
    if len(products) == len(second.goods.ids) == 1:
        products = {"": (0, 0)}
    for table, part, title in (("demand_table", "demand", "Day"), ("sd_table", "demand_sd", "Spread on day")):
        if any(getattr(each.catalogue, table) is not None for each in both):
            columns = [f"{title} {day + 1}" for day in range(days)]
            one, other = (getattr(s.catalogue, part)[:, r, :days] for s, r in zip(both, rows, strict=True))
            for product, (here, there) in products.items():
                if there is not None:
                    names = [f"{site} {product}".strip() for site in ids]
                    yield from _cells("demand", names, columns, one[here], other[there])


def _roads(first: Scenario, second: Scenario) -> Iterator[Difference]:
    ids, rows = _shared_sites(first, second)
    for table, part in (("distances", "distance_table"), ("travel_times", "time_table")):
        given = [getattr(each, part) for each in (first, second)]
        if any(each is not None for each in given):
            blank = np.full((len(ids), len(ids)), np.nan)
            one, other = (blank if g is None else g[np.ix_(r, r)] for g, r in zip(given, rows, strict=True))
            yield from _cells(table, ids, [f"To {site}" for site in ids], one, other)


def _cells(
    table: str, rows: Sequence[str], columns: Sequence[str], one: Floats, other: Floats
) -> Iterator[Difference]:
    unlike = ~np.isclose(one, other, rtol=1e-12, atol=0, equal_nan=True)
    for row, column in np.argwhere(unlike)[:_MOST_CELLS].tolist():
        cells = (
            "blank" if np.isnan(each[row, column]) else f"{each[row, column]:.10g}" for each in (one, other)
        )
        yield Difference(table, rows[row], columns[column], *cells)
