"""One input of the goods, at some products and sites: its values, and the tables after a change to it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.scenario.catalogue import Catalogue, Flags
from engine.scenario.declare import NO_LIMIT, STUDIES, inputs_of
from engine.scenario.product import Listing, Lot, Product

PAIR_INPUTS = {name: each for name, each in inputs_of(Listing).items() if each.numeric}
PRODUCT_INPUTS = {name: each for name, each in inputs_of(Product).items() if name != "id"}


def roles_with(name: str) -> set[str]:
    """The roles at which some study reads this column of the assortment."""
    return {role for study in STUDIES for role in PAIR_INPUTS[name].roles_in(study)}


@dataclass(frozen=True)
class Selection:
    """`products` and `sites` flag the chosen ones. A store counts only with the products that it sells."""

    catalogue: Catalogue
    name: str
    products: Flags
    sites: Flags

    @property
    def pairs(self) -> Flags:
        roles = self.catalogue.roles
        sites = self.sites & np.isin(roles, list(roles_with(self.name)))
        return self.products[:, None] & sites & (self.catalogue.listed | (roles != "store"))

    def values(self) -> list[Any]:
        """What holds now, whichever table gives it. Demand and its spread are means over the days."""
        catalogue, name = self.catalogue, self.name
        if name in catalogue.daily_means:
            values = catalogue.daily_means[name][self.pairs]
        elif name in PAIR_INPUTS:
            values = catalogue.by_pair(name)[self.pairs]
        elif PRODUCT_INPUTS[name].numeric:
            values = catalogue.by_product(name)[self.products]
        else:
            return [getattr(catalogue.products[at], name) for at in np.flatnonzero(self.products).tolist()]
        whole = name == "shelf_life"
        return [None if v != v else int(v) if whole and v != NO_LIMIT else v for v in values.tolist()]

    def carried_down(
        self, coarse: Catalogue, change: Callable[[Any], Any], factor: float | None
    ) -> Catalogue:
        """`coarse` has the change in its settings, products or sites. This makes it hold for every chosen pair.

        `change` gives the new value for an old one, and `factor` is what it multiplies by, if it does.
        """
        if self.name not in PAIR_INPUTS:
            return replace(coarse, stock=tuple(self._within_life(coarse)))
        pairs, tables = self.pairs, {}
        if self.name == "initial_stock":
            tables["stock"] = tuple(self._lots(pairs, factor))
            if factor is not None:
                pairs[self.catalogue.lots] = False
        part = {"demand": "demand_table", "demand_sd": "sd_table"}.get(self.name, "")
        if part and (table := getattr(coarse, part)) is not None:
            by_day = table.copy()
            by_day[pairs] = np.nan if factor is None else np.round(table[pairs] * factor, 9)
            tables[part] = by_day
        changed: Any = {"assortment": tuple(self._listings(coarse, pairs, change)), **tables}
        return replace(coarse, **changed)

    def _listings(self, coarse: Catalogue, pairs: Flags, change: Callable[[Any], Any]) -> Iterator[Listing]:
        """A pair has a value of its own only where the other tables would give it a different one."""
        name, before = self.name, self.catalogue
        old, inherited = before.by_pair(name), replace(coarse, assortment=(), stock=()).by_pair(name)

        def own(product: int, site: int) -> Any:
            new = change(None if np.isnan(old[product, site]) else old.item(product, site))
            return None if new in (None, NO_LIMIT, inherited[product, site]) else new

        unlisted = pairs.copy()
        unlisted[before.listings] = False
        for row, product, site in zip(before.assortment, *before.listings, strict=True):
            yield replace(row, **{name: own(product, site)}) if pairs[product, site] else row
        for site, product in np.argwhere(unlisted.T).tolist():
            if (value := own(product, site)) is not None:
                given: dict[str, Any] = {name: value}
                yield Listing(before.sites[site].id, before.products[product].id, **given)

    def _lots(self, pairs: Flags, factor: float | None) -> Iterator[Lot]:
        """A plain amount takes the place of the stock by age."""
        for lot, chosen in zip(self.catalogue.stock, pairs[self.catalogue.lots], strict=True):
            if not chosen:
                yield lot
            elif factor is not None:
                yield replace(lot, quantity=float(f"{lot.quantity * factor:.13g}"))

    def _within_life(self, coarse: Catalogue) -> Iterator[Lot]:
        """No opening stock keeps longer than fresh goods."""
        lives = coarse.by_product("shelf_life")[self.catalogue.lots[0]].tolist()
        for lot, life in zip(coarse.stock, lives, strict=True):
            yield replace(lot, days_left=int(life)) if (lot.days_left or 0) > life else lot
