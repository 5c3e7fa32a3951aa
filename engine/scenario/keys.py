"""The names by which a what-if, a slider or a method's line refers to inputs."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.scenario.catalogue import ROOM, Catalogue
from engine.scenario.declare import ROLES, Input, inputs_of
from engine.scenario.model import Scenario
from engine.scenario.problems import InputError, nearest
from engine.scenario.product import Product
from engine.scenario.selection import PAIR_INPUTS, PRODUCT_INPUTS, Selection, roles_with
from engine.scenario.settings import Settings
from engine.scenario.site import Site
from engine.scenario.vehicle import Vehicle

_KEY = re.compile(r"(?:(?P<group>\w+)(?:\[(?P<only>.+)\])?\.)?(?P<name>\w+)", re.DOTALL)
GROUPS: dict[str, dict[str, Input]] = {
    "": inputs_of(Settings),
    "vehicles": inputs_of(Vehicle),
    **dict.fromkeys(("site", *ROLES), inputs_of(Site)),
    "product": PAIR_INPUTS | PRODUCT_INPUTS,
}


@dataclass(frozen=True)
class Key:
    """A setting (`price`), a column (`store.demand`, `product.pack`) or a cell (`site[S1].status`).

    A product's key may name a column of the assortment too: `product[milk].demand`.
    """

    group: str
    input: Input
    only: str | None = None
    title: str = field(default="", compare=False)
    """What a label calls the one record, where that is not its id."""

    @classmethod
    def parse(cls, text: str) -> "Key":
        match = _KEY.fullmatch("store.demand" if text.strip() == "demand" else text.strip())
        group = (match["group"] or "").replace("products", "product") if match else ""
        declared = GROUPS.get(group, {}).get(match["name"]) if match else None
        if match is None or declared is None:
            known = [f"{each}.{name}".lstrip(".") for each, inputs in GROUPS.items() for name in inputs]
            forms = "Name a setting (price), a role's column (store.demand), vehicles.capacity or product[ID].price."
            raise InputError(f"'{text}' is not an input. {forms}{nearest(text, known)}")
        return cls(group, declared, match["only"])

    def __str__(self) -> str:
        return f"{self.group}{f'[{self.only}]' if self.only else ''}.{self.input.name}".lstrip(".")

    @property
    def label(self) -> str:
        """The key in plain words."""
        if not self.group or self.input.name == "demand" or (self.group == "product" and self.only):
            return self.input.label + (f" of {self.title or self.only}" if self.only else "")
        owner = self.only or {"vehicles": "Truck", "crossdock": "Cross-dock"}.get(
            self.group, self.group.title()
        )
        return f"{owner} {self.input.label.lower()}"

    def selects(self, record: Site | Vehicle | Settings | Product) -> bool:
        if isinstance(record, Site):
            return self.group in ("site", record.role) and self.only in (None, record.id)
        if isinstance(record, Vehicle):
            return self.group == "vehicles" and self.only in (None, record.name)
        if isinstance(record, Product):
            return self.group == "product" and bool(record.id) and self.only in (None, record.id)
        return not self.group

    @property
    def is_on_goods(self) -> bool:
        """Whether products or the assortment may give this input too."""
        name = self.input.name
        if self.group in ("", "product", "vehicles"):
            return self.group == "product" or (not self.group and name in PRODUCT_INPUTS)
        return name in PAIR_INPUTS and self.group in ("site", *roles_with(name))

    def selection(self, catalogue: Catalogue) -> Selection:
        """The products and sites of a key that `is_on_goods`. A product's stock is that of its stores."""
        products = [self.group != "product" or self.selects(product) for product in catalogue.products]
        if self.group in ("", "product"):
            sites = [self.input.name != "initial_stock" or site.role == "store" for site in catalogue.sites]
        else:
            sites = list(map(self.selects, catalogue.sites))
        return Selection(catalogue, self.input.name, np.array(products), np.array(sites))

    def values(self, scenario: Scenario) -> list[Any]:
        """What the key's cells hold now. Demand is each store's mean. With products, there is a value for each."""
        name = self.input.name
        if self.group == "product" or (self.is_on_goods and not scenario.is_plain):
            values = self.selection(scenario.catalogue).values()
            shared = [getattr(site, name) for site in scenario.sites if name in ROOM and self.selects(site)]
            return shared + values
        if name == "demand":
            means = zip(scenario.sites, scenario.mean_demand.tolist(), strict=True)
            return [mean for site, mean in means if self.selects(site)]
        records: list[Any] = [*scenario.sites, *scenario.fleet, scenario.settings]
        return [getattr(record, name) for record in records if self.selects(record)]
