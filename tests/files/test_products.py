"""Products, assortment, stock and demand by product, as planners save them."""

import numpy as np
import pytest

from engine import load, save
from engine.files.reading import read_files
from engine.files.tables import read_tables, tables_of, template
from engine.files.upload import examine
from engine.files.writing import csv_files
from engine.scenario import NO_LIMIT, Listing, Lot, Product
from tests.files.saved import files, read, refusal, tables, told
from tests.scenario.test_goods import same_goods, shop

SITES = "id,name,role,x,y\nD,Depot,depot,0,0\nA,Ayr,store,1,0\nB,Bath,store,2,0\n"
PRODUCTS = "id,name\n007,Milk\n12,Bread\n"
BASE = {"sites": SITES, "products": PRODUCTS}
SOLD = [[[0, 0], [1, 2], [5, 6]], [[0, 0], [3, 4], [0, 0]]]


@pytest.mark.parametrize(
    "demand",
    [
        "site,product,1,2\nA,007,1,2\nA,12,3,4\nB,007,5,6\n",
        "SKU,Store,Mon,Tue\n7,A,1,2\n12.0,A,3,4\nTotal,A,4,6\n7,B,5,6\n",
        "Week 9\nstore;Warengruppe;1;2\nAyr;milk;1;2\nAyr;bread;3;4\nBath;milk;5;6\n",
        "site,product,day,quantity\nA,7,1,1\nA,7,2,3\nA,7,2,-1\nA,12,1,3\nA,12,2,4\nB,7,1,5\nB,7,2,6\n",
        "day,product,A,B\n1,Milk,1,5\n2,Milk,2,6\n1,Bread,3,\n2,Bread,4,\n",
        "store,date,Milk,Bread\nA,2027-03-01,1,3\nA,2027-03-02,2,4\nB,2027-03-01,5,\nB,2027-03-02,6,\n",
    ],
)
def test_demand_by_product_is_read_in_every_form(demand):
    goods = read(**BASE, demand=demand).scenario.goods
    assert goods.demand.tolist() == SOLD
    assert goods.listed[1].tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("demand", "spread"),
    [
        ("site,product,day,quantity,sd\nA,12,1,9,3\nA,12,1,9,4\nA,12,2,9,\n", [5, 0]),
        ("site,product,1,2,sd\nA,12,9,9,2\n", [2, 2]),
        ("site,product,1,2,sd 1,sd 2\nA,12,9,9,2,3\n", [2, 3]),
        ("site,product,quantity,sd\nA,12,9,2\n", [2] * 7),
    ],
)
def test_the_spread_is_read_beside_the_demand(demand, spread):
    assert read(**BASE, demand=demand).scenario.goods.demand_sd[1, 1].tolist() == spread


def test_without_a_products_table_the_lines_add_up_with_a_note():
    reading = read(sites=SITES, demand="site,product,day,quantity\nA,milk,1,20\nA,cream,1,5\nB,milk,1,1\n")
    assert reading.scenario.is_plain
    assert reading.scenario.demand[1].tolist() == [25]
    assert "the 2 products here count as one" in told(reading)


def test_an_only_product_need_not_be_named():
    sites = "id,role,x,y,demand,initial_stock,min_stock\nD,depot,0,0,,,\nA,store,1,0,5,7,2\n"
    old = read(sites=sites, settings="name,value\nprice,3\nshelf_life,2\n").scenario
    new = read(
        sites="id,role,x,y\nD,depot,0,0\nA,store,1,0\n",
        products="name,price,shelf life\nRolls,3,2\n",
        assortment="site,min_stock\nA,2\n",
        stock="site,quantity\nA,7\n",
        demand="site,quantity\nA,5\n",
    ).scenario
    assert same_goods(old.goods, new.goods)


def test_headers_and_units_are_read_as_in_other_tables():
    scenario = read(
        AcmeStores=SITES,
        item_master="Item No;Description;Retail price (pence);Shelf life (weeks);Case size;Volume (l);"
        "Weight per unit (g);Temperature\nM1;Milk;120;1;6;1,5;1030;Chilled\nS1;Salt;50;no limit;;1;;\n",
        store_range="Store ID,SKU,Weekly demand,Max stock\nayr,m1,70,unlimited\n",
        stock_count="Store,Item,On hand,Days remaining\nA,Milk,4,2\n",
        vehicles="name,Payload (t),Capacity (m3),Compartments\nvan,1.2,9,chilled\n",
    ).scenario
    assert scenario.products[0] == Product(
        "M1", "Milk", 1.2, shelf_life=7, pack=6, size=1.5, weight=1.03, zone="Chilled"
    )
    assert scenario.goods.shelf_life[1] > 366
    assert (scenario.assortment[0].demand, scenario.stock) == (10, (Lot("A", "M1", 4, 2),))
    assert (scenario.vehicles[0].capacity, scenario.vehicles[0].max_weight) == (9000, 1200)


def _with_tables():
    demand, spread = np.full((2, 4, 3), np.nan), np.full((2, 4, 2), np.nan)
    demand[0, 1], demand[1, 2, 0], spread[1, 2] = (1, 0, 2.5), 4, (1.5, 0)
    return shop(product_demand_table=demand, demand_sd_table=spread)


@pytest.mark.parametrize("name", ["folder", "all.zip", "book.xlsx"])
def test_saving_loses_nothing(tmp_path, name):
    alone = {"products": (), "assortment": [Listing("A", demand=2)], "stock": [Lot("A", "", 3, 1)]}
    for scenario in (_with_tables(), shop(**alone, demand_sd_table=np.ones((1, 4, 2))), shop().one_product()):
        save(scenario, tmp_path / name)  # Over the last, whose other tables must go.
        assert load(tmp_path / name) == scenario == read_tables(tables_of(scenario)).scenario
        assert read_files(csv_files(tables_of(scenario), european=True)).scenario == scenario


def test_the_template_serves_one_product_and_several():
    blank = template()
    blank["sites"] = tables_of(read(sites=SITES).scenario)["sites"]
    blank["demand"].append(["A", None, *[5] * 7])
    assert read_files(csv_files(blank)).scenario.is_plain
    blank["products"] += [["milk"], ["tea"]]
    blank["demand"][1][1] = "tea"
    assert read_files(csv_files(blank)).scenario.goods.demand.sum(axis=(1, 2)).tolist() == [0, 35]


@pytest.mark.parametrize(
    ("written", "words"),
    [
        (
            {"assortment": "Range\n\nsite,product\nZ,12\n"},
            "assortment, row 4, column site: 'Z' is not a site",
        ),
        ({"assortment": "site,demand\nA,12\n"}, "No column holds the products"),
        ({"stock": "site,product\nA,12\n"}, "No column holds the quantities"),
        (
            {"demand": "site,product,1\nA,tea,1\n"},
            "demand, row 2, column product: 'tea' is not a known product",
        ),
        ({"demand": "site,product,1\nA,,1\n"}, "The product is blank"),
        ({"demand": "site,1,2\nA,1,1\n"}, "Add a product column"),
        ({"demand": "site,product,day,quantity,sd\nA,12,1,1,-1\n"}, "column sd: -1 is negative"),
        ({"products": "id,pack\nA,0\nA,1\n"}, "'A' is used twice"),
        ({"products": "id\n" + "".join(f"P{n}\n" for n in range(20_000))}, "more than 1,000 products"),
        ({"products": "id\n", "stock": "site,product,quantity\nA,tea,1\n"}, "Add a products table"),
    ],
)
def test_a_fault_is_named_at_its_row(written, words):
    assert words in refusal(**BASE | written)


def test_too_many_figures_are_refused_before_they_are_held():
    sites = "id,x,y\n" + "".join(f"S{n},{n},0\n" for n in range(100))
    products = "id\n" + "".join(f"P{n}\n" for n in range(300))
    assert "the limit is 5,000,000" in refusal(
        sites=sites, products=products, demand="site,product,366\nS1,P1,1\n"
    )


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ({"assortment": "site,product,demand\nD,12,3\nA,12,3\n"}, "'D' is a depot, so this has no effect"),
        ({"assortment": "site,product,demand\nA,12,3\n"}, "No store has a demand for Milk (007)"),
        ({"stock": "site,product,quantity,days_left\nD,12,3,1\n"}, "Goods age only in stores"),
        ({"stock": "site,product,quantity,Use by\nA,12,3,2027-01-01\n"}, "all of this stock counts as fresh"),
        ({"stock": "day,site,delivered,sold,lost,wasted,closing\n1,A,1,1,0,0,0\n"}, "a plan's stock by day"),
        ({"stock": "site,product,quantity\nA,12,n/a\n"}, "row 2, column quantity: No quantity is given"),
        ({"vehicles": "name,max_weight\nvan,900\n"}, "No product has a weight"),
        ({"products": "id,zone\nA,frozen\n", "vehicles": "name,zones\nvan,frozn\n"}, "Did you mean 'frozen'"),
    ],
)
def test_a_likely_mistake_gets_a_warning(written, words):
    assert words in told(read(**BASE | written))


def test_columns_and_files_that_the_release_passed_over_change_no_plan():
    plain = read(sites=SITES, vehicles="name,capacity\nvan,9\n").scenario
    wider = read(
        sites=SITES.replace("y\n", "y,Zip,Tel,Notes,Notes\n", 1).replace("0\n", "0,01067,+44 113,a,b\n"),
        vehicles="name,capacity,Max weight,Zones\nvan,9,3.5t,north=1a\n",
        settings="name,value\nproduct,bread\n",
        price_list_items="sku,price\nX,1\nY,2\n",
    ).scenario
    assert (wider.sites[1].postcode, wider.sites[1].phone) == ("01067", "+44 113")
    assert same_goods(plain.goods, wider.goods)
    assert (wider.vehicles[0].capacity, wider.zone_room(wider.vehicles[0])) == (9, {"": NO_LIMIT})
    assert read_files(csv_files(tables_of(wider))).scenario == wider


@pytest.mark.parametrize("header", ["id,role,lat,lon,address", "id,role,address"])
def test_a_store_with_only_an_address_is_kept_by_an_upload(header):
    rows = (
        "D,depot,53,-1,\nA,store,,,1 High St\n" if "lat" in header else "D,depot,Mill Rd\nA,store,1 High St\n"
    )
    upload = examine({"sites.csv": f"{header}\n{rows}".encode(), "demand.csv": b"site,1\nA,4\n"}, {})
    assert (upload.errors, upload.tables["demand"][1]) == ((), ["A", 4])
    assert [cell for cell in upload.tables["sites"][2] if cell is not None] == ["A", "store", "1 High St"]
    assert "no position yet" in upload.warnings[0].message


def test_the_sample_reads_without_a_warning_in_any_order():
    given = tables("convenience")
    reading = read_files(
        files(
            {name: [row[::-1] for row in rows] for name, rows in given.items() if name != "demand"}
            | {"demand": given["demand"]}
        )
    )
    assert not reading.warnings
    assert reading.scenario == load("convenience")
    assert len(set(reading.scenario.goods.zones)) == 3
