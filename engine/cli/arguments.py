"""The commands and their flags."""

import argparse
from importlib.metadata import version
from pathlib import Path
from typing import Any

from engine.cli.terminal import EXIT_STATUSES
from engine.service import STUDIES, find_study

_SCENARIO = "a folder of CSV files, a zip, a workbook, a benchmark instance, or a sample's name"
_PLAN = "an output folder, or a route or shipment sheet"


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="freshroute",
        description="Plan the distribution of fresh goods. With no command, open the dashboard.",
        epilog=EXIT_STATUSES,
    )
    top.add_argument("--port", type=int, help="the dashboard's port (the first free one from 8501)")
    top.add_argument("--no-browser", action="store_true", help="do not open a browser")
    top.add_argument("--version", action="version", version=version("freshroute"))
    top.set_defaults(run="serve:serve")
    commands = top.add_subparsers(title="commands", metavar="COMMAND")

    check = commands.add_parser("check", help="show how the input is read, and list every problem")
    _scenario_arguments(check)
    check.set_defaults(run="inputs:check")

    _forecast_command(commands)
    _backtest_command(commands)
    _roads_command(commands)

    prepare = commands.add_parser("prepare", help="compile the searches now, so that no first run waits")
    prepare.set_defaults(run="serve:prepare")

    solve = _study_command(commands, "solve", "search for a plan", "plans:solve")
    _search_flags(solve)
    solve.add_argument("--start", metavar="PLAN", help=f"for delivery: search from this plan, {_PLAN}")
    solve.add_argument(
        "--frozen-days", type=int, default=0, metavar="N", help="keep the first days of --start as they are"
    )
    audit = _study_command(commands, "audit", "cost a plan made elsewhere", "plans:audit")
    audit.add_argument("plan", metavar="PLAN", help=_PLAN)
    for command in (solve, audit):
        command.add_argument("--workbook", action="store_true", help="also write result.xlsx")
        command.add_argument(
            "--report", action="store_true", help="also write report.html, to hand on or print"
        )
        command.add_argument(
            "--server", metavar="URL", help="draw the routes along the roads of this OSRM server"
        )

    _roll_command(commands)

    sweep = _study_command(commands, "sweep", "solve over a range of one input or more", "whatif:sweep")
    sweep.add_argument(
        "--vary",
        action="extend",
        nargs="+",
        required=True,
        metavar="KEY=LOW:HIGH:STEPS",
        help="an input and its range, as in price=8:12:5 or store.demand=-20%%:+20%%:5",
    )
    sweep.add_argument("--scheduler", metavar="ADDRESS", help="run the points on this Dask cluster")
    _search_flags(sweep, seconds="seconds of search for each point (3)")

    stress = _study_command(commands, "stress", "replay a plan under random demand", "whatif:stress")
    stress.add_argument("plan", metavar="PLAN", help=_PLAN)
    stress.add_argument("--runs", type=int, default=1000, metavar="N", help="draws of demand (1000)")
    stress.add_argument("--seed", type=int, default=0, metavar="N", help="the seed of the draws (0)")
    stress.add_argument(
        "--spread",
        default="20%",
        metavar="SHARE",
        help="the standard deviation of demand, as a share of it, for stores without demand_sd (20%%)",
    )
    stress.add_argument(
        "--fill-rate",
        metavar="SHARE",
        help="for delivery: also plan the safety stock that reaches this, as in 99%%",
    )
    return top


def _scenario_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("scenario", metavar="SCENARIO", help=_SCENARIO)
    command.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="'HEADER=input'",
        help="say what a column or a file holds, as in 'Kd-Nr=id', 'sites:Load=demand (per week)', "
        "'Notes=ignore' or 'export.csv=sites'; may be repeated",
    )


def _forecast_command(commands: Any) -> None:
    purpose = "forecast demand from past sales"
    command = commands.add_parser("forecast", help=purpose, description=purpose.capitalize() + ".")
    _scenario_arguments(command)
    command.add_argument("--days", type=int, metavar="N", help="days to forecast (those of the plan, or 7)")
    command.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the outputs")
    command.add_argument(
        "--european", action="store_true", help="write CSV with semicolons and decimal commas"
    )
    command.set_defaults(run="forecast:forecast")


def _backtest_command(commands: Any) -> None:
    purpose = "live through past sales, against the planner's rule"
    command = commands.add_parser("backtest", help=purpose, description=purpose.capitalize() + ".")
    _scenario_arguments(command)
    command.add_argument(
        "--from",
        dest="firsts",
        action="append",
        required=True,
        metavar="DATE",
        help="the first day, as in 2026-09-07; may be repeated, for several periods",
    )
    command.add_argument("--days", type=int, required=True, metavar="N", help="the days to live through")
    _output_flags(command)
    command.add_argument(
        "--margins",
        action="append",
        metavar="ONE_DAY,LONGER",
        help="the rule's margins for goods that keep one day and for the rest (10%%,25%%); may be repeated",
    )
    command.add_argument("--scheduler", metavar="ADDRESS", help="run the nights on this Dask cluster")
    _limit_flags(command, "seconds of search for each night and side (2)")
    _set_flag(command)
    command.set_defaults(run="backtest:backtest")


def _roads_command(commands: Any) -> None:
    purpose = "write the scenario with the distances and travel times of real roads"
    command = commands.add_parser("roads", help=purpose, description=purpose.capitalize() + ".")
    _scenario_arguments(command)
    source = command.add_mutually_exclusive_group(required=True)
    source.add_argument("--map", metavar="FILE.osm.pbf", help="an OpenStreetMap extract; nothing is sent")
    source.add_argument("--server", metavar="URL", help="an OSRM server, which is sent the sites' positions")
    command.add_argument(
        "--nominatim",
        metavar="URL",
        help="a Nominatim server, which is sent the addresses that lack a position",
    )
    command.add_argument(
        "--truck-factor", type=float, default=1.0, metavar="F", help="a truck's driving time over a car's (1)"
    )
    command.add_argument("--refresh", action="store_true", help="do not use drives that were measured before")
    _output_flags(command)
    command.set_defaults(run="roads:roads")


def _roll_command(commands: Any) -> None:
    purpose = "write the scenario as it stands some days later, and the rest of its delivery plan"
    command = commands.add_parser("roll", help=purpose, description=purpose.capitalize() + ".")
    _scenario_arguments(command)
    command.add_argument("plan", metavar="PLAN", help="an output folder, or a route sheet")
    command.add_argument("--days", type=int, required=True, metavar="K", help="the days that have passed")
    command.add_argument("--sales", metavar="FILE", help="what was sold on those days (the planned demand)")
    command.add_argument("--counts", metavar="FILE", help="the stock that was counted after them")
    _output_flags(command)
    _set_flag(command)
    command.set_defaults(run="rolling:roll")


def _set_flag(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="KEY=VALUE",
        help="change an input, as in price=12, store.demand=+10%% or vehicles.count=4",
    )


def _output_flags(command: argparse.ArgumentParser) -> None:
    # `--o` is spelt out, or `--option` would make that short form ambiguous.
    command.add_argument(
        "--out", "--o", type=Path, required=True, metavar="DIR", help="the folder for the outputs"
    )
    command.add_argument(
        "--european", action="store_true", help="write CSV with semicolons and decimal commas"
    )


def _study_command(commands: Any, name: str, purpose: str, run: str) -> argparse.ArgumentParser:
    command = commands.add_parser(name, help=purpose, description=purpose.capitalize() + ".")
    modes = "; ".join(
        f"{study.name}: {', '.join(study.modes)}" for study in map(find_study, STUDIES) if study.modes
    )
    command.add_argument("study", metavar="STUDY", help=", ".join(STUDIES))
    _scenario_arguments(command)
    _output_flags(command)
    command.add_argument("--mode", metavar="M", help=modes)
    _set_flag(command)
    command.set_defaults(run=run)
    return command


def _search_flags(command: argparse.ArgumentParser, seconds: str = "seconds of search (10)") -> None:
    methods = "; ".join(f"{study.name}: {', '.join(study.methods)}" for study in map(find_study, STUDIES))
    command.add_argument("--method", default="auto", metavar="M", help=methods)
    command.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="an option of the method, such as population=20; give the flag once for each",
    )
    _limit_flags(command, seconds)


def _limit_flags(command: argparse.ArgumentParser, seconds: str) -> None:
    limit = command.add_mutually_exclusive_group()
    limit.add_argument("--time-limit", type=float, metavar="S", help=seconds)
    limit.add_argument(
        "--iterations", type=int, metavar="N", help="a limit that gives the same plan every time"
    )
    command.add_argument("--seed", type=int, default=0, metavar="N", help="the seed of the search (0)")
    command.add_argument("--workers", type=int, metavar="N", help="cores to use (all)")
