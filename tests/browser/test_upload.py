"""The upload page shows how files were understood, and lets the planner correct it."""

import math

from engine.files.tables import read_tables
from engine.workspace import Workspace
from tests.files.saved import ods_bytes, read

SITES = "id,role,x,y,demand\nDC,depot,0,0,\nS1,store,10,0,10\nS2,store,0,10,20"


def upload(planner, files):
    planner.tab("Upload and download")
    planner.page.locator("input[type=file]").set_input_files(
        [
            {"name": name, "mimeType": "text/csv", "buffer": data.encode() if isinstance(data, str) else data}
            for name, data in files.items()
        ]
    )
    planner.page.get_by_text("Check how your files were understood").wait_for()
    planner.settle()


def latest(tmp_path):
    workspace = Workspace(tmp_path / "home" / "workspace.sqlite")
    return read_tables(workspace.read(workspace.latest_revision(max(workspace.names()))).tables).scenario


def test_dates_down_and_a_workbook_with_a_merged_cell(dashboard, tmp_path):
    planner = dashboard("bakery", "data")
    upload(planner, {"sites.csv": SITES, "demand.csv": "date,S1,S2\n2027-03-01,5,7\n2027-03-02,6,8"})
    assert "Days down, stores across: S1, S2" in planner.text
    planner.press("Open as a new scenario")
    assert latest(tmp_path).demand[1:].tolist() == [[5, 6], [7, 8]]
    merged = {"valuetype": "float", "value": 70, "numberrowsspanned": 2}
    rows = [["Store", "x", "y", "Weekly demand"], ["A", 1, 0, merged], ["B", 2, 0]]
    upload(planner, {"shops.ods": ods_bytes({"Sheet1": rows})})
    assert "divided by 7" in planner.text
    planner.press("Open these 2 sites")
    assert [site.demand for site in latest(tmp_path).sites] == [10, 10]


def test_a_failed_match_is_corrected_in_an_upload_of_several_tables(dashboard, tmp_path):
    planner = dashboard("bakery", "data")
    files = {"Kunden.csv": "Kd,role,Ost,Nord\nD,depot,0,0\nA,store,3,4", "demand.csv": "Kd,day,Stück\nA,1,5"}
    upload(planner, files)
    assert "Kunden: This table was not read" in planner.text
    planner.choose("Table in Kunden", "Sites")
    assert "The header has 'Kd', 'role', 'Ost', 'Nord'" in planner.text
    assert "--column" not in planner.text
    for column, meaning in (("Kd", "Id"), ("Ost", "X"), ("Nord", "Y"), ("Stück", "Quantity")):
        box = planner.page.get_by_role("combobox", name=column).first
        box.click()
        box.fill(meaning)
        planner.page.get_by_role("option", name=meaning, exact=True).click()
        planner.settle()
    planner.press("Open as a new scenario")
    assert (latest(tmp_path).distance[0, 1], latest(tmp_path).demand[1, 0]) == (5, 5)


def test_no_road_outlives_an_edit_of_the_distances(dashboard, tmp_path):
    given = read(sites=SITES, distances="from,DC,S1,S2\nDC,0,10,12\nS1,10,0,null\nS2,12,5,0").scenario
    planner = dashboard(given, "data")
    planner.tab("Distances")
    planner.edit_cell(1, 0, 11)
    assert latest(tmp_path).distance[1].tolist() == [11, 0, math.inf]
