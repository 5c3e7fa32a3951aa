"""The `demand` table."""

from engine.files.demand.form import DEMAND_COLUMNS
from engine.files.demand.shape import demand_unit
from engine.files.demand.table import Demand, read_demand

__all__ = ["DEMAND_COLUMNS", "Demand", "demand_unit", "read_demand"]
