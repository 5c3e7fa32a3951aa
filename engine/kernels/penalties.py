"""Adaptive penalties for soft limits, as in Vidal's hybrid genetic search.

A search may break a limit at the cost of a `weight` for each unit. The weight rises while too few of its solutions
keep the limit, and falls while enough do.
"""

from typing import Any

import numpy as np

from engine.kernels.compiled import inlined

Penalties = Any
"""A record array, with a row for each limit."""

_PENALTY = np.dtype(
    [(name, np.float64) for name in ("weight", "least", "most", "target", "rise", "steep_rise")]
    + [(name, np.int32) for name in ("period", "steps", "feasible")],
    align=True,
)
_FALL = 0.9


def new_penalties(
    weights: Any,
    *,
    least: Any,
    most: Any,
    target: Any,
    period: int,
    rise: float,
    steep_rise: float | None = None,
) -> Penalties:
    """One for each of the `weights`. `least`, `most` and `target` have one value, or one for each.

    `target` is the share of steps that should keep the limit. After each `period` of steps that misses it, the
    weight is multiplied by `rise`, or by `steep_rise` if no step at all kept the limit.
    """
    penalties = np.zeros(len(weights), _PENALTY)
    penalties["weight"], penalties["least"], penalties["most"] = weights, least, most
    penalties["target"], penalties["period"] = target, period
    penalties["rise"], penalties["steep_rise"] = rise, steep_rise or rise
    return penalties


@inlined
def register(penalty: Any, feasible: bool) -> bool:
    """Count a step that ended with the limit kept or broken. Says whether the weight was then adapted."""
    penalty.steps += 1
    penalty.feasible += feasible
    if penalty.steps < penalty.period:
        return False
    rise = penalty.rise if penalty.feasible else penalty.steep_rise
    factor = rise if penalty.feasible < penalty.target * penalty.period else _FALL
    penalty.weight = min(max(penalty.weight * factor, penalty.least), penalty.most)
    penalty.steps = penalty.feasible = 0
    return True
