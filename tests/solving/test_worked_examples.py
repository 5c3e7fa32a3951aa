"""The example that opens each study's page in the manual gives the figures that the page prints."""

import re
from pathlib import Path

import engine
from engine.studies import compare_modes

DOCS = Path(__file__).parents[2] / "docs"


def example(study, folder):
    page = (DOCS / f"{study}.md").read_text(encoding="utf-8")
    for name, content in re.findall(r"```csv (\S+)\n(.*?)```", page, re.DOTALL):
        (folder / name).write_text(content)
    return page, engine.load(folder)


def cells(*amounts):
    return "".join(f" {amount:,.2f} |" for amount in amounts)


def test_franchise_or_own(tmp_path):
    page, scenario = example("chain", tmp_path)
    results = engine.solve_modes("chain", scenario, iterations=20, workers=1)
    owner, modes = compare_modes(results)["owner"], [result.accounts for result in results.values()]
    assert cells(*(each.costs["trucks"] + each.costs["driving"] for each in modes)) in page
    assert cells(owner["franchise"], owner["regular"]) in page
    assert f"reaches {owner['break_even']['royalty']:.1%}" in page
    for store in (1, 2):
        assert " | ".join(each.stores[store].how_often for each in modes) in page


def test_depots(tmp_path):
    page, scenario = example("network", tmp_path)
    result = engine.solve("network", scenario, iterations=300, workers=1)
    today = result.details["today"]
    assert cells(today["costs"]["driving"], result.costs["driving"]) in page
    assert cells(today["cost"], result.cost) in page


def test_cross_docks(tmp_path):
    page, scenario = example("crossdock", tmp_path)
    for result in engine.solve_modes("crossdock", scenario, iterations=1000, workers=1).values():
        figures = result.summary()
        assert (
            f"| {figures['deliveries']} |{cells(figures['vendor_cost'], figures['buyer_cost'], result.cost)}"
            in page
        )
