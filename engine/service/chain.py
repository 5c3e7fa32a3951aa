"""The chain study's own analysis: each party's profit at every wholesale price."""

from dataclasses import asdict
from functools import partial
from typing import Any

from engine.chain.study import (
    FRANCHISE,
    REGULAR,
    ChainAccounts,
    Change,
    PriceCurve,
    PricePoint,
    every,
    has_terms,
    missing_for_franchise,
    price_curve,
    royalty_curve,
)
from engine.service.analyses import Analysis, digest
from engine.solving import Budget, Result

__all__ = [
    "FRANCHISE",
    "REGULAR",
    "ChainAccounts",
    "PriceCurve",
    "PricePoint",
    "every",
    "has_terms",
    "missing_for_franchise",
    "prices",
    "royalty_curve",
]

_SECONDS = 6.0


def prices(franchise: Result) -> Analysis[PriceCurve]:
    def unpack(packed: dict[str, Any]) -> PriceCurve:
        points = tuple(PricePoint(**point) for point in packed["points"])
        return PriceCurve(points, tuple(Change(**change) for change in packed["changes"]))

    return Analysis(
        name="chain.price_curve",
        title="Profit by wholesale price",
        inputs=digest(franchise.scenario, franchise.plan),
        call=partial(price_curve, franchise.scenario, franchise.plan, budget=Budget(_SECONDS)),
        pack=asdict,
        unpack=unpack,
        compiled="chain",
    )
