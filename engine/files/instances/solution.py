"""A VRPLIB solution, as the route sheet of its instance."""

from pathlib import Path

from vrplib.parse import parse_solution  # type: ignore[import-untyped]

from engine.files.sheet import Findings, Rows, Sheet
from engine.files.source import Files
from engine.files.text import decode
from engine.scenario import InputError, Problem, Scenario


def is_solution(files: Files) -> bool:
    return len(files) == 1 and Path(next(iter(files))).suffix.lower() == ".sol"


def solution_sheet(scenario: Scenario, files: Files, findings: Findings) -> Sheet:
    """The routes of day 1. A solution counts the nodes from 0, and every customer gets its demand.

    Each of its routes is one truck's day, in which a depot is a reload.
    """
    [(name, data)] = files.items()
    text = decode(data, name, findings).replace("\t", " ").replace("route", "Route").replace("ROUTE", "Route")
    try:
        stated = parse_solution(text)
    except (ValueError, IndexError):
        stated = {"routes": []}
    routes = stated.pop("routes")
    if not routes or not isinstance(routes, list):
        raise InputError([Problem("A solution has a line such as 'Route #1: 3 1 2' for each route.", name)])
    reloads = any(vehicle.max_trips > 1 for vehicle in scenario.fleet)
    rows: Rows = [["day", "route", "site", "quantity", *["truck"] * reloads]]
    trip = 0
    for number, route in enumerate(routes, 1):
        trip += 1
        for node in route:
            if not 0 <= node < len(scenario.sites):
                message = (
                    f"Route {number} visits {node}, and the nodes count from 0 to {len(scenario.sites) - 1}."
                )
                raise InputError([Problem(message, name)])
            if scenario.sites[node].role != "depot":
                rows.append(
                    [
                        1,
                        trip,
                        scenario.sites[node].id,
                        scenario.demand.item(node, 0),
                        *[f"#{number}"] * reloads,
                    ]
                )
            elif reloads:
                trip += 1
            else:
                message = f"Route {number} reloads at a depot ({node}), and no truck may. Raise max_trips."
                raise InputError([Problem(message, name)])
    if stated:
        said = ", ".join(f"{key} {value}" for key, value in stated.items())
        findings.warn(f"The file itself states: {said[:200]}.", name)
    return Sheet("route_sheet", rows)
