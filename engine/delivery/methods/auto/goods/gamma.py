"""Gamma-distributed demand, given by its mean and variance."""

import math

from engine.kernels.compiled import kernel

_NORMAL_ENOUGH = 200.0
"""From this shape on, the cube root is taken as normal (Wilson and Hilferty, 1931)."""
_PRECISION, _MOST_TERMS = 1e-7, 400


@kernel
def shortage(mean: float, variance: float, stock: float) -> tuple[float, float]:
    """The demand that is expected to go unmet, and the chance that any does."""
    if stock <= 0:
        return mean - stock, 1.0
    if mean <= 0 or variance <= 1e-12 * mean * mean:
        return max(mean - stock, 0.0), 1.0 * (mean > stock)
    shape, ratio = mean * mean / variance, stock * mean / variance
    height = math.exp(shape * math.log(ratio) - ratio - math.lgamma(shape))
    if shape > _NORMAL_ENOUGH:
        score = ((ratio / shape) ** (1 / 3) - 1 + 1 / (9 * shape)) * 3 * math.sqrt(shape)
        chance = math.erfc(score / math.sqrt(2)) / 2
    elif ratio < shape + 1:  # The power series of the lower incomplete gamma function.
        term = total = 1 / shape
        for number in range(1, _MOST_TERMS):
            term *= ratio / (shape + number)
            total += term
            if term < _PRECISION * total:
                break
        chance = 1 - height * total
    else:  # Legendre's continued fraction of the upper one, by the recurrence of its convergents.
        top, last_top, last_bottom = 1 / (ratio + 1 - shape), 0.0, 1 / (ratio + 1 - shape)
        for number in range(1, _MOST_TERMS):
            factor, offset = number * (shape - number), ratio + 2 * number + 1 - shape
            scale = 1 / (offset + factor * last_bottom)
            top, last_top, last_bottom = (offset * top + factor * last_top) * scale, top * scale, scale
            if abs(top - last_top / last_bottom) < _PRECISION * top:
                break
        chance = height * top
    return max((mean - stock) * chance + height * variance / mean, 0.0), chance
