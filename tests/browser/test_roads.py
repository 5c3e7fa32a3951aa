"""From an address and a map file to a plan along the roads."""

from playwright.sync_api import expect

from engine.files.tables import tables_of
from engine.workspace import Workspace
from tests.roads.town import need_osrm, shops, write_map


def test_a_planner_looks_up_an_address_measures_the_roads_and_moves_a_store(dashboard, tmp_path):
    need_osrm()
    tables = tables_of(shops())
    header, *body = tables["sites"]
    new = {"id": "New", "role": "store", "demand": 5}
    tables["sites"] = [
        [*header, "address"],
        *([*row, None] for row in body),
        [*map(new.get, header), "Königstr. 12, Gridton"],
    ]
    Workspace(tmp_path / "home" / "workspace.sqlite").create("Town", tables)
    planner = dashboard(path="roads")
    page = planner.page
    assert "1 site must still be put on the map." in planner.text
    page.locator("input[type=file]").set_input_files(write_map(tmp_path / "town.osm.pbf"))
    expect(page.get_by_label("Or its path on this computer").and_(page.locator("input"))).not_to_have_value(
        ""
    )
    for label in ("Look up the addresses", "Use these positions", "Measure the roads", "Use these roads"):
        planner.press(label)
    assert "All 5 sites have measured distances and times." in planner.text
    planner.map.locator("[data-site=C]").click()
    page.get_by_text("Now click the map where C is.").wait_for()
    planner.settle()
    planner.map.locator(".leaflet-container").click(position={"x": 120, "y": 150})
    expect(page.get_by_text("Moved since the roads were measured: C.")).to_be_visible()
    planner.go("Deliveries")
    expect(page.get_by_text("Moved since the roads were measured: C.")).to_be_visible()
    expect(planner.map.get_by_text("Roads © OpenStreetMap contributors")).to_be_visible()
