"""Plans that beat a best known DIMACS value, kept in `benchmarks/records/` in the challenge's solution format."""

from pathlib import Path

from benchmarks.harness import ROOT, best_dimacs, hardware
from engine.solving.result import Result

RECORDS = ROOT / "benchmarks" / "records"


def keep_if_record(instance: Path, result: Result) -> None:
    if instance.parent.name != "irp" or not result.feasible:
        return
    path = RECORDS / f"out_{instance.stem}.txt"
    to_beat = float(path.read_text().splitlines()[-3]) if path.exists() else best_dimacs()[instance.stem]
    if result.cost < to_beat - 0.005:
        RECORDS.mkdir(exist_ok=True)
        path.write_text(_solution_text(result))


def _solution_text(result: Result) -> str:
    """Each truck's route on each day; then driving, the stores' and the depot's holding, the total, and the run."""
    [truck], lines = result.scenario.fleet, []
    for day in range(1, result.scenario.days + 1):
        routes = [route.stops for route in result.plan.routes if route.day == day]
        lines.append(f"Day {day}")
        for number, stops in enumerate(routes + [()] * (int(truck.fleet_size) - len(routes)), 1):
            calls = "".join(f"{stop.site} ( {stop.quantity:.0f} ) - " for stop in stops)
            lines.append(f"Route {number}: 0 - {calls}0")
    amounts = result.costs["store_holding"], result.costs["depot_holding"], result.cost
    lines += [f"{result.costs['driving']:.0f}", *(f"{amount:.2f}" for amount in amounts)]
    return "\n".join([*lines, hardware(), f"{result.seconds:.1f}", ""])
