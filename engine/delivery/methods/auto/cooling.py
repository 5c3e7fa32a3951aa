"""What changes from the start of an annealing to its end."""

import math
from dataclasses import dataclass
from typing import Self

from engine.delivery.methods.auto.scales import Scales
from engine.delivery.methods.auto.searcher import Searcher
from engine.solving import Run

LOOSE, TIGHT, LOOSE_UNTIL = 0.5, 3.0, 0.7
"""With cheap overloads, a unit too many on a truck costs at most LOOSE, then up to TIGHT, times a unit's transport.

That lets stores gather on few routes and few days, which a search among feasible plans rarely reaches.
"""
DEAR, DEAR_UNTIL = 5.0, 0.5
"""With dear stock, holding starts so many times as dear, and is true again at this share of the way.

While routes are still poor, visits look dear, so stores are filled early. Once the trucks are full, no small move puts
those loads off again. The way from daily deliveries to fewer visits stays open.
"""
FIRM, FIRM_A_ROUTE = 1.25, 4.0
"""In a firm cooling, a unit too many costs at least so many times a unit's transport. A route's stops share the second.

Among many full trucks, a penalty that dips below that empties whole routes into their neighbours, and mending them
takes longer than the search has. The shorter the routes, the sooner that happens.
"""
NARROW = 0.75
"""The least share of its moves that are narrow."""
FIRM_HOT, RISE, FIRM_COLD = 0.33, 0.4, 0.02
"""Its temperatures, as shares of a leg's cost.

The first is for 100 moves a visit, and rises by this power of them. It also rises with the root of a route's stops, as
long routes set early.
"""
SMOOTH_UNTIL = 0.8
"""Until this share of the way, fewer days at the peak earn a rebate on the lease: see `trucks.py`."""
WARM_HEAT = 0.5
_BATCH = 200


@dataclass(frozen=True)
class Cooling:
    """Temperatures are in money. With `unit`, the cost of a unit's transport, overloads start cheap."""

    hot: float
    cold: float
    unit: float = math.inf
    least_fine: float = 0.0
    narrow: float = 0.0
    dear_stock: bool = False

    @classmethod
    def firm(cls, scales: Scales, moves_a_visit: float, *, dear_stock: bool, heat: float = 1.0) -> Self:
        """No hotter than its moves can cool again. A plan that is good already needs less `heat`."""
        hot = max(heat * FIRM_HOT * math.sqrt(scales.stops) * (moves_a_visit / 100) ** RISE, FIRM_COLD)
        fine = FIRM + FIRM_A_ROUTE / scales.stops
        return cls(
            hot * scales.leg, FIRM_COLD * scales.leg, least_fine=fine, narrow=NARROW, dear_stock=dear_stock
        )

    def begin(self, searcher: Searcher) -> None:
        searcher.price_overloads(self.least_fine)

    def anneal(self, searcher: Searcher, run: Run, done: float) -> int:
        """One batch of moves, at this share of the way. Gives their number."""
        moves = min(_BATCH, -(-(run.budget.iterations or 100 * _BATCH) // 100))
        searcher.anneal(
            moves,
            self.hot * (self.cold / self.hot) ** done,
            self.unit * LOOSE * (TIGHT / LOOSE) ** (done / LOOSE_UNTIL) if done < LOOSE_UNTIL else math.inf,
            DEAR ** max(1 - done / DEAR_UNTIL, 0.0) if self.dear_stock else 1.0,
            min(2 * max(1 - done / SMOOTH_UNTIL, 0.0), 1.0),
            self.narrow,
        )
        return moves
