"""The `settings` table."""

import datetime as dt
from dataclasses import dataclass

from engine.scenario.declare import NO_LIMIT, declare
from engine.scenario.limits import MAX_DAYS
from engine.scenario.values import WEEKDAYS

_SELLING = "delivery chain network"


@dataclass(frozen=True)
class Settings:
    """What holds for the whole scenario. Clock times are minutes after midnight."""

    title: str = declare("Title", "The scenario's name.", "", kind="text")
    description: str = declare("Description", "Where the data comes from.", "", kind="text")
    currency: str = declare("Currency", "A sign or code that is shown with money.", "", kind="text")
    days: int | None = declare(
        "Days",
        "The length of the plan. Blank for the demand table's length, or 7 without one.",
        None,
        kind="whole",
        low=1,
        high=MAX_DAYS,
        synonyms=("horizon", "number of days"),
        hints=("planning horizon",),
    )
    start_date: dt.date | None = declare("Start date", "The date of day 1.", None, kind="date")
    first_weekday: str | None = declare(
        "First weekday",
        "The weekday of day 1 when there is no start date. Blank for Monday.",
        None,
        kind="choice",
        choices=WEEKDAYS,
    )
    country: str = declare(
        "Country",
        "Whose public holidays the forecast takes: a code such as GB or US, or with a region, such as DE-BY.",
        "",
        kind="text",
    )
    price: float = declare(
        "Price",
        "What a store gets for a unit.",
        unit="per unit",
        used_by=_SELLING,
        synonyms=("selling price",),
    )
    unit_cost: float = declare(
        "Unit cost", "What a unit costs to buy or make.", unit="per unit", used_by=_SELLING
    )
    waste_cost: float = declare(
        "Waste cost",
        "The cost of throwing a unit away, on top of its unit cost.",
        unit="per unit",
        used_by="delivery chain crossdock",
    )
    whole_units: bool | None = declare(
        "Whole units",
        "Whether goods move in whole units. Blank for yes when all quantities given are whole.",
        None,
        kind="yes_no",
        used_by="delivery crossdock",
    )

    speed: tuple[float, ...] = declare(
        "Speed",
        "One value, or one a day separated by spaces. A short list repeats.",
        (50.0,),
        kind="numbers",
        unit="distance an hour",
        positive=True,
        hints=(
            "driving speed",
            "travel speed",
        ),
    )
    departure: float = declare(
        "Departure",
        "When trucks leave; with a latest departure, the earliest time.",
        360.0,
        kind="clock",
        high=1440,
        used_by=_SELLING,
        hints=(
            "departure time",
            "start time",
        ),
    )
    latest_departure: float | None = declare(
        "Latest departure",
        "A route may leave at any time from the departure to this one. Blank: a truck's first route leaves at "
        "the departure, and a later one as soon as it can.",
        None,
        kind="clock",
        high=2880,
        used_by=_SELLING,
        hints=("last departure", "latest departure time"),
    )
    detour_factor: float = declare(
        "Detour factor",
        "Road distance over straight distance, for latitude and longitude.",
        1.3,
        positive=True,
        high=100,
    )
    round_distances: bool = declare(
        "Round distances",
        "Round each distance that comes from coordinates to a whole number.",
        False,
        kind="yes_no",
    )
    distance_unit: str = declare(
        "Unit of the distance table",
        "Metres and miles in the table are turned into kilometres.",
        "km",
        kind="choice",
        choices=("km", "metres", "miles"),
    )
    time_unit: str = declare(
        "Unit of the travel-time table",
        "Seconds and hours in the table are turned into minutes.",
        "minutes",
        kind="choice",
        choices=("minutes", "seconds", "hours"),
    )

    lost_sales: bool = declare(
        "Allow lost sales",
        "Whether a plan may leave demand unmet where that pays.",
        False,
        kind="yes_no",
        used_by="delivery chain",
    )
    holding_basis: str = declare(
        "Holding basis",
        "Charge a store on its closing stock, or on the mean of that and its stock after delivery.",
        "closing",
        kind="choice",
        choices=("closing", "average"),
        used_by="delivery",
    )
    shelf_life: float = declare(
        "Shelf life",
        "How long a unit sells, counting the day of delivery.",
        NO_LIMIT,
        kind="whole",
        unit="days",
        low=1,
        high=1e6,
    )
    fresh_minutes: float = declare(
        "Fresh ride",
        "Goods that ride longer than this are charged for staleness.",
        NO_LIMIT,
        unit="minutes",
        used_by="delivery",
    )
    max_ride_minutes: float = declare(
        "Longest ride",
        "No store is reached later than this after departure.",
        NO_LIMIT,
        unit="minutes",
        used_by="delivery",
    )
    staleness_cost: float = declare(
        "Staleness cost",
        "Charged on the time past the fresh ride.",
        unit="per unit and hour",
        used_by="delivery",
    )
    dock_gap_minutes: float = declare(
        "Dock gap",
        "The time that a depot wants between two returning trucks.",
        unit="minutes",
        used_by="delivery",
    )
    dock_gap_cost: float = declare(
        "Dock queue cost",
        "Charged on the time by which a gap falls short.",
        unit="per hour",
        used_by="delivery",
    )

    wholesale_price: float = declare(
        "Wholesale price",
        "What a franchised store pays the distributor.",
        unit="per unit",
        used_by="chain",
    )
    royalty: float = declare(
        "Royalty",
        "The share of its sales that a franchised store pays the distributor.",
        unit="share of sales",
        high=1,
        used_by="chain",
        synonyms=("royalty rate",),
    )
    franchise_fee: float = declare(
        "Franchise fee",
        "What each franchised store pays the distributor, whatever it sells. Spread a fee for joining over its term.",
        unit="per store and day",
        used_by="chain",
    )
    owned_running_cost: float | None = declare(
        "Running cost when owned",
        "An owned store's rent, staff and the like. Blank for each store's own running cost.",
        None,
        unit="per store and day",
        used_by="chain",
    )
    salvage_value: float = declare(
        "Salvage value",
        "What a unit brings back that is left at the next delivery, or at the end of its shelf life.",
        unit="per unit",
        used_by="chain",
    )
    inbound_freight: float = declare(
        "Inbound freight",
        "The cost of bringing a unit to the depot.",
        unit="per unit",
        used_by="chain",
    )
    spoilage_rate: float = declare(
        "Spoilage rate",
        "The share of stock that spoils.",
        unit="share a day",
        high=1,
        used_by="chain crossdock",
    )
    max_cycle: int = declare(
        "Longest cycle",
        "The most days between two deliveries to a store.",
        4,
        kind="whole",
        unit="days",
        low=1,
        high=MAX_DAYS,
        used_by="chain network",
    )
    owned_order_cost: float | None = declare(
        "Order cost when owned",
        "An owned store's cost per delivery. Blank for each store's own order cost.",
        None,
        unit="per order",
        used_by="chain",
    )
    stagger: bool = declare(
        "Stagger first days",
        "Whether stores may start their cycles on different days.",
        True,
        kind="yes_no",
        used_by="chain",
    )
    depot_orders: str = declare(
        "Depot purchases",
        "The depot buys on whichever days cost least, or only at the start of a calendar.",
        "any_day",
        kind="choice",
        choices=("any_day", "whole_cycles"),
        used_by="chain",
    )
    oddment_limit: float = declare(
        "Oddment limit",
        "The largest part load that an owned chain may trim from a truck. Blank for any if lost sales are allowed, "
        "and else for none.",
        NO_LIMIT,
        unit="units",
        used_by="chain",
    )

    spoilage_growth_days: float | None = declare(
        "Spoilage growth",
        "The age in which spoilage grows by a factor of e. Blank for a constant rate.",
        None,
        unit="days",
        positive=True,
        used_by="crossdock",
    )
    safety_factor: float = declare(
        "Safety factor",
        "Safety stock in standard deviations of demand over the lead time.",
        high=100,
        used_by="crossdock",
    )
    lead_time: float = declare(
        "Lead time",
        "From an order or dispatch to its arrival.",
        unit="days",
        high=MAX_DAYS,
        used_by="crossdock network",
    )
    spoil_in_transit: bool = declare(
        "Spoil in transit",
        "Whether goods arrive as old as the lead time.",
        False,
        kind="yes_no",
        used_by="crossdock",
    )

    trunk_cost: float = declare(
        "Trunk cost",
        "Transport from a plant to a depot.",
        unit="per unit and distance",
        used_by="network",
    )
    late_cost: float = declare(
        "Late cost",
        "Charged on each unit by which a store's stock has fallen below its safety stock when the truck comes.",
        unit="per unit",
        used_by="network",
    )

    ending: str = declare(
        "End of the plan",
        "Free: stock that is left costs nothing more. Empty: no store gets more than it sells within the plan. "
        "Continue: trade goes on after the last day. Repeat: the plan is a standing cycle.",
        "free",
        kind="choice",
        choices=("free", "empty", "continue", "repeat"),
        used_by="delivery",
    )
    uncertain_demand: bool = declare(
        "Uncertain demand",
        "Whether to plan for the best expected profit when each day's demand varies by its spread.",
        False,
        kind="yes_no",
        used_by="delivery",
    )
    fill_rate_target: float | None = declare(
        "Fill rate target",
        "With uncertain demand, the share of each product's demand that must be met. Blank for none, or for "
        "98% in a scenario without prices.",
        None,
        unit="share",
        high=1,
        used_by="delivery",
        synonyms=("target fill rate",),
    )
    change_cost: float = declare(
        "Change cost",
        "When planning from an earlier plan, charged for each stop that is added, dropped or moved.",
        unit="per stop",
        used_by="delivery",
    )
    product: str = declare(
        "Product to study",
        "The id of the product that the studies other than deliveries take. Blank for one average product.",
        "",
        kind="text",
        used_by="chain crossdock network",
    )
