"""Files and columns are matched generously, and nothing is passed over in silence."""

import pytest

import engine
from engine.cli import main
from engine.files.choices import IGNORE
from engine.files.reading import read_files
from engine.files.tables import read_tables, tables_of
from engine.files.upload import examine
from tests.files.saved import read, refusal, told

SITES = "id,role,x,y,demand\nD,depot,0,0,\nA,store,3,4,10\nB,store,6,8,20"
TRUCK = "name,capacity\nvan,50"


def encoded(files):
    return {name: content.encode() for name, content in files.items()}


@pytest.mark.parametrize(
    "names",
    [
        ("AcmeLocations", "AcmeDemands", "AcmeFleet"),
        ("2027-03 store list", "store_orders_wk12", "Trucks (final)"),
        ("acmecustomers", "CUSTOMER_DEMAND", "vehicle_types"),
        ("export1", "export2", "export3"),
    ],
)
def test_files_are_found_by_name_or_content(names):
    contents = SITES, "site,1\nA,5", TRUCK
    reading = read_files(
        encoded({f"{name}.csv": content for name, content in zip(names, contents, strict=True)})
    )
    assert reading.scenario == read(sites=SITES, demand=contents[1], vehicles=TRUCK).scenario
    assert [report.table for report in reading.reports] == ["sites", "demand", "vehicles"]


def test_files_that_are_not_read_are_named(tmp_path, capsys):
    for name in ("sites.csv", "sites_2026.csv", "demand_old.csv", "distances.json", "photo.png"):
        (tmp_path / name).write_text(SITES)
    assert main(["check", str(tmp_path)]) == 0
    shown = capsys.readouterr().out
    assert all(f"{name}: not read" in shown for name in ("sites_2026.csv", "demand_old.csv", "photo.png"))
    assert "warning: distances.json" in shown
    assert "'a.csv', 'b.csv'" in refusal(a=SITES, b=SITES)


@pytest.mark.parametrize(
    "written",
    [
        "CUSTOMER_CODE,role,LATITUDE,LONGITUDE\nD,depot,53.8,-1.2\nA,store,53.9,-1.5",
        "Postcode,ShipToNo,Site Type,Store Latitude,Store Longitude\nL1,D,RDC,53.8,-1.2\nL2,A,Retail,53.9,-1.5",
        "Name,Lat,Lng,Depot\nD,53.8,-1.2,1\nA,53.9,-1.5,0",
        "Name,Lat,Lng,is_depot\nD,53.8,-1.2,TRUE\nA,53.9,-1.5,FALSE",
        "Name,Type,Lat,Lng,Depot\nD,Big,53.8,-1.2,Y\nA,Small,53.9,-1.5,",
        "Type,Store,Lat,Long\nDistribution Centre,D,53.8,-1.2\nFactory Outlet,A,53.9,-1.5",
        "Store Format,Outlet Ref,GPS_LAT,GPS_LONG\nCentral Warehouse,D,53.8,-1.2\nExpress,A,53.9,-1.5",
    ],
)
def test_site_lists(written):
    sites = read(sites=written).scenario.sites
    assert [(s.id, s.role, s.lat, s.lon) for s in sites] == [
        ("D", "depot", 53.8, -1.2),
        ("A", "store", 53.9, -1.5),
    ]


def test_a_depot_column_of_ids_is_no_flag():
    sites = read(
        sites="id,role,x,y,depot\n0,depot,0,0,\n1,depot,9,9,\nA,store,1,1,1\nB,store,2,2,0"
    ).scenario.sites
    assert [(site.role, site.supplied_by) for site in sites[2:]] == [("store", "1"), ("store", "0")]


def test_a_guess_that_the_cells_refute_is_not_taken():
    reading = read(sites="id,x,y,Open,Stock,Weekly sales (£)\nA,0,0,yes,plenty,900")
    assert reading.scenario == read(sites="id,x,y\nA,0,0").scenario
    assert all(name in told(reading) for name in ("Open", "Stock", "Weekly sales (£)"))


@pytest.mark.parametrize(
    "written",
    [
        "store,date,sales,units\nA,2027-03-01,59.80,5\nA,2027-03-02,89.70,6\nB,2027-03-01,1,7\nB,2027-03-02,1,0",
        "Cust,Day,Sales (£),Sales (units)\nA,1,9,5\nA,2,9,6\nB,1,9,7\nB,2,9,0",
        "Order Date,Delivery Date,Ship-to,Amount,Order Qty\n1,1,A,£9,5\n1,2,A,£9,6\n1,1,B,£9,7\n1,2,B,£9,-",
        "store,date,product,qty\nA,2027-03-01 08:15,m,3\nA,2027-03-01 09:00,c,4\nA,2027-03-01,c,-2\n"
        "A,2027-03-01,Total,5\nA,2027-03-02,m,6\nB,2027-03-01,m,7\nB,2027-03-02,m,0",
        "date,A,B\n2027-03-01,5,7\n2027-03-02,6,-",
        "Sales by shop\n\nWeekday,Date,B,A,Total\nMon,01/03/2027,7,5,12\nTue,02/03/2027,0,6,6\nTotal,,7,11,18",
        ",A,B\nMon,5,7\nTue,6,0",
        "site,day,amount,net_qty\nA,1,9,5\nA,2,9,6\nB,1,9,7\nB,2,9,0",
        "site,day,qty\n----,---,---\nA,1,5\nA,2,6\nB,1,7\nB,2,0",
        "Region,Store,SKU,Mon,Tue,Rank\nN,A,m,2,3,1\nN,A,c,3,3,1\nS,B,m,7,–,2",
    ],
)
def test_forms_of_demand(written):
    assert read(sites=SITES, demand=written).scenario.demand[1:].tolist() == [[5, 6], [7, 0]]


def test_numbered_stores_and_days_go_by_the_corner():
    sites = "id,x,y\n1,0,0\n2,1,1"
    assert read(sites=sites, demand="day,1,2\n1,5,7\n2,6,8").scenario.demand.tolist() == [[5, 6], [7, 8]]
    assert read(sites=sites, demand="site,1,2\n1,5,7\n2,6,8").scenario.demand.tolist() == [[5, 7], [6, 8]]


def test_stores_that_look_like_days_or_totals_keep_their_demand():
    sites = "id,x,y\n1,0,0\n2,1,1\nT3,2,2"
    assert read(sites=sites, demand="site,1\n1,5\n2,6\nT3,7").scenario.demand.tolist() == [[5], [6], [7]]
    for written in ("site,name,1\nA,Total,5", "site,name,day,qty\nA,Total,1,5"):
        assert read(sites=SITES, demand=written).scenario.demand[1, 0] == 5


def test_demand_without_days_holds_on_every_day():
    scenario = read(sites=SITES, demand="Store,Weekly demand\nA,21").scenario
    assert (scenario.days, scenario.mean_demand.tolist()) == (7, [0, 3, 20])


def test_choices_and_sums_are_told():
    said = told(read(sites=SITES, demand="store,day,sales,units\nA,1,9.5,2\nA,1,9.5,3\nB,1,1,n/a"))
    assert all(
        words in said
        for words in ("'units' is read as quantity", "added up", "row 4, column quantity: 'n/a'")
    )


def test_order_lines_with_a_unit_a_return_or_only_money():
    lines = "store,day,units,qty\nA,1,kg,900\nA,1,KG,100-"
    scenario = read(sites=SITES, demand=lines, vehicles="name,capacity (t)\nvan,2").scenario
    assert (scenario.demand[1, 0], scenario.fleet[0].capacity) == (800, 2000)
    assert "different units: case, kg" in refusal(sites=SITES, demand=lines.replace("KG", "cases"))
    assert "looks like money" in told(read(sites=SITES, demand="store,day,sales\nA,1,59.80"))


def test_many_errors_with_one_cause_are_one_message():
    rows = "".join(f"\nS{n},{n},north" for n in range(1000))
    assert refusal(sites="id,x,y" + rows).count("\n") == 0
    assert "999 more" in refusal(sites=SITES, demand="site,1" + "".join(f"\nZ{n},4" for n in range(1000)))
    [message] = refusal(sites="id,Breite,Länge" + rows).splitlines()
    assert "The header has 'id', 'Breite', 'Länge'" in message
    assert "--column" in message
    [message] = refusal(sites="id,lat,lon\nA,151.2,-33.8\nB,151.1,-33.9").splitlines()
    assert "seem swapped" in message


GERMAN = {
    "Kunden.csv": "Kd,Art,Ost,Nord,Menge\nD,Lager,0,0,\nA,Markt,3,4,70",
    "vehicles.csv": "name,Menge\nvan,50",
}
MATCHES = {
    "Kunden.csv": "sites", "Kd": "id", "art": "role", "Ost": "x", "Nord": "sites.y",
    "sites:Menge": "demand (per week)", "vehicles.csv:Menge": "capacity",
}  # fmt: skip


def test_the_planner_can_say_what_a_column_is(tmp_path, capsys):
    for name, content in GERMAN.items():
        (tmp_path / name).write_text(content)
    expected = read(sites="id,role,x,y,demand\nD,depot,0,0,\nA,store,3,4,10", vehicles=TRUCK).scenario
    assert engine.load(tmp_path, columns=MATCHES) == expected
    flags = [part for key, name in MATCHES.items() for part in ("--column", f"{key}={name}")]
    assert main(["check", str(tmp_path), *flags]) == 0
    assert "'Menge' -> demand (converted from 'per week'" in capsys.readouterr().out
    assert (
        main(
            ["solve", "delivery", str(tmp_path), "--method", "direct", "--out", str(tmp_path / "out"), *flags]
        )
        == 0
    )
    for wrong, words in (
        ({"Mnge": "demand"}, "Did you mean 'Menge'"),
        ({"Nord": "height"}, "not an input of sites"),
    ):
        with pytest.raises(engine.InputError, match=words):
            engine.load(tmp_path, columns=MATCHES | wrong)


def test_a_choice_overrules_the_reader(tmp_path):
    (tmp_path / "sites.csv").write_text(SITES)
    (tmp_path / "demand.csv").write_text("store,day,sales,units\nA,1,9,2")
    (tmp_path / "distances.csv").write_text("a,b,toll,way\nD,A,1,7")
    scenario = engine.load(tmp_path, columns={"sales": "quantity", "way": "value", "sites.demand": "ignore"})
    assert (scenario.demand[:, 0].tolist(), scenario.distance[0, 1]) == ([0, 9, 0], 7)


def test_an_upload_is_corrected_by_the_keys_in_its_reports():
    files, current = encoded(GERMAN), tables_of(engine.load("bakery"))
    upload = examine(files, current)
    assert [(report.origin, report.table) for report in upload.reports] == [
        ("Kunden.csv", ""),
        ("vehicles.csv", "vehicles"),
    ]
    choices = {"Kunden.csv": "sites"}
    upload = examine(files, current, choices)
    assert upload.errors
    keys = [column.key for column in upload.reports[0].columns]
    upload = examine(files, current, choices | dict(zip(keys, ("id", "role", "x", "y", IGNORE), strict=True)))
    assert (upload.purpose, upload.errors, upload.sites) == ("scenario", (), 2)


def test_an_upload_without_sites_replaces_tables_and_brings_its_own_units():
    current = tables_of(read(sites=SITES, distances="from (m),A\nD,900", travel_times="from,A\nD,3").scenario)
    upload = examine(encoded({"osrm_export.csv": "from,to,distance_km,duration_s\nD,A,7,600"}), current)
    scenario = read_tables(upload.tables).scenario
    assert (upload.purpose, scenario.distance[0, 1], scenario.minutes()[0, 1]) == ("tables", 7, 10)
