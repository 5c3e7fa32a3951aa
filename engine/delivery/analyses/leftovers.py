"""The stock by age that some days of a plan leave, by what was sold and by what was counted."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.delivery.model.accounts import DeliveryAccounts
from engine.delivery.model.fleet import TOLERANCE, exceeds
from engine.delivery.model.ledger import books
from engine.delivery.model.lots import stock_after
from engine.delivery.model.plan import Plan, has_levels
from engine.delivery.model.replay import against_sales
from engine.delivery.model.stock import run_shelves
from engine.files.tallies import Tally
from engine.scenario import NO_LIMIT, Lot, Scenario

Pair = tuple[str, str]
"""A site's id and a product's."""

OVERSOLD = "More was sold than the plan had put on the shelf, so none is left there. Count it"
_UNSOLD = "Sales of a product that the store does not list were left out"
_UNSTOCKED = "A count was left out, as the plan keeps no such stock there"
_EXPIRED = "Goods that keep one day were counted, and are taken as thrown away"
_TOO_FRESH = "A count has more days left than the shelf life, and is taken as fresh"
_OVERDRAWN = "The plan ships more than the depot has, so its stock is taken as none"


@dataclass
class Leftovers:
    """`doubts` has, for each sentence, the pairs that it is about."""

    scenario: Scenario
    days: int
    doubts: dict[str, list[Pair]] = field(default_factory=lambda: defaultdict(list))

    def lots(self, plan: Plan, sales: Iterable[Tally], counts: Iterable[Tally]) -> list[Lot]:
        accounts = self._lived(plan, sales)
        held, counted = _by_pair(stock_after(accounts, self.days)), defaultdict(list)
        for count in counts:
            counted[count.site, count.product].append(count)
        came = _by_pair(stock_after(self._unsold(accounts), self.days)) if counted else {}
        for pair, lines in counted.items():
            if (found := self._counted(pair, lines, came.get(pair, []))) is not None:
                held[pair] = found
        if self.days:
            self._doubt(_OVERDRAWN, accounts.depots.closing[..., self.days - 1] < -TOLERANCE)
        for pairs in self.doubts[OVERSOLD], self.doubts[_OVERDRAWN]:
            pairs[:] = [pair for pair in pairs if pair not in counted]
        return [lot for lots in held.values() for lot in lots]

    def _lived(self, plan: Plan, sales: Iterable[Tally]) -> DeliveryAccounts:
        """A load with a level followed the stock. Any other came as planned."""
        scenario, goods = self.scenario, self.scenario.goods
        planned, sold = books(scenario, plan), np.full(goods.demand.shape, np.nan)
        for sale in sales:
            sold[goods.index[sale.product], scenario.index[sale.site], sale.day - 1] = sale.quantity
        self._doubt(_UNSOLD, (sold > 0).any(axis=-1) & ~goods.listed)
        if not (is_known := ~np.isnan(sold) & goods.listed[..., None]).any():
            return planned
        if has_levels(route for route in plan.routes if route.day <= self.days):
            lived = against_sales(scenario, plan, sold)[1]
        else:
            lived = books(scenario, plan, np.where(is_known, sold, goods.demand), planned.opening)
        self._doubt(OVERSOLD, (exceeds(lived.by_product.lost, 0.0) & is_known).any(axis=-1))
        return lived

    def _doubt(self, sentence: str, pairs: np.ndarray) -> None:
        sites, ids = self.scenario.sites, self.scenario.goods.ids
        self.doubts[sentence] += [(sites[site].id, ids[own]) for site, own in np.argwhere(pairs.T).tolist()]

    def _unsold(self, accounts: DeliveryAccounts) -> DeliveryAccounts:
        """As if nothing had sold: all that has come and not expired."""
        came = accounts.by_product.delivered
        return replace(
            accounts, by_product=run_shelves(self.scenario, came, np.zeros(came.shape), accounts.opening)
        )

    def _counted(self, pair: Pair, lines: Sequence[Tally], came: Sequence[Lot]) -> list[Lot] | None:
        """The oldest units sell first, so what a count finds is the newest of what `came`. Nothing if it is void."""
        goods = self.scenario.goods
        place = goods.index[pair[1]], self.scenario.index[pair[0]]
        life = goods.shelf_life.item(place[0]) if goods.listed[place] else NO_LIMIT
        if not (goods.listed[place] or goods.stocked[place]):
            self.doubts[_UNSTOCKED] += [pair] * any(line.quantity for line in lines)
            return None
        by_age: dict[float, float] = defaultdict(float)
        for line in lines:
            if line.days_left and goods.listed[place]:
                by_age[min(line.days_left, life)] += line.quantity
                self.doubts[_TOO_FRESH] += [pair] * (line.days_left > life)
        units = sum(line.quantity for line in lines) - sum(by_age.values())
        if life == 1 and self.days and units > TOLERANCE:
            self.doubts[_EXPIRED].append(pair)
            units = 0.0
        oldest = max(life - self.days, 1)
        for lot in came:
            oldest = lot.days_left or NO_LIMIT
            by_age[oldest] += (taken := min(units, lot.quantity))
            units -= taken
        by_age[oldest] += units
        return [
            Lot(*pair, round(held, 9), None if left == NO_LIMIT else int(left))
            for left, held in by_age.items()
            if held > TOLERANCE
        ]


def _by_pair(lots: Iterable[Lot]) -> dict[Pair, list[Lot]]:
    by_pair = defaultdict(list)
    for lot in lots:
        by_pair[lot.site, lot.product].append(lot)
    return by_pair


def with_stock(scenario: Scenario, lots: Sequence[Lot], days: int) -> Scenario:
    """The lots in place of the opening stock of all that takes part. Stock elsewhere is so many `days` older.

    One product that does not age goes into `sites`, where every method and study takes it.
    """
    goods, ids = scenario.goods, scenario.goods.ids
    taking_part = {scenario.sites[at].id for role in ("store", "depot") for at in scenario.active(role)}
    held, aside = _by_pair(lots), []
    for lot in scenario.stock:
        left = lot.days_left or goods.shelf_life.item(goods.index.get(lot.product, 0))
        if lot.site not in taking_part and left > days:
            aside.append(replace(lot, days_left=None if left == NO_LIMIT else int(left) - days))
    # An empty row keeps a depot from having no end of a product, and keeps a product on a store's list.
    named = goods.stocked & ~goods.made
    if len(ids) > 1:
        named[scenario.catalogue.lots] |= goods.listed[scenario.catalogue.lots]
    for product, site in np.argwhere(named).tolist():
        pair = scenario.sites[site].id, ids[product]
        held[pair] = held[pair] or [Lot(*pair, 0.0)]
    in_order = sorted(held, key=lambda pair: (scenario.index[pair[0]], goods.index[pair[1]]))
    has_table = bool(scenario.products or scenario.stock or any(lot.days_left for lot in lots))
    rows = [lot for pair in in_order for lot in held[pair]] if has_table else []
    plain = {} if has_table else {site: sum(lot.quantity for lot in own) for (site, _), own in held.items()}
    return replace(
        scenario,
        sites=tuple(
            replace(site, initial_stock=plain.get(site.id)) if site.id in taking_part else site
            for site in scenario.sites
        ),
        assortment=tuple(
            replace(row, initial_stock=None) if row.site in taking_part else row
            for row in scenario.assortment
        ),
        stock=(*rows, *aside),
    )
