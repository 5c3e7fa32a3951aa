"""Telling the product's outputs by their content, where no manifest lists them.

The first release wrote no manifest. The names here are that release's, and never grow.
"""

import io
import json
import re
import zipfile
from contextlib import suppress
from pathlib import Path

_SUBFOLDERS = ("franchise", "regular", "centralized", "vendor", "buyer", "safer")
_BEGINNINGS = {
    "route_sheet.csv": "day,route,depot,vehicle,stop,site,name,arrival,quantity,(unloading_starts|trimmed|interval),",
    "routes.csv": "(day,route,depot,vehicle,stops,load,capacity|route,depot,vehicle,interval,first_day,stops),",
    "stock.csv": "day,site,delivered,sold,lost,wasted,closing",
    "production.csv": "day,site,quantity(,production_day)?\r\n",
    "depot_stock.csv": "day,site,supplied,produced,shipped,closing\r\n",
    "stores.csv": "site,name,every_days,first_day,quantity,sold,lost,wasted,profit\r\n",
    "purchases.csv": "day,site,quantity,repeats_after_days\r\n",
    "shipments.csv": "day,from,to,quantity,trucks,truck_count,fill,",
    "design.csv": "site,name,role,open,supplied_by,reorder_point,order_quantity,throughput,",
    "cost_to_serve.csv": "site,name,depot,route,units,route_cost,store_cost,",
    "comparison.csv": "mode,feasible,revenue,cost,profit\r\n",
    "sweep.csv": "(.*,)?profit,cost,feasible,reason\r\n",
    "stress_runs.csv": "run,profit,cost,fill_rate,wasted\r\n",
    "stress_stores.csv": "site,name,demand,lost,wasted,fill_rate,chance_of_shortage\r\n",
    "driver_sheets.html": r'<!doctype html><html lang="en">(?s:.*) \{ break-(after|before): page',
    "routes.geojson": r'\{"type": "FeatureCollection", "features": \[.*"properties": \{"id": .*"role": ',
}


def unlisted_run(folder: Path) -> tuple[dict[str, bytes], list[str]]:
    """The files of the runs in a folder, and their subfolders. Without a summary or a sweep, it holds no run."""
    if not any(_own_file(folder / name) for name in ("summary.json", "sweep.csv")):
        return {}, []
    files = {name: _own_file(folder / name) for name in ("summary.json", "result.xlsx", *_BEGINNINGS)}
    return {name: data for name, data in files.items() if data}, list(_SUBFOLDERS)


def is_sweep_point(path: Path) -> bool:
    with suppress(OSError):
        named = re.fullmatch(r"[0-9a-f]{24}\.json", path.name)
        return bool(named) and path.read_bytes().startswith(b'{"results": [')
    return False


def _own_file(path: Path) -> bytes:
    """The file's content if it has the product's form, else nothing."""
    with suppress(OSError, ValueError, KeyError, TypeError, zipfile.BadZipFile):
        data = path.read_bytes()
        return data if _has_own_form(path.name, data) else b""
    return b""


def _has_own_form(name: str, data: bytes) -> bool:
    if name == "summary.json":
        keys = set(json.loads(data))
        return {"study", "mode"} <= keys and (
            "modes" in keys or {"profit_bound", "violation_details"} <= keys
        )
    if name == "result.xlsx":
        with zipfile.ZipFile(io.BytesIO(data)) as book:
            sheets = book.read("xl/workbook.xml")
            return b'name="summary"' in sheets and b"openpyxl" in book.read("docProps/core.xml")
    text = data.decode("utf-8-sig")
    return bool(re.match(_BEGINNINGS[name], text.replace(";", ",") if name.endswith(".csv") else text))
