"""A plan's stock on some morning, as rows of a `stock` table."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

import numpy as np

from engine.delivery.model.accounts import DeliveryAccounts
from engine.delivery.model.fleet import TOLERANCE
from engine.scenario import NO_LIMIT, Lot


def stock_after(accounts: DeliveryAccounts, days: int) -> list[Lot]:
    """What stores and depots hold after so many days, the newest first. After 0 days it is the opening stock."""
    scenario, goods = accounts.scenario, accounts.scenario.goods
    on_shelves = accounts.by_product.closing[..., days - 1] if days else accounts.opening.units
    at_depots = accounts.depots.closing[..., days - 1] if days else accounts.depots.opening
    given: dict[tuple[int, int], list[tuple[float, float]]] = defaultdict(list)
    for lot in scenario.stock:
        product = goods.index.get(lot.product, 0)
        given[product, scenario.index[lot.site]].append(
            (lot.days_left or goods.shelf_life[product], lot.quantity)
        )

    def batches(product: int, store: int) -> Iterator[tuple[float, float]]:
        """Days left and units of all that has come, the newest first."""
        life, came = goods.shelf_life.item(product), accounts.by_product.delivered[product, store].tolist()
        is_cycle = scenario.settings.ending == "repeat"
        if life == NO_LIMIT and (is_cycle or not given[product, store]):
            yield life, NO_LIMIT
        for back in count(1) if is_cycle and any(came) else range(1, days + 1):
            yield life - back, came[(days - back) % len(came)]
        yield from ((left - days, units) for left, units in sorted(given[product, store], reverse=True))
        yield life - days, NO_LIMIT

    lots = []
    for site, product in np.argwhere((on_shelves + at_depots).T > TOLERANCE).tolist():
        units, by_age = on_shelves.item(product, site), defaultdict[float, float](float)
        for left, most in batches(product, site):
            if units <= TOLERANCE:
                break
            by_age[max(left, 1)] += min(units, most)
            units -= most
        by_age[NO_LIMIT] += at_depots.item(product, site)
        lots += [
            Lot(
                scenario.sites[site].id,
                goods.ids[product],
                round(held, 9),
                None if left == NO_LIMIT else int(left),
            )
            for left, held in by_age.items()
            if held > 0
        ]
    return lots
