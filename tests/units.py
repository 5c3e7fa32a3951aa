"""The same scenario in other units of goods and of money."""

from dataclasses import replace

_GOODS = "demand demand_sd initial_stock min_stock storage_capacity daily_capacity daily_supply capacity"
_MONEY = "order_cost setup_cost fixed_cost cost_per_distance cost_per_hour dock_gap_cost"
_PRICES = (
    "price unit_cost waste_cost holding_cost space_cost shortage_cost handling_cost staleness_cost "
    "cost_per_load_distance"
)


def rescaled(scenario, goods, money, whole):
    """Each quantity times `goods`, and each sum of money times `money`."""
    groups = (_GOODS, goods), (_MONEY, money), (_PRICES, money / goods)
    factors = {name: factor for names, factor in groups for name in names.split()}

    def scaled(record):
        given = {name: getattr(record, name, None) for name in factors}
        return replace(record, **{name: value * factors[name] for name, value in given.items() if value})

    return replace(
        scenario,
        sites=tuple(map(scaled, scenario.sites)),
        vehicles=tuple(map(scaled, scenario.vehicles)),
        settings=replace(scaled(scenario.settings), whole_units=whole),
        demand_table=None if scenario.demand_table is None else scenario.demand_table * goods,
    )
