"""Frozen, validated inputs; distances; overrides."""

from engine.scenario.declare import NO_LIMIT, ROLES, Input, inputs_of
from engine.scenario.goods import Goods
from engine.scenario.lane import LaneCost
from engine.scenario.model import Scenario
from engine.scenario.overrides import Key, Overrides, apply_overrides
from engine.scenario.problems import InputError, Problem, refuse
from engine.scenario.product import Listing, Lot, Product
from engine.scenario.settings import Settings
from engine.scenario.site import Site
from engine.scenario.travel import Floats
from engine.scenario.vehicle import Vehicle

__all__ = [
    "NO_LIMIT",
    "ROLES",
    "Floats",
    "Goods",
    "Input",
    "InputError",
    "Key",
    "LaneCost",
    "Listing",
    "Lot",
    "Overrides",
    "Problem",
    "Product",
    "Scenario",
    "Settings",
    "Site",
    "Vehicle",
    "apply_overrides",
    "inputs_of",
    "refuse",
]
