"""A rolled scenario that plans on its forecast again, with the days that have passed among its sales."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.delivery.analyses.rolling import Rest
from engine.files.tallies import Tally
from engine.forecast.history import Sales
from engine.scenario import Scenario

_NEARLY_ALL = 0.9
"""Of a day's demand. To a forecast a missing figure is a day without a sale, so it must not learn from a few."""


def forecasting_on(before: Scenario, rest: Rest, sales: Sequence[Tally]) -> Rest:
    """`rest` was rolled from `before`, with these `sales`."""
    if before.sales is None or not before.plans_on_forecast:
        return rest
    goods, start = before.goods, before.date(0)
    sold = np.full(goods.demand.shape, np.nan)
    for sale in sales:
        sold[goods.index[sale.product], before.index[sale.site], sale.day - 1] = sale.quantity
    is_whole = (goods.demand * ~np.isnan(sold)).sum(axis=(0, 1)) >= _NEARLY_ALL * goods.demand.sum(
        axis=(0, 1)
    )
    last = max((sale.day for sale in sales), default=0)
    days, named = int(is_whole[:last].cumprod().sum()), {product for _, product in before.sales.series}
    # Sales that the scenario takes as one product cannot be split again.
    names = goods.ids if len(goods.ids) > 1 else tuple(named) if len(named) == 1 else ()
    history, doubts = before.sales, rest.doubts
    if start and days and names and len(pairs := np.argwhere(~np.isnan(sold[..., :days]).all(axis=-1))):
        series = tuple((before.sites[site].id, names[product]) for product, site in pairs.tolist())
        quantity = sold[pairs[:, 0], pairs[:, 1], :days]
        history = history.joined(Sales(start, series, quantity, np.zeros(quantity.shape)))
    if (learnt := days * bool(names)) < last:
        cause = "as too many are missing" if names else "as they name no product"
        doubts += (
            f"The sales from day {learnt + 1} on count for the stock, but not for the forecast, {cause}.",
        )
    later = replace(
        rest.scenario, sales=history, demand_table=None, product_demand_table=None, demand_sd_table=None
    )
    return replace(rest, scenario=later, doubts=doubts)
