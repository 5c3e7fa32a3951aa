from playwright.sync_api import expect

from engine.files.reading import SAMPLE_FOLDER


def test_from_a_sales_export_to_a_forecast_a_back_test_and_a_pick_list(dashboard, tmp_path):
    header, *lines = (SAMPLE_FOLDER / "town_bakery" / "sales.csv").read_text().splitlines()
    export = tmp_path / "till export.csv"
    export.write_text("\n".join([header, *(line for line in lines[-2800:] if ",S01," in line)]))
    stores = tmp_path / "shop list.csv"
    stores.write_text("id,name,role,x,y\nD,Bakehouse,depot,0,0\nS01,Harrogate,store,3,4\n")
    planner = dashboard("bakery", "forecast")
    page = planner.page
    page.locator("input[type=file]").set_input_files([export, stores])
    planner.press("Open as a new scenario")
    verdict = page.get_by_role("heading", name="Expect demand for")
    expect(verdict).to_contain_text("7 days from Monday 5 October 2026")
    planner.settle()
    plain = verdict.inner_text()
    planner.edit_cell(0, 4, 5000)
    expect(verdict).not_to_have_text(plain)
    overruled = verdict.inner_text()
    planner.tab("Promotions and events")
    planner.press("Add")
    expect(verdict).not_to_have_text(overruled)
    promoted = verdict.inner_text()
    page.reload()
    expect(verdict).to_have_text(promoted)
    planner.tab("Back-test")
    planner.fill("Days", 2)
    planner.fill("Search a night (seconds)", 0.1)
    planner.press("Run the back-test")
    page.reload()
    expect(page.get_by_role("heading", name="In the 2 days from 7 September 2026")).to_contain_text(
        "your rule"
    )
    assert "They understate it" in planner.text
    assert planner.download("Days (CSV)").decode().count("2026-09-08") == 2
    planner.go("Deliveries")
    planner.tab("Loading")
    picks = planner.download("A printable pick list per route").decode()
    assert all(word in picks for word in ("Harrogate", "rolls", "tarts"))
