"""A row of the `sites` table."""

from dataclasses import dataclass

from engine.scenario.clock import Window
from engine.scenario.declare import NO_LIMIT, ROLES, declare

_EVERY_STORE = "delivery:store chain:store crossdock:store network:store"
_HOURS = "delivery:store,depot chain:store,depot network:store,depot"

DESCRIPTIVE = ("address", "postcode", "town", "phone", "notes", "located", "routed_at")
"""The columns that describe a site, and that no plan depends on."""


@dataclass(frozen=True)
class Site:
    """A store, depot, plant or cross-dock. Clock times are minutes after midnight."""

    id: str = declare(
        "Id",
        "A short text that no other site has.",
        "",
        kind="text",
        synonyms=(
            "site",
            "site id",
            "store id",
            "store",
            "code",
            "store code",
            "site code",
            "store number",
            "store no",
            "customer id",
            "location id",
        ),
        hints=(
            "number",
            "no",
            "nr",
            "ref",
            "key",
            "account",
            "ship to",
            "location",
            "shop",
            "outlet",
            "branch",
            "node",
            "stop",
        ),
    )
    name: str = declare(
        "Name",
        "Shown on maps and route sheets.",
        "",
        kind="text",
        synonyms=("store name", "site name", "customer name", "location name", "customer"),
        hints=(
            "title",
            "description",
        ),
    )
    role: str = declare(
        "Role",
        "What the site does.",
        "store",
        kind="choice",
        choices=ROLES,
        synonyms=("type", "site type", "kind"),
        hints=(
            "category",
            "format",
            "function",
            "class",
        ),
    )
    lat: float | None = declare(
        "Latitude",
        "North is positive.",
        None,
        unit="degrees",
        low=-90,
        high=90,
        synonyms=("latitude", "lat wgs", "lat wgs84", "gps lat"),
        hints=(
            "y lat",
            "breitengrad",
            "latitud",
        ),
    )
    lon: float | None = declare(
        "Longitude",
        "East is positive.",
        None,
        unit="degrees",
        low=-180,
        high=180,
        synonyms=("longitude", "lng", "long", "long wgs", "lon wgs", "lon wgs84", "gps lon"),
        hints=(
            "x lon",
            "x long",
            "längengrad",
            "longitud",
        ),
    )
    x: float | None = declare(
        "X",
        "Position on a flat plan, in place of latitude and longitude.",
        None,
        low=-1e12,
        synonyms=("x coord", "x coordinate"),
        hints=(
            "easting",
            "coord x",
            "pos x",
        ),
    )
    y: float | None = declare(
        "Y",
        "Position on a flat plan, in place of latitude and longitude.",
        None,
        low=-1e12,
        synonyms=("y coord", "y coordinate"),
        hints=(
            "northing",
            "coord y",
            "pos y",
        ),
    )
    demand: float | None = declare(
        "Demand",
        "What the store sells on a day that the demand table leaves blank.",
        None,
        unit="units a day",
        used_by=_EVERY_STORE,
        synonyms=("daily demand", "demand per day", "daily sales"),
        hints=(
            "units",
            "quantity",
            "qty",
            "cases",
            "crates",
            "order quantity",
            "order qty",
            "volume",
            "sales",
            "weight",
        ),
    )
    demand_sd: float = declare(
        "Demand spread",
        "The standard deviation of a day's demand. Deliveries are planned for it only with uncertain_demand.",
        unit="units",
        used_by="delivery:store crossdock:store network:store",
        synonyms=("demand std", "demand standard deviation"),
    )
    initial_stock: float | None = declare(
        "Initial stock",
        "On hand before day 1. A depot with no stock, supply or capacity has unlimited goods.",
        None,
        unit="units",
        used_by="delivery:store,depot crossdock:store",
        synonyms=("opening stock", "starting stock", "initial inventory"),
        hints=(
            "stock on hand",
            "on hand",
            "current stock",
            "stock",
            "inventory",
        ),
    )
    min_stock: float = declare(
        "Minimum stock",
        "The least that the store may hold at closing.",
        unit="units",
        used_by="delivery:store",
        synonyms=("safety stock", "min inventory"),
        hints=("minimum inventory",),
    )
    storage_capacity: float = declare(
        "Storage",
        "The most that the store can hold after a delivery. With products it is room, which they share.",
        NO_LIMIT,
        unit="units",
        used_by=_EVERY_STORE,
        synonyms=("max stock", "storage space"),
        hints=(
            "max inventory",
            "shelf capacity",
            "store capacity",
        ),
    )
    holding_cost: float = declare(
        "Holding cost",
        "The cost of keeping stock.",
        unit="per unit and day",
        used_by="delivery:store,depot chain:store,depot crossdock:store network:store,depot,plant",
        synonyms=("carrying cost",),
        hints=(
            "inventory cost",
            "storage cost",
        ),
    )
    space_cost: float = declare(
        "Space cost",
        "Charged on a store's storage, or on a depot's peak stock in the network study.",
        unit="per unit and day",
        used_by="delivery:store network:depot",
    )
    order_cost: float = declare(
        "Order cost",
        "Per delivery that a store receives, or per purchase that a depot makes.",
        unit="per order",
        used_by="delivery:store chain:store,depot crossdock:store network:store,depot,plant",
        synonyms=("unloading cost", "ordering cost"),
    )
    shortage_cost: float = declare(
        "Shortage cost",
        "The cost of a lost sale, on top of its margin.",
        unit="per unit",
        used_by="delivery:store chain:store network:store,depot,plant",
        synonyms=("stockout cost",),
    )
    backlog_cost: float = declare(
        "Backlog cost",
        "The cost of demand that is kept waiting.",
        unit="per unit and day",
        used_by="network:store,depot,plant",
        synonyms=("backorder cost",),
    )
    price: float | None = declare(
        "Price",
        "This store's selling price, in place of the general one.",
        None,
        unit="per unit",
        used_by="delivery:store chain:store network:store",
        synonyms=("selling price",),
    )
    display_effect: float = declare(
        "Display effect",
        "Extra units sold a day for each unit on the shelf.",
        high=10,
        used_by="chain:store",
    )
    running_cost: float = declare(
        "Running cost",
        "The store's rent, staff and the like, which a franchisee pays itself.",
        unit="per day",
        used_by="chain:store",
    )
    service_minutes: float = declare(
        "Unloading time",
        "How long a truck stands at the store.",
        unit="minutes",
        high=1440,
        used_by=_EVERY_STORE,
        synonyms=("service time", "unloading minutes"),
        hints=(
            "service duration",
            "unload time",
            "unload minutes",
            "unloading duration",
            "stop time",
            "dwell time",
            "drop time",
        ),
    )
    minutes_per_unit: float = declare(
        "Unloading time a unit",
        "Added to the unloading time for each unit of room that is delivered.",
        unit="minutes per unit",
        high=1440,
        used_by="delivery:store chain:store",
    )
    earliest: float | None = declare(
        "Earliest",
        "Unloading starts no sooner than this time. No route leaves a depot before it.",
        None,
        kind="clock",
        high=2880,
        used_by=_HOURS,
        synonyms=("opens", "window start", "earliest delivery"),
        hints=(
            "earliest time",
            "earliest arrival",
            "time window start",
            "tw start",
            "window from",
            "window open",
            "ready time",
            "opening time",
            "open time",
            "open from",
            "open",
            "start time",
            "from",
        ),
    )
    latest: float | None = declare(
        "Latest",
        "Unloading starts no later than this time. No route returns to a depot after it.",
        None,
        kind="clock",
        high=2880,
        used_by=_HOURS,
        synonyms=("deadline", "window end", "latest delivery"),
        hints=(
            "latest time",
            "latest arrival",
            "time window end",
            "tw end",
            "window to",
            "window close",
            "due time",
            "due date",
            "closing time",
            "close time",
            "open until",
            "open to",
            "closes",
            "close",
            "end time",
            "to",
            "until",
        ),
    )
    windows: tuple[Window, ...] = declare(
        "Windows",
        "Several times at which unloading may start, such as 08:00-12:00 14:00-17:00, in place of earliest and latest.",
        (),
        kind="windows",
        high=2880,
        used_by="delivery:store chain:store network:store",
        hints=("time windows", "time window", "window", "receiving hours"),
    )
    lateness_cost: float | None = declare(
        "Lateness cost",
        "Lets unloading start after the store's last time, at this cost. Blank for a firm deadline.",
        None,
        unit="per hour",
        used_by="delivery:store",
        hints=("late cost", "lateness penalty", "late penalty"),
    )
    ready: float | None = declare(
        "Goods ready",
        "The store's goods leave the depot no sooner than this time.",
        None,
        kind="clock",
        high=2880,
        used_by="delivery:store",
        hints=("release time",),
    )
    allowed_vehicles: str = declare(
        "Allowed vehicles",
        "The names of the vehicle types that may call. Blank for all.",
        "",
        kind="text",
        used_by="delivery:store",
        synonyms=("allowed trucks", "allowed vehicle types"),
    )
    closed_days: tuple[int | str, ...] = declare(
        "Closed days",
        "Weekdays or day numbers with no delivery, such as Sat Sun or 3 5.",
        (),
        kind="days",
        used_by="delivery:store,depot chain:store,depot",
        synonyms=("days closed",),
    )
    max_days_between_visits: float = declare(
        "Most days between visits",
        "With 3, any 3 days in a row have a visit that brings goods, unless the store is closed or sells nothing "
        "on all of them.",
        NO_LIMIT,
        kind="whole",
        unit="days",
        low=1,
        used_by="delivery:store network:store",
        synonyms=("max visit gap", "days between visits"),
    )
    days_since_visit: int | None = declare(
        "Days since the last visit",
        "As of day 1. Blank is 1, the day before. It says when the first visit is due, and rolling fills it in.",
        None,
        kind="whole",
        unit="days",
        low=1,
        used_by="delivery:store",
        synonyms=("days since last visit", "days since delivery"),
    )
    supplied_by: str = declare(
        "Supplied by",
        "The id of the store's depot. Blank for the nearest.",
        "",
        kind="text",
        used_by="delivery:store chain:store network:store",
        synonyms=("depot", "home depot"),
    )
    daily_capacity: float = declare(
        "Daily capacity",
        "The most that the site makes or passes through. With products it is room, which they share.",
        NO_LIMIT,
        unit="units a day",
        used_by="delivery:depot crossdock:plant,crossdock network:depot,plant",
        synonyms=("production capacity",),
    )
    max_daily_shipment: float = declare(
        "Most shipped a day",
        "The most that may leave the depot in a day. With products it is room, which they share.",
        NO_LIMIT,
        unit="units a day",
        used_by="delivery:depot network:depot",
        synonyms=("shipping capacity", "dispatch capacity"),
    )
    min_throughput: float = declare(
        "Minimum throughput",
        "The least that an open site passes through.",
        unit="units a day",
        used_by="network:depot,plant",
    )
    capacity_slack: float = declare(
        "Capacity kept free",
        "The share of daily capacity that is not to be used.",
        unit="share",
        high=1,
        used_by="network:depot,plant",
    )
    daily_supply: float | None = declare(
        "Daily supply",
        "What reaches the depot each morning.",
        None,
        unit="units a day",
        used_by="delivery:depot",
    )
    setup_cost: float = declare(
        "Set-up cost",
        "Charged for each day with any production.",
        unit="per day",
        used_by="delivery:depot crossdock:plant",
    )
    handling_cost: float = declare(
        "Handling cost",
        "Charged on what passes through the site.",
        unit="per unit",
        used_by="crossdock:plant,crossdock network:depot,plant",
    )
    opening_cost: float = declare(
        "Opening cost",
        "The cost of keeping the site open.",
        unit="per planning period",
        used_by="network:depot,plant,store",
    )
    size_cost: float = declare(
        "Opening cost by size",
        "Added to the opening cost for each unit that a depot passes on its busiest day, or a plant on a mean day.",
        unit="per unit and planning period",
        used_by="network:depot,plant",
    )
    trunk_trip_cost: float = declare(
        "Trunk trip cost",
        "Charged each time that a truck leaves the plant for its depots.",
        unit="per trip",
        used_by="network:plant",
    )
    trunk_distance_cost: float = declare(
        "Trunk driving cost",
        "Charged on the distance that the plant's trucks drive, out and back.",
        unit="per unit of distance",
        used_by="network:plant",
    )
    trunk_capacity: float = declare(
        "Trunk truck size",
        "The most that one of the plant's trucks carries.",
        NO_LIMIT,
        unit="units",
        positive=True,
        used_by="network:plant",
    )
    status: str = declare(
        "Status",
        "A closed site takes no part. The network study decides the optional ones; to the other "
        "studies they are open, unless open_today is no.",
        "open",
        kind="choice",
        choices=("open", "closed", "optional"),
    )
    open_today: bool | None = declare(
        "Open today",
        "No makes the site a candidate, which takes part in the network study only. That study sets its design "
        "against the depots and plants that work today.",
        None,
        kind="yes_no",
    )
    address: str = declare(
        "Address",
        "The street and number, or the whole address.",
        "",
        kind="text",
        synonyms=("street", "street address", "address 1", "address line 1"),
        hints=("addr", "full address", "adresse", "strasse", "straße"),
    )
    postcode: str = declare(
        "Postcode",
        "Part of the address.",
        "",
        kind="text",
        synonyms=("postal code", "zip", "zip code"),
        hints=("plz", "code postal"),
    )
    town: str = declare(
        "Town", "Part of the address.", "", kind="text", synonyms=("city",), hints=("post town", "ort")
    )
    phone: str = declare(
        "Phone",
        "The number to call about a delivery.",
        "",
        kind="text",
        synonyms=("telephone", "tel", "phone number", "phone no"),
        hints=("telephone number", "tel no", "contact number", "contact phone", "mobile", "telefon"),
    )
    notes: str = declare(
        "Notes",
        "For the driver, such as which door to use.",
        "",
        kind="text",
        synonyms=("note", "driver notes", "delivery notes", "delivery instructions"),
        hints=("instructions",),
    )
    located: str = declare(
        "Located", "How exact a position is that was looked up from the address.", "", kind="text"
    )
    routed_at: str = declare(
        "Routed at", "The position for which the site's roads were measured.", "", kind="text"
    )

    @property
    def label(self) -> str:
        """The site as a sentence names it."""
        return f"{self.name} ({self.id})" if self.name and self.name != self.id else self.id

    @property
    def takes_part(self) -> bool:
        """Whether it is neither closed nor a candidate. Only the network study also takes candidates."""
        return self.status != "closed" and self.open_today is not False

    def unloading_minutes(self, room: float) -> float:
        """How long a truck stands here to unload goods that take so many units of room."""
        return self.service_minutes + self.minutes_per_unit * room
