"""The five papers' own methods, over all their cases and ten seeds.

Every search is limited by generations or steps and has one core, so no result depends on the load. Two run side by
side. Each suite ends by printing its table for the manual.
"""

import multiprocessing
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any

import pandas as pd

from benchmarks.chain import BEST_KNOWN, mixed_chain
from benchmarks.harness import INSTANCES, ROOT, Row, best_known, gap
from benchmarks.network import read_prodhon
from benchmarks.recipes import park
from engine import load
from engine.scenario import Scenario, apply_overrides
from engine.solving import Budget, Result, Watch
from engine.studies import run_study
from engine.whatif.genetic_gaps import genetic_gaps
from engine.whatif.inputs import PRESETS
from engine.whatif.storage import size_storage
from engine.whatif.sweep import grid

SEEDS = 10
_MOVES = 100_000
"""For the delivery study's `auto`."""
_PARKS_WORST = 3.2
_LADDER = ((1, 1, 2), (1, 1, 3), (1, 1, 4), (1, 1, 5), (1, 2, 2), (1, 2, 3), (2, 2, 2), (2, 2, 3), (2, 4, 5))
"""Cross-docks, markets and days: the sizes of Dolgui's table VIII, and the whole of table I."""

Call = tuple[Any, ...]
"""A function that gives rows, and its arguments."""


def _rows_of(call: Call) -> list[Row]:
    return list(call[0](*call[1:]))


def _suite(calls: Callable[[bool], Iterable[Call]], table: Callable[[pd.DataFrame], pd.DataFrame]) -> Any:
    def suite(quick: bool) -> Iterator[Row]:
        rows = []
        with ProcessPoolExecutor(1 if quick else 2, multiprocessing.get_context("spawn")) as pool:
            for found in pool.map(_rows_of, calls(quick)):
                rows += found
                yield from found
        if rows:
            print(_markdown(table(pd.DataFrame(rows))), flush=True)

    return suite


def _markdown(table: pd.DataFrame) -> str:
    def cell(value: Any) -> str:
        return "" if pd.isna(value) else f"{value:,.2f}" if isinstance(value, float) else str(value)

    rows = [table.columns, ["---"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(cell, row))} |" for row in rows)


def _gaps(rows: pd.DataFrame, by: Sequence[str], gaps: Sequence[str] = ("gap",)) -> pd.DataFrame:
    """The runs, and each gap's mean and worst, for each group."""
    figures = {"runs": ("feasible", "size"), "feasible": ("feasible", "sum")}
    for name in gaps:
        figures |= {f"mean {name} (%)": (name, "mean"), f"worst {name} (%)": (name, "max")}
    return rows.groupby(list(by), sort=False).agg(**figures).reset_index()


def _solve(
    study: str, scenario: Scenario, method: str, iterations: int, seed: int = 0, mode: str | None = None
) -> Result:
    how: dict[str, Any] = {"mode": mode, "method": method, "seed": seed, "workers": 1}
    return run_study(study, scenario, budget=Budget(iterations=iterations), **how)[mode]


def _run(result: Result) -> Row:
    about = {"method": result.method, "seed": result.seed, "feasible": result.feasible}
    return about | {"profit": round(result.profit, 2), "seconds": round(result.seconds, 1)}


def _short(result: Result, profit: float) -> float:
    """Percent by which a plan's profit is below another, or its cost above."""
    return -gap(result.profit, profit) + 0.0


def _seeds(quick: bool) -> range:
    return range(1 if quick else SEEDS)


def _park(case: Row, seed: int) -> Iterator[Row]:
    """The paper's 100 generations."""
    result = _solve("delivery", park(case["stores"], case["days"], case["draw"]), "genetic", 100, seed)
    gaps = {"gap": _short(result, case["best_known"]), "gap to the bound": _short(result, case["bound"])}
    yield case | _run(result) | gaps


def _park_calls(quick: bool) -> list[Call]:
    """A case's best known plan is the better of `auto` and `exact` in the kept results of `delivery-park`."""
    kept = pd.read_csv(ROOT / "benchmarks" / "results" / "delivery-park.csv")
    kept["best_known"] = kept[["auto", "exact"]].max(axis="columns")
    cases = kept[["stores", "days", "draw", "best_known", "bound"]].to_dict("records")
    return [(_park, *run) for run in product(cases[: 1 if quick else None], _seeds(quick))]


def _park_table(rows: pd.DataFrame) -> pd.DataFrame:
    rows = pd.concat(
        [rows, rows.assign(stores="all", days="all", draw=rows.groupby(["stores", "days", "draw"]).ngroup())]
    )
    means = rows.groupby(["stores", "days", "draw"], sort=False)["gap"].mean()
    over = (means > _PARKS_WORST).groupby(level=["stores", "days"], sort=False).sum().tolist()
    return _gaps(rows, ["stores", "days"], ["gap", "gap to the bound"]).assign(
        **{f"cases with a mean above {_PARKS_WORST}%": over}
    )


def _figure_3(scenario: Scenario, generations: int, moves: int) -> Iterator[Row]:
    for each in genetic_gaps(
        scenario, Budget(iterations=generations), Budget(iterations=moves), watch=Watch()
    ):
        point = {"figure": "3", "input": each.key, "value": f"{each.change:+g}%"}
        yield point | {"auto": each.auto, "genetic": each.genetic, "gap": each.percent}


def _figure_4(scenario: Scenario, moves: int) -> Iterator[Row]:
    """Both curves by `auto`, and then the storage that is chosen store by store."""
    for preset in (preset for preset in PRESETS if "figure 4" in preset.title):
        for changes in grid(scenario, preset.axes(scenario)):
            result = _solve("delivery", changed := apply_overrides(scenario, changes), "auto", moves)
            truck, store = changed.fleet[0], changed.sites[1]
            value = (
                f"{truck.count} x {truck.capacity:g}"
                if changes.keys() - preset.keys
                else f"{store.storage_capacity:.0f}"
            )
            yield {"figure": "4", "input": preset.keys[0], "value": value, "auto": result.profit}
    sized = size_storage(
        _solve("delivery", scenario, "auto", moves), {}, Budget(iterations=moves), watch=Watch(), workers=1
    )
    value = f"by store, {min(sized.sizes.values()):g} to {max(sized.sizes.values()):g}"
    yield {"figure": "4", "input": "store.storage_capacity", "value": value, "auto": sized.best.profit}


def _figure_calls(quick: bool) -> list[Call]:
    """On the paper's base case: the first draw of 12 stores and 9 days."""
    scenario, generations, moves = (park(6, 3, 1), 2, 500) if quick else (park(12, 9, 1), 100, _MOVES)
    return [(_figure_3, scenario, generations, moves), (_figure_4, scenario, moves)]


def _jia(method: str, iterations: int, seed: int) -> Iterator[Row]:
    """The gap is to the best known cost with whole days of demand, which is all that `tabu` delivers."""
    result = _solve("delivery", load("bakery"), method, iterations, seed)
    yield _run(result) | {"gap": gap(result.cost, 7503.56)}


def _jia_calls(quick: bool) -> list[Call]:
    limits = {"tabu": 50 if quick else 1000, "auto": _MOVES}
    return [(_jia, *limit, seed) for limit, seed in product(limits.items(), _seeds(quick))]


def rung(docks: int, markets: int, days: int) -> Scenario:
    """The first cross-docks, markets and days of `crossdock_markets`."""
    scenario = load("crossdock_markets")
    shut = [*scenario.active("crossdock")[docks:], *scenario.active("store")[markets:]]
    closed = {f"site[{scenario.sites[at].id}].status": "closed" for at in shut}
    return apply_overrides(scenario, {"days": days, **closed})


def _dolgui(size: tuple[int, int, int], method: str, seeds: range) -> Iterator[Row]:
    """The paper's 175 generations, against the optimum."""
    scenario = rung(*size)
    best = _solve("crossdock", scenario, "auto", 100_000, mode="centralized")
    case = {"size": "x".join(map(str, (1, *size))), "optimum": round(best.cost, 2), "proven": best.optimal}
    for seed in seeds:
        result = _solve("crossdock", scenario, method, 175, seed, "centralized")
        yield case | _run(result) | {"gap": gap(result.cost, best.cost)}


def _dolgui_calls(quick: bool) -> list[Call]:
    cases = product(_LADDER[: 1 if quick else None], ("genetic", "plain-genetic"))
    return [(_dolgui, *case, _seeds(quick)) for case in cases]


def _liao(case: str, seed: int) -> Iterator[Row]:
    """Both algorithms end by the paper's own rules, before these generations. `auto` finds the best known profits."""
    changes, *best = BEST_KNOWN[case]
    for mode, profit in zip(("franchise", "regular"), best, strict=True):
        result = _solve("chain", apply_overrides(load("farm_produce"), changes), "genetic", 1000, seed, mode)
        yield (
            {"case": case, "mode": mode}
            | _run(result)
            | {"best_known": profit, "gap": _short(result, profit)}
        )


def _liao_calls(quick: bool) -> list[Call]:
    cases = [case for case in BEST_KNOWN if "stagger" not in case][: 1 if quick else None]
    return [(_liao, *run) for run in product(cases, _seeds(quick))]


def _evolution(stores: int, seeds: range) -> Iterator[Row]:
    """An owned chain after one generation of the upper layer and after thirty, against `auto`."""
    scenario = mixed_chain(stores)
    best = _solve("chain", scenario, "auto", 2000, mode="regular").profit
    for generations, seed in product((1, 30), seeds):
        result = _solve("chain", scenario, "genetic", generations, seed, "regular")
        case = {"stores": stores, "generations": generations}
        yield case | _run(result) | {"auto": round(best, 2), "gap": _short(result, best)}


def _evolution_calls(quick: bool) -> list[Call]:
    return [(_evolution, 12, _seeds(quick)[half::2]) for half in range(1 if quick else 2)]


def _ma(name: str, best: float, seed: int) -> Iterator[Row]:
    """The loop ends by itself. The gap is to the best known cost."""
    result = _solve("network", read_prodhon(INSTANCES / "lrp" / f"{name}.dat"), "iterative", 200, seed)
    rounds = result.details["rounds"]
    first = {"first round's gap": gap(rounds[0]["cost"], best), "rounds": len(rounds)}
    yield {"instance": name} | _run(result) | {"best_known": best, "gap": gap(result.cost, best)} | first


def _ma_calls(quick: bool) -> list[Call]:
    cases = list(best_known("lrp").items())[: 1 if quick else None]
    return [(_ma, *case, seed) for case, seed in product(reversed(cases), _seeds(quick))]


def _ma_table(rows: pd.DataFrame) -> pd.DataFrame:
    both = pd.concat([rows[::-1], rows.assign(instance="all")])
    return _gaps(both, ["instance"], ["gap", "first round's gap"])


SUITES = {
    "paper-park": _suite(_park_calls, _park_table),
    "paper-park-figures": _suite(_figure_calls, lambda rows: rows),
    "paper-jia": _suite(_jia_calls, lambda rows: _gaps(rows, ["method"])),
    "paper-dolgui": _suite(_dolgui_calls, lambda rows: _gaps(rows, ["size", "optimum", "proven", "method"])),
    "paper-liao": _suite(_liao_calls, lambda rows: _gaps(rows, ["case", "mode"])),
    "paper-liao-evolution": _suite(_evolution_calls, lambda rows: _gaps(rows, ["stores", "generations"])),
    "paper-ma": _suite(_ma_calls, _ma_table),
}
