"""From sheets to the fields of a scenario, before it is checked as a whole."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from engine.files.columns import Layout
from engine.files.demand import Demand, demand_unit, read_demand
from engine.files.lanes import lane_records
from engine.files.lookup import Lookup
from engine.files.products import ProductLookup, pair_records, product_layout, product_records, room_unit
from engine.files.records import Record
from engine.files.report import gathered
from engine.files.roads.tables import read_roads
from engine.files.sales.history import HISTORY_TABLES, history_parts
from engine.files.settings import GivenSettings
from engine.files.sheet import Findings, Sheet
from engine.files.sites import site_records, vehicle_records
from engine.files.units import goods_in
from engine.scenario import LaneCost, Listing, Problem, Product, Settings, Site, Vehicle, inputs_of, refuse
from engine.scenario.limits import MAX_PRODUCTS
from engine.scenario.product import RECORDS, UNIT_COUNTS
from engine.scenario.product_checks import size_faults
from engine.scenario.values import date_readings


def base_records(sheets: Mapping[str, Sheet], layout: Layout, findings: Findings) -> dict[str, list[Record]]:
    """Products, sites and vehicles. Where products have sizes, the other two count room, and not goods."""
    counted = demand_unit(sheets["demand"], findings) if "demand" in sheets else ""
    findings.goods = goods_in(counted) or goods_in(layout.units.get("demand", ""))
    listing = product_layout(sheets["products"], findings) if "products" in sheets else None
    products = product_records(listing, findings) if listing else []
    goods, sized = findings.goods, any(record.values.get("size", 1) != 1 for record in products)
    if listing and sized:
        findings.goods = room_unit(listing)
    by_weight = findings.goods is not None and findings.goods.kind == "weight"
    weighed = not by_weight and any(record.values.get("weight") for record in products)
    records = {"products": products, "sites": site_records(layout, findings), "vehicles": []}
    if "vehicles" in sheets:
        records["vehicles"] = vehicle_records(sheets["vehicles"], findings, weighed=weighed)
    if sized:
        findings.goods = goods
    return records


def scenario_parts(
    sheets: Mapping[str, Sheet], records: dict[str, list[Record]], settings: GivenSettings, findings: Findings
) -> dict[str, Any]:
    """The fields of the scenario. The rows of the assortment, the stock and the lanes join `records`."""
    sites = [Site(**record.values) for record in records["sites"]]
    if not sites:
        empty = Problem("The table has no rows. List the depot and the stores.", "sites")
        refuse(gathered(findings.errors) or [empty])
    products = [Product(**record.values) for record in records["products"]]
    if not products and any(problem.table == "products" for problem in findings.errors):
        refuse(gathered(findings.errors))  # Every row that names a product would only echo this.
    refuse(size_faults(len(products), len(sites), settings.values.get("days") or 1))
    lookup, named = Lookup.of_sites(sites), ProductLookup(products)

    def proper(text: str, known: Lookup = lookup) -> str:
        position = known.find(text) if text else None
        return text if position is None else known.ids[position]

    vehicles = (Vehicle(**record.values) for record in records["vehicles"])
    parts: dict[str, Any] = {
        "sites": [replace(s, supplied_by=proper(s.supplied_by)) if s.supplied_by else s for s in sites],
        "vehicles": [replace(vehicle, depot=proper(vehicle.depot)) for vehicle in vehicles],
        "products": products,
    }
    for table in ("assortment", "stock"):
        records[table] = pair_records(sheets[table], lookup, named, findings) if table in sheets else []
        parts[table] = [RECORDS[table](**record.values) for record in records[table]]
    if "lane_costs" in sheets:
        records["lane_costs"] = lane_records(sheets["lane_costs"], lookup, findings)
        parts["lane_costs"] = [LaneCost(**record.values) for record in records["lane_costs"]]
    demand = _read_demand(sheets.get("demand"), lookup, named, settings, findings)
    if demand.steady:
        _keep_steady(demand, parts)
    else:
        parts |= {"product_demand_table": demand.table, "demand_sd_table": demand.sd}
    parts |= _history(sheets, parts, findings)
    parts |= read_roads(sheets, lookup, settings.values, findings)
    settings.values["product"] = proper(settings.values.get("product", ""), named)
    return parts | {"settings": Settings(**settings.values)}


def _history(sheets: Mapping[str, Sheet], parts: dict[str, Any], findings: Findings) -> dict[str, Any]:
    """Sales, events and overrules, and the products that only the sales name."""
    if not sheets.keys() & set(HISTORY_TABLES):
        return {}
    sites, errors = parts["sites"], len(findings.errors)
    has_demand = "demand" in sheets or any(each.demand is not None for each in (*sites, *parts["assortment"]))
    found = history_parts(sheets, sites, parts["products"], findings)
    if findings.errors[errors:] and has_demand and not sheets["sites"].clean:
        # Such a folder was a whole scenario before sales were read, and a file beside it must not stop it now.
        faults, findings.errors[errors:] = findings.errors[errors:], []
        findings.warnings += [
            replace(each, message=f"{each.message} The table is left out.") for each in faults
        ]
        return {name: value for name, value in found.items() if name not in {each.table for each in faults}}
    sold = sorted({product for _, product in found["sales"].series}) if found["sales"] else []
    counted = parts["assortment"] or parts["stock"] or any(getattr(s, n) for s in sites for n in UNIT_COUNTS)
    if len(sold) > 1 and not parts["products"] and not has_demand:
        if counted or len(sold) > MAX_PRODUCTS:
            findings.note(
                "There is no products table, so a store's products are added up for the plan.", "sales"
            )
        else:
            findings.note("The products are those of the sales. Give each its price and shelf life.", "sales")
            found["products"] = [Product(each) for each in sold]
    return found


def _read_demand(
    sheet: Sheet | None, sites: Lookup, products: ProductLookup, given: GivenSettings, findings: Findings
) -> Demand:
    """The demand table. What it tells about dates goes into the settings."""
    settings, doubtful, demand = given.values, given.doubtful_start, Demand()
    if sheet is not None:
        readings = date_readings(doubtful[1]) if doubtful else [settings.get("start_date")]
        weekday = settings.get("first_weekday")
        demand = read_demand(sheet, sites, products, [date for date in readings if date], weekday, findings)
        settings["start_date"] = demand.days.start_date or settings.get("start_date")
        settings["first_weekday"] = demand.days.first_weekday or weekday
    if doubtful and not settings.get("start_date"):
        try:
            inputs_of(Settings)["start_date"].read(doubtful[1])
        except ValueError as error:
            findings.error(f"start_date: {error}", "settings", doubtful[0], "value")
    return demand


def _keep_steady(demand: Demand, parts: dict[str, Any]) -> None:
    """Figures that hold on every day go to the assortment; those of an only product with no row there, to the sites."""
    sites, rows, ids = parts["sites"], parts["assortment"], [each.id for each in parts["products"]] or [""]
    found = {(row.product or ids[0], row.site): at for at, row in enumerate(rows)}
    for name, table in (("demand", demand.table), ("demand_sd", demand.sd)):
        for (product, site, _), units in np.ndenumerate(table) if table is not None else ():
            pair = ids[product], sites[site].id
            if units != units:
                continue
            if pair not in found and len(ids) == 1:
                sites[site] = replace(sites[site], **{name: float(units)})
                continue
            if found.setdefault(pair, len(rows)) == len(rows):
                rows.append(Listing(pair[1], pair[0]))
            rows[found[pair]] = replace(rows[found[pair]], **{name: float(units)})
