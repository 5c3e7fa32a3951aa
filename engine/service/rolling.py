"""Rolling forward and searching from a plan, for the command line."""

from engine.delivery.study import Plan
from engine.files.tables import tables_of
from engine.files.writing import csv_files
from engine.outputs import json_bytes, result_files
from engine.replanning import Rolled, replan, roll_forward, start_of
from engine.studies import cost_plan

__all__ = ["replan", "roll_forward", "rolled_files", "start_of"]


def rolled_files(rolled: Rolled, *, european: bool = False) -> dict[str, bytes]:
    """The folders `scenario` and `plan`."""
    if rolled.plan:
        plan = result_files(rolled.plan, european=european)
    else:
        empty = result_files(cost_plan("delivery", rolled.scenario, Plan()), european=european)
        plan = {name: empty[name] for name in ("route_sheet.csv", "loads.csv")}
        plan["summary.json"] = json_bytes({"study": "delivery", "method": "rolled", "days": 0})
    folders = {"scenario": csv_files(tables_of(rolled.scenario), european=european), "plan": plan}
    return {f"{folder}/{name}": data for folder, files in folders.items() for name, data in files.items()}
