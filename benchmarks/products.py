"""`auto` with several products: against proven optima, on the public instances, and as the range grows."""

import time
from collections.abc import Iterator

import engine
from benchmarks.delivery import timed
from benchmarks.harness import INSTANCES, Row, best_dimacs, gap, measure
from benchmarks.recipes import region, split_in_three, with_range
from engine.delivery.methods.auto.goods.encode import GoodsEncoding
from engine.delivery.methods.auto.searcher import Searcher
from engine.delivery.model.plan import Locks
from tests.delivery.product_cases import unlike_products

_SPLIT = [
    "S_abs3n35_4_H3",
    "S_abs3n35_2_L6",
    "S_abs3n50_5_L3",
    "L_abs3n50_3_H",
    "L_abs3n100_4_L",
    "L_abs3n100_5_H",
]


def small(quick: bool) -> Iterator[Row]:
    """Five stores, five days and three unlike products. The gap is in lost profit, over the cost without the goods."""
    for seed in range(100, 101 if quick else 106):
        found = engine.solve("delivery", unlike_products(seed), time_limit=5)
        proven = engine.solve("delivery", unlike_products(seed), method="exact", time_limit=30)
        cost = proven.cost - proven.costs["goods"]
        yield {
            "draw": seed,
            "feasible": found.feasible,
            "profit": round(found.profit, 2),
            "exact": round(proven.profit, 2),
            "proven": proven.optimal,
            "gap": gap(cost + proven.profit - found.profit, cost),
        }


def split(quick: bool) -> Iterator[Row]:
    known = best_dimacs()
    for name in _SPLIT[: 1 if quick else None] if known else ():
        scenario = split_in_three(engine.load(INSTANCES / "irp" / f"{name}.dat"))
        row = timed(scenario, "auto", 3 if quick else 30)
        yield {"instance": name} | row | {"gap": gap(row["cost"], known[name])}


def _microseconds_a_move(products: int, moves: int) -> float:
    searcher = Searcher(GoodsEncoding(with_range(region(100, 7), products), Locks()), [0])
    searcher.start(())
    began = time.perf_counter()
    searcher.anneal(moves, searcher.scales.visit / 20)
    return 1e6 * (time.perf_counter() - began) / moves


def growth(quick: bool) -> Iterator[Row]:
    for products in (3, 30, 300)[: 1 if quick else None]:
        measured = measure(_microseconds_a_move, products, 3_000)
        yield {"products": products, "microseconds_a_move": round(measured.value)} | measured.spent


SUITES = {
    "products-small": small,
    "products-split": split,
    "products-growth": growth,
}
