from dashboard.text import input_name, short_names


def test_long_names_keep_the_part_that_tells_them_apart():
    stem = "A grocer in Yorkshire, sixty stores"
    ends = ["", " (copy)", " (copy) 2", ": Demand +20%", ": Demand +25%", ": Demand +20%, Price -5%"]
    short = short_names({n: stem + end for n, end in enumerate(ends)} | {9: "Bakery"}, 30)
    assert len(set(short.values())) == len(short)
    assert max(map(len, short.values())) <= 30
    assert ("+25%" in short[4], "Price" in short[5], short[9]) == (True, True, "Bakery")


def test_ignored_inputs_are_named_in_plain_words():
    names = [input_name(key) for key in ("store.demand_sd", "crossdock sites", "travel_times")]
    assert names == ["store demand spread", "cross-dock sites", "travel times"]
