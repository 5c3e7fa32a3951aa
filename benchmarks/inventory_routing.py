"""`auto` on the public instances, beside what a user would do instead."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import engine
from benchmarks.delivery import timed
from benchmarks.harness import INSTANCES, Row, best_dimacs, best_known, gap
from benchmarks.recipes import long_routes
from benchmarks.rivals import rival
from engine.delivery.methods.exact import size_problem

_SMALL = [
    f"S_abs3n{stores}_{2 + at % 4}_{kind}"
    for at, (kind, stores) in enumerate(product(("H3", "L3", "H6", "L6"), (5, 15, 25, 35, 50)))
]
_LARGE = [
    f"L_abs3n{n}_{trucks}_{kind}"
    for n in (50, 100, 200)
    for trucks, kind in ((2, "L"), (3, "H"), (4, "L"), (5, "H"))
]
_SHORT_LIMITS = {"S": (0.3, 1, 3), "L": (1, 3, 10)}


def _path(name: str) -> Path:
    return INSTANCES / "irp" / f"{name}.dat"


def _with_gap(name: str, row: Row, known: dict[str, float]) -> Row:
    return {"instance": name} | row | {"gap": gap(row["cost"], known[name]) if row["feasible"] else None}


def _contest(path: Path, seconds: float) -> Iterator[Row]:
    """The papers' methods use one core each, so they run side by side."""
    yield timed(path, "auto", seconds)
    with ThreadPoolExecutor(2) as pool:
        yield from pool.map(partial(timed, path, seconds=seconds), ("genetic", "tabu"))
    yield rival(path, "rule", seconds)
    if not size_problem(engine.load(path)):
        yield rival(path, "milp", seconds)


def _dimacs(names: list[str], seconds: float) -> Iterator[Row]:
    known = best_dimacs()
    for name in names if known else ():
        yield from (_with_gap(name, row, known) for row in _contest(_path(name), seconds))


def curve(quick: bool) -> Iterator[Row]:
    """Separate runs with shorter limits: the search cools to suit its limit."""
    known = best_dimacs()
    for name in (_SMALL[:1] if quick else _SMALL + _LARGE) if known else ():
        for seconds in _SHORT_LIMITS[name[0]]:
            yield _with_gap(name, timed(_path(name), "auto", seconds), known)


def _against_pyvrp(path: Path, seconds: float) -> list[Row]:
    """PyVRP uses one core, so two seeds run side by side."""
    rows = [timed(path, "auto", seconds)]
    with ThreadPoolExecutor(2) as pool:
        return [*rows, *pool.map(partial(rival, path, "pyvrp", seconds), (0, 1))]


def routing(quick: bool) -> Iterator[Row]:
    """One-day scenarios against PyVRP itself."""
    known = best_known("cvrp")
    for name in list(known)[1:2] if quick else known:
        rows = _against_pyvrp(INSTANCES / "cvrp" / f"{name}.vrp", 3 if quick else 60)
        yield from (_with_gap(name, row, known) for row in rows)


def routing_large(quick: bool) -> Iterator[Row]:
    """Thousands of stores. The made-up instance with long routes has no known value, so a long search stands in."""
    known, seconds = best_known("cvrp_large"), 3 if quick else 60
    for name in known:
        rows = _against_pyvrp(INSTANCES / "cvrp_large" / f"{name}.vrp", seconds)
        yield from (_with_gap(name, row, known) for row in rows)
    if not quick:
        with tempfile.TemporaryDirectory() as folder:
            path = long_routes(Path(folder, "long-routes.vrp"), 4000, seed=7)
            rows = [*_against_pyvrp(path, seconds), timed(path, "auto", 10 * seconds)]
        yield from (_with_gap(path.stem, row, {path.stem: rows[-1]["cost"]}) for row in rows)


def several_trips(quick: bool) -> Iterator[Row]:
    """Several trips a truck, with windows and release times. The best known values are proven."""
    known = best_known("multitrip")
    for name in list(known)[1:2] if quick else known:
        path = INSTANCES / "multitrip" / f"{name}.vrp"
        seconds = 3 if quick else 0.3 * len(engine.load(path).active("store"))
        yield from (_with_gap(name, row, known) for row in _against_pyvrp(path, seconds))


def solomon(quick: bool) -> Iterator[Row]:
    """Published values differ by rounding and objective, so the gap is to the better of PyVRP's two runs."""
    for path in sorted((INSTANCES / "solomon").glob("*.txt"))[: 1 if quick else None]:
        rows = _against_pyvrp(path, 2 if quick else 10)
        best = {path.stem: min(row["cost"] for row in rows[1:] if row["feasible"])}
        yield from (_with_gap(path.stem, row, best) for row in rows)


SUITES = {
    "dimacs-small": lambda quick: _dimacs(_SMALL[1:2], 2) if quick else _dimacs(_SMALL, 10),
    "dimacs-large": lambda quick: _dimacs(_LARGE[6:7], 5) if quick else _dimacs(_LARGE, 60),
    "dimacs-curve": curve,
    "routing": routing,
    "routing-large": routing_large,
    "several-trips": several_trips,
    "solomon": solomon,
}
