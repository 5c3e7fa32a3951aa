"""Products in a scenario: which value holds, what is refused, and the scenario for one product."""

import pickle
from dataclasses import fields, replace

import numpy as np
import pytest

from engine import load, samples
from engine.scenario import (
    NO_LIMIT,
    InputError,
    Listing,
    Lot,
    Product,
    Scenario,
    Settings,
    Site,
    Vehicle,
    inputs_of,
)
from engine.scenario.product import UNIT_COUNTS
from engine.scenario.usage import ignored_inputs
from engine.solving import Budget
from engine.studies import cost_plan, find_study, missing_inputs, run_study

SITES = (
    Site("D", role="depot", x=0, y=0, holding_cost=0.01, daily_capacity=500, setup_cost=9),
    Site("A", x=1, y=0, price=7, holding_cost=0.1, storage_capacity=100, shortage_cost=2),
    Site("B", x=2, y=0),
    Site("C", x=3, y=0, status="closed"),
)
PRODUCTS = (
    Product("milk", "Milk", price=2, shelf_life=3, pack=6, size=0.5, weight=1, zone="chilled"),
    Product("rice", unit_cost=0.5, holding_cost=0.02, size=2),
)
ASSORTMENT = (
    Listing("A", "milk", demand=30, demand_sd=3, price=2.5, storage_capacity=90),
    Listing("A", "rice", demand=10, demand_sd=4, initial_stock=5),
    Listing("B", "milk", demand=10, initial_stock=4),
    Listing("C", "rice", demand=99),
    Listing("D", "milk", setup_cost=3),
)
STOCK = (Lot("A", "milk", 6, 1), Lot("A", "milk", 12), Lot("B", "rice", 2, 9))
TRUCKS = (
    Vehicle("lorry", capacity=100, max_weight=150, zones="Chilled=60"),
    Vehicle("van", capacity=20, zones="dry"),
)


def shop(**changes):
    parts = {"sites": SITES, "vehicles": TRUCKS, "settings": Settings(days=4, price=4, unit_cost=1)}
    return Scenario(**parts | {"products": PRODUCTS, "assortment": ASSORTMENT, "stock": STOCK} | changes)


def same_goods(one, other):
    names = [part.name for part in fields(one) if isinstance(getattr(one, part.name), np.ndarray)]
    return all(np.array_equal(getattr(one, name), getattr(other, name)) for name in names)


def test_the_most_specific_value_holds():
    goods = shop().goods
    assert goods.price.tolist() == [[0, 2.5, 2, 0], [0, 7, 4, 0]]
    assert goods.holding_cost.tolist() == [[0.01, 0.1, 0, 0], [0.02, 0.02, 0.02, 0]]
    assert (goods.unit_cost.tolist(), goods.pack.tolist()) == ([1, 0.5], [6, 1])
    assert goods.setup_cost[:, 0].tolist() == [3, 9]
    assert goods.storage_capacity[:, 1].tolist() == [90, NO_LIMIT]
    assert goods.storage_room.tolist() == [0, 100, NO_LIMIT, 0]
    assert goods.made.tolist() == goods.stocked.tolist() == [[True, False, False, False]] * 2
    assert shop().demand[:, 0].tolist() == [0, 40, 10, 99]
    assert goods.demand[:, :, 0].tolist() == [[0, 30, 10, 0], [0, 10, 0, 0]]


def test_opening_stock_expires_on_its_last_day_of_sale():
    goods = shop().goods
    assert goods.initial_stock.tolist() == [[0, 18, 4, 0], [0, 5, 2, 0]]
    assert goods.expiring[0, 1:3].tolist() == [[6, 0, 12, 0], [0, 0, 4, 0]]
    assert not goods.expiring[1].any()


@pytest.mark.parametrize(
    ("text", "rooms"),
    [
        ("", (NO_LIMIT, NO_LIMIT)),
        ("chilled=30 deep frozen", (30, NO_LIMIT)),
        ("Deep Frozen: 2,5; ambient", (0, 2.5)),
        ("chilled 30, deep frozen (10)", (30, 10)),
        ("Chilled.", (NO_LIMIT, 0)),
    ],
)
def test_a_trucks_zones_are_read_as_people_write_them(text, rooms):
    products = PRODUCTS[0], replace(PRODUCTS[1], zone="deep frozen"), Product("salt")
    scenario = shop(products=products, vehicles=[Vehicle("any"), Vehicle("own", zones=text)])
    assert scenario.zone_room(scenario.vehicles[1]) == {
        "chilled": rooms[0],
        "deep frozen": rooms[1],
        "": NO_LIMIT,
    }


@pytest.mark.parametrize("name", [name for name in samples() if load(name).is_plain])
def test_a_one_row_products_table_is_the_old_form(name):
    old = load(name)
    new = replace(old, products=[Product("only")])
    assert same_goods(old.goods, new.goods)
    assert same_goods(old.goods, new.one_product().goods)
    assert old.one_product() is old


def test_one_product_counts_room_and_weight_in_its_own_units():
    milk = shop().one_product("milk")
    assert milk.is_plain
    assert [(truck.name, truck.capacity) for truck in milk.vehicles] == [("lorry", 120)]
    assert (milk.site("A").storage_capacity, milk.site("A").initial_stock, milk.price(1)) == (90, 18, 2.5)
    assert (milk.settings.shelf_life, milk.demand[:, 0].tolist()) == (3, [0, 30, 10, 0])


def test_the_average_product_keeps_units_revenue_and_room():
    whole, mean = shop(), shop().one_product()
    assert np.array_equal(mean.demand, whole.demand)
    for scenario in (whole, mean):
        goods = scenario.goods
        assert (goods.price[..., None] * goods.demand).sum() == pytest.approx(4 * 165)
        assert goods.unit_cost @ goods.demand.sum(axis=(1, 2)) == pytest.approx(4 * 45)
    assert mean.site("A").demand_sd == 5
    assert mean.vehicles[0].capacity == 125


def test_demand_goes_on_by_repeating():
    table = np.full((2, 4, 2), np.nan)
    table[0, 1], table[1, 2] = (1, 2), (3, 4)
    longer = shop(product_demand_table=table, settings=Settings()).continued(5)
    assert longer.goods.demand[0, 1].tolist() == [1, 2, 30, 30, 30]
    assert longer.goods.demand[1, 2].tolist() == [3, 4, 3, 4, 3]


def test_every_new_input_is_in_the_fingerprint_and_survives_a_trip():
    table = np.ones((2, 4, 4))
    changes = [{}, {"stock": STOCK[1:]}, {"assortment": ASSORTMENT[1:]}, {"product_demand_table": table}]
    changes += [{"demand_sd_table": table}, {"products": (PRODUCTS[0], replace(PRODUCTS[1], weight=1))}]
    scenarios = [shop(**each) for each in changes]
    assert len(set(scenarios)) == len(changes)
    assert pickle.loads(pickle.dumps(scenarios)) == scenarios


def with_milk(**values):
    return {"products": (replace(PRODUCTS[0], **values), PRODUCTS[1])}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"assortment": [Listing("Z", "milk")]}, "assortment, row 2, column site: 'Z' is not a site"),
        ({"stock": [Lot("A", "mlik", 1)]}, "'mlik' is not a product.* Did you mean 'milk'"),
        ({"assortment": [Listing("A")]}, "The product is blank"),
        ({"assortment": ASSORTMENT[:1] * 2}, "'A' has two rows for 'milk'"),
        ({"stock": [Lot("A", "milk", 1, 4)]}, "more than the shelf life, 3"),
        ({"stock": [Lot("A", "rice", 1)]}, "twice: here, and as initial_stock in assortment"),
        ({"sites": [*SITES, Site("E", x=1, y=1, demand=3)]}, "in the assortment table"),
        ({"demand_table": np.ones((4, 4))}, "Add a product column"),
        (with_milk(pack=130), "takes 65 of room, and no truck has more than 60 for 'chilled'"),
        (with_milk(weight=30), "weighs 180 kg"),
        (with_milk(zone="frozen"), "No truck carries the zone 'frozen'"),
        (with_milk(pack=100), "more than the storage holds at A"),
        ({"vehicles": [Vehicle("van", zones="chilled=lots")]}, "gives no room"),
        ({"settings": Settings(product="tea")}, "'tea' is not a product"),
        ({"products": [Product(str(n)) for n in range(1001)]}, "the limit is 1,000"),
    ],
)
def test_a_fault_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        shop(**changes)


def test_the_spread_is_read_for_deliveries_only_under_uncertain_demand():
    sites = SITES[0], replace(SITES[1], demand=5, demand_sd=2, address="1 High St", phone="+44 1")
    old, study = Scenario(sites, [Vehicle("van", max_weight=9)]), find_study("delivery")
    assert not any(study.refusals(method, old, {}) for method in study.methods)
    assert ignored_inputs(old, "delivery") == ["store.demand_sd", "vehicles.max_weight"]
    uncertain = replace(old, settings=Settings(uncertain_demand=True))
    assert "store.demand_sd" not in ignored_inputs(uncertain, "delivery")
    assert "'Uncertain demand'" in study.refusals("tabu", uncertain, {})[0].message


@pytest.mark.parametrize(
    ("study", "sample"),
    [("chain", "farm_produce"), ("crossdock", "crossdock_markets"), ("network", "depot_network")],
)
def test_the_other_studies_take_one_product_and_say_which(study, sample):
    old = load(sample)
    counts = [{name: getattr(site, name) for name in UNIT_COUNTS} for site in old.sites]
    two = replace(
        old,
        sites=[
            replace(site, **{name: inputs_of(Site)[name].default for name in UNIT_COUNTS})
            for site in old.sites
        ],
        products=[Product("own", "Our own"), Product("other", price=99, size=3)],
        assortment=[Listing(site.id, "own", **own) for site, own in zip(old.sites, counts, strict=True)],
        demand_table=None,
        product_demand_table=np.stack([old.demand, old.demand / 2]),
        settings=replace(old.settings, product="own", whole_units=old.whole_units),
    )
    rules = find_study(study)
    assert not any(rules.refusals(method, two, {}) for method in rules.methods)
    assert not missing_inputs(study, two)
    assert same_goods(two.studied.goods, old.goods)
    assert pickle.loads(pickle.dumps(two.studied)) == two != two.one_product("own")
    if study == "chain":  # One search is enough, as all take the same way.
        how = {"mode": "regular", "budget": Budget(iterations=5), "workers": 1}
        found = run_study(study, two, **how)["regular"]
        assert found.profit == pytest.approx(cost_plan(study, old, found.plan, "regular").profit)
        assert found.profit == rules.ledger(two, found.plan, "regular").profit
        assert (found.scenario, found.notes[0][:42]) == (two, "This study is for Our own (own) alone, as ")
        mean = cost_plan(
            study, replace(two, settings=replace(two.settings, product="")), found.plan, "regular"
        )
        assert "2 products as one average product" in mean.notes[0]
