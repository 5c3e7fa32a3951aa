"""Products on the page Data."""

import numpy as np

from engine import load
from tests.browser.test_upload import latest


def test_an_edit_reaches_only_the_product_in_view(dashboard, tmp_path):
    before, planner = load("convenience").goods, dashboard("convenience", "data")
    planner.tab("Demand")
    planner.choose("Product", "Milk")
    planner.edit_cell(0, 2, 77)
    planner.tab("Products", "Opening stock")
    planner.choose("Product", "Milk")
    planner.edit_cell(0, 2, 1)
    after, milk = latest(tmp_path).goods, before.index["milk"]
    assert np.argwhere(after.demand != before.demand).tolist() == [[milk, 1, 1]]
    assert np.argwhere(after.initial_stock != before.initial_stock).tolist() == [[milk, 1]]
