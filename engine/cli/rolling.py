"""`roll`."""

import argparse
import sys
from pathlib import Path

from engine.cli.inputs import forecast_in_view, open_scenario
from engine.scenario import InputError
from engine.scenario.values import amount_text
from engine.service.commands import Findings, write_run
from engine.service.rolling import roll_forward, rolled_files


def roll(given: argparse.Namespace) -> int:
    own = {
        name: [each for each in given.column if each.lower().startswith(f"{name}:")]
        for name in ("sales", "counts")
    }
    chosen = [each for name, choices in own.items() if getattr(given, name) for each in choices]
    given.column = [each for each in given.column if each not in chosen]
    scenario = open_scenario(given)
    if given.out.is_dir() and Path(given.plan).is_dir() and given.out.samefile(given.plan):
        raise InputError("--out is the plan's own folder. Give the outputs a folder of their own.")
    findings = Findings(choices={key: name for key, _, name in (each.rpartition("=") for each in chosen)})
    rolled = roll_forward(
        scenario, given.plan, given.days, given.sales, given.counts, findings, forecast_in_view
    )
    write_run(given.out, rolled_files(rolled, european=given.european))
    for kind, remarks in (("note", findings.notes), ("warning", rolled.warnings)):
        for remark in remarks:
            print(f"{kind}: {remark}", file=sys.stderr)
    later = rolled.scenario
    stock = later.goods.initial_stock[:, later.active("store")].sum()
    start = ", ".join(map(str, filter(None, [later.weekday(0), later.date(0)])))
    print(f"The scenario now starts on {start}, with {amount_text(round(stock, 2))} units in the stores.")
    print(f"The old plan covers {rolled.plan.scenario.days if rolled.plan else 0} of its {later.days} days.")
    print(f"Written to {given.out}")
    return 0
