"""Stores and products as the page names them."""

from collections.abc import Sequence

from engine.scenario import Scenario
from engine.service.forecast import Series


def labels(scenario: Scenario, series: Sequence[Series]) -> tuple[dict[str, str], dict[str, str]]:
    """Of the stores and of the products, by id and in the scenario's order. A blank id stands for all."""
    sites, products = ({each[part] for each in series} - {""} for part in range(2))
    known = {site.id: site.label for site in scenario.sites if site.id in sites}
    goods = {
        product.id: product.name or product.id for product in scenario.products if product.id in products
    }
    return (
        {"": "All stores"} | known | {site: site for site in sorted(sites - set(known))},
        {"": "All products"} | goods | {product: product for product in sorted(products - set(goods))},
    )
