"""A scenario's records and tables as they are given, and how to look one up."""

from dataclasses import dataclass, field
from functools import cached_property

from engine.forecast.history import Event, Sales
from engine.forecast.result import Overrule
from engine.scenario.access import named_types
from engine.scenario.lane import LaneCost
from engine.scenario.product import Listing, Lot, Product
from engine.scenario.settings import Settings
from engine.scenario.site import Site
from engine.scenario.travel import Floats
from engine.scenario.vehicle import Vehicle

DEFAULT_DAYS = 7


def frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False)
class Parts:
    """The base of `Scenario`, which checks them."""

    sites: tuple[Site, ...]
    vehicles: tuple[Vehicle, ...] = ()
    settings: Settings = field(default_factory=Settings)
    demand_table: Floats | None = field(default=None, repr=False)
    distance_table: Floats | None = field(default=None, repr=False)
    time_table: Floats | None = field(default=None, repr=False)
    products: tuple[Product, ...] = ()
    assortment: tuple[Listing, ...] = field(default=(), repr=False)
    stock: tuple[Lot, ...] = field(default=(), repr=False)
    product_demand_table: Floats | None = field(default=None, repr=False)
    """By product, site and day, in place of `demand_table`. That of an only product moves there."""
    demand_sd_table: Floats | None = field(default=None, repr=False)
    """The standard deviation by product, site and day. An only product has the first place."""
    sales: Sales | None = field(default=None, repr=False)
    """Without a demand table, their forecast is the demand of each store and product that has no steady one."""
    events: tuple[Event, ...] = field(default=(), repr=False)
    overrules: tuple[Overrule, ...] = field(default=(), repr=False)
    lane_costs: tuple[LaneCost, ...] = field(default=(), repr=False)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each site's position, by id."""
        return {site.id: position for position, site in enumerate(self.sites)}

    def site(self, site_id: str) -> Site:
        return self.sites[self.index[site_id]]

    def active(self, role: str) -> list[int]:
        """The positions of the sites of one role that are neither closed nor candidates."""
        return [i for i, site in enumerate(self.sites) if site.role == role and site.takes_part]

    @cached_property
    def fleet(self) -> tuple[Vehicle, ...]:
        """The vehicle types. With none given, one truck that has no limit and no cost."""
        return self.vehicles or (Vehicle(name="truck"),)

    @cached_property
    def days(self) -> int:
        table = self.demand_table if self.product_demand_table is None else self.product_demand_table
        return int(self.settings.days or (DEFAULT_DAYS if table is None else table.shape[-1]))

    @cached_property
    def _allowed(self) -> dict[str, frozenset[str]]:
        types = [vehicle.name for vehicle in self.fleet]
        return {text: named_types(text, types)[0] for text in {site.allowed_vehicles for site in self.sites}}

    def may_call(self, vehicle: Vehicle, store: int) -> bool:
        listed = self.sites[store].allowed_vehicles
        return not listed or vehicle.name in self._allowed[listed]
