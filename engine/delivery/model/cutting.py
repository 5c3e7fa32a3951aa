"""Cutting loads to a limit, where they earn least.

A unit earns its margin times the chance that it sells before the next visit. The units that earn least for what they
take of the limit stay behind. So a cut is spread over the stores, and takes their safety stock first.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from engine.delivery.model.fleet import TOLERANCE
from engine.delivery.model.packs import packs_down
from engine.scenario import Floats, Scenario

Cells = npt.NDArray[np.intp]

_HALVINGS, _WIDEST = 9, 12.0
_LOGISTIC = 3**0.5 / np.pi
"""The chance of a sale is taken from the logistic curve, whose scale is this share of its deviation."""


def worth(scenario: Scenario) -> Floats:
    """By product and site: what a sale gains over a lost one. Without prices, all sales count alike."""
    goods = scenario.goods
    gain = np.maximum(goods.price - goods.unit_cost[:, None], 0.0) + goods.shortage_cost
    return np.maximum(gain, 1e-3 * gain.max() or 1.0)


def fill(scenario: Scenario, store: int, units: Floats, use: Floats, room: Floats) -> Floats:
    """As much of a store's sure sales as fits, by product. `use` is by limit and product, and `room` by limit."""
    if (use @ units <= room + TOLERANCE / 2).all():
        return units
    tight = (use @ units > room + TOLERANCE / 2) & (room > 0)
    strain = (use[tight] / room[tight, None]).sum(axis=0)
    taken, room = np.zeros(len(units)), room.copy()
    for product in np.argsort(strain / worth(scenario)[:, store], kind="stable"):
        own = use[:, product]
        most = np.min(np.maximum(room[own > 0], 0.0) / own[own > 0], initial=np.inf)
        taken[product] = min(units[product], packs_down(np.array(most), scenario.goods.pack[product]))
        room -= own * taken[product]
    return taken


@dataclass(frozen=True)
class Claims:
    """By load: what a sale is worth, the mean and deviation of demand until the next visit, and the pack."""

    worth: Floats
    mean: Floats
    deviation: Floats
    pack: Floats


class Limit:
    """Groups of loads, each of which shares some room, such as a truck's. `use` is what a unit of each load takes.

    Groups are padded to one length with the position -1, at which there must be an empty load.
    """

    def __init__(self, groups: Sequence[Cells], use: Floats, claims: Claims) -> None:
        rate = np.divide(claims.worth, use, out=np.zeros(len(use)), where=use > 0)
        own = [group[use[group] > 0] for group in groups]
        self._cells = np.full((len(own), max(1, *map(len, own))), -1)
        for row, group in zip(self._cells, own, strict=True):
            row[: len(group)] = group[np.argsort(-rate[group], kind="stable")]
        self._use, self._rate = np.where(self._cells < 0, 1.0, use[self._cells]), rate[self._cells]
        self._claims = claims

    def cut(self, amounts: Floats, held: Floats, room: Floats) -> None:
        """Cut `amounts`, by run and load, in place. The stores hold `held` already. `room` is by run and group."""
        room = np.broadcast_to(np.maximum(room, 0.0), (len(amounts), len(self._cells)))
        used = np.einsum("rgc,gc->rg", amounts[:, self._cells], self._use)
        runs, groups = np.nonzero(used > room + TOLERANCE / 2)
        if not len(runs):
            return
        cells, use, rate, claims = self._cells[groups], self._use[groups], self._rate[groups], self._claims
        at, room, pack = (runs[:, None], cells), room[runs, groups][:, None], claims.pack[cells]
        wanted, scale = amounts[at], _LOGISTIC * claims.deviation[cells]
        middle = claims.mean[cells] - held[at] + pack / 2  # A pack is judged by its middle unit.
        fitting, too_many, odds = np.zeros(wanted.shape), wanted, np.zeros(room.shape)
        for halving in range(1, _HALVINGS + 1):
            least = rate[:, :1] / (1 + np.exp(-odds))
            level = middle + scale * np.log(np.maximum(rate / least - 1, 1e-30))
            trial = np.clip(packs_down(level, pack), 0.0, wanted) * (rate > least)
            fits = np.einsum("kc,kc->k", trial, use)[:, None] <= room + TOLERANCE / 2
            fitting, too_many = np.where(fits, trial, fitting), np.where(fits, too_many, trial)
            odds += np.where(fits, -_WIDEST, _WIDEST) / 2**halving
        more = (too_many - fitting) * use
        spare = room - (fitting * use).sum(axis=1, keepdims=True) - (more.cumsum(axis=1) - more)
        amounts[at] = fitting + packs_down(np.clip(spare, 0.0, more) / use, pack)
