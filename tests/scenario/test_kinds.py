"""Cells that hold several windows, or a number for each day."""

import pytest

from engine.scenario import NO_LIMIT, Input

WINDOWS = Input("Windows", "", (), kind="windows", high=2880)
COUNT = Input("Count", "", NO_LIMIT, kind="whole", by_day=True)


@pytest.mark.parametrize(
    "text",
    ["08:00-12:00 14:00-17:00", "8-12, 14-17", "8 am to 12 pm and 2-5 PM", "0800 – 1200; 14.00 - 17.00 h"],
)
def test_windows_are_read_as_people_write_them(text):
    assert WINDOWS.read(text) == ((480, 720), (840, 1020))
    assert WINDOWS.write(WINDOWS.read(text)) == "08:00-12:00 14:00-17:00"


@pytest.mark.parametrize("text", ["08:00", "08:00-12:00-14:00", "mornings", "8-"])
def test_what_is_no_window_is_named(text):
    with pytest.raises(ValueError, match="is not a window"):
        WINDOWS.read(text)


@pytest.mark.parametrize(
    ("cell", "count"), [(4.0, 4), ("1 000", 1000), ("3 3", 3), ("5 5 0", (5, 5, 0)), ("5,4,3", (5, 4, 3))]
)
def test_a_count_is_one_number_or_a_list(cell, count):
    assert COUNT.read(cell) == count == COUNT.read(COUNT.write(count))


@pytest.mark.parametrize(
    ("cell", "fault"), [("2 1.5", "whole"), ("2 -1", "negative"), ("2 x", "not a number")]
)
def test_each_days_count_is_checked(cell, fault):
    with pytest.raises(ValueError, match=fault):
        COUNT.read(cell)
