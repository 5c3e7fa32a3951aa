"""Driver sheets of the three studies that have routes, on cases that can be worked out by hand."""

import re
from dataclasses import replace
from html import unescape
from importlib import import_module

import numpy as np
import pytest

from engine.files.driver_sheets import driver_sheets
from engine.network.model.plan import Design, Route
from engine.scenario import apply_overrides
from engine.studies import cost_plan
from tests.chain import cases as chain
from tests.delivery import cases as delivery
from tests.network import cases as network


def sheets(study, scenario, plan, **how):
    """The text of each sheet, with a bar after each cell."""
    accounts = import_module(f"engine.{study}.model.ledger").ledger(scenario, plan)
    stops = import_module(f"engine.{study}.tables.outputs").output_tables(accounts)["route_sheet"]
    page = driver_sheets(scenario, stops, accounts.violations, **how).decode()
    parts = re.findall("<section>(.*?)</section>", page) or [page.split("</style>")[1]]
    return [unescape(re.sub("<[^>]+>", "", part.replace("</td>", "|"))) for part in parts]


def own_rules(sheet):
    return (re.search("On this route:(.*?)(Elsewhere:|On other days|Load )", sheet) or ["", ""])[1]


def test_a_delivery_sheet_runs_from_the_depot_and_back():
    scenario = delivery.line([[5], [7]], store={"service_minutes": 5})
    [sheet] = sheets("delivery", scenario, delivery.plan_of((1, {"A": 5, "B": 7})))
    assert "Load 12 units on the van at D. Leave at 06:00, back at 06:50." in sheet
    assert sheet.endswith(
        "Start|D|||||06:00||1|A||10|06:10|5|06:15||2|B||10|06:25|7|06:30||Home|D||20|06:50||||"
    )
    assert "rule" not in sheet


def test_a_chain_sheet_runs_from_the_depot_and_back():
    scenario = chain.pair(
        a={"service_minutes": 10}, depot={"service_minutes": 30}, speed=(60,), departure=300
    )
    [sheet] = sheets("chain", scenario, chain.plan_of([["A B"]]))
    assert "Leave at 05:00, back at 05:22." in sheet
    assert sheet.endswith("1|A||3|05:03|10|05:13||2|B||4|05:17|10|05:17||Home|0||5|05:22||||")


def test_a_network_sheet_runs_from_the_depot_and_back():
    scenario = apply_overrides(network.line(), {"speed": 60, "store.service_minutes": 2})
    [sheet] = sheets("network", scenario, Design((Route("A", "van", ("1", "2", "3"), 2),)))
    assert sheet.startswith("Every 2 days from day 1: route 1")
    assert "Leave at 06:00, back at 07:46." in sheet
    assert sheet.endswith("3|3||30|06:54|10|06:56||Home|A||50|07:46||||")


@pytest.mark.parametrize(
    ("study", "scenario", "plan"),
    [
        ("delivery", delivery.line([[5], [7]]), delivery.plan_of((1, {"A": 5, "B": 7}))),
        ("chain", chain.pair(), chain.plan_of([["A B"]])),
        ("network", network.line(), Design((Route("A", "van", ("1", "2", "3")),))),
    ],
)
def test_without_a_road_home_no_time_is_made_up(study, scenario, plan):
    distance = scenario.distance.copy()
    depot = scenario.active("depot")[0]
    distance[-1, depot] = distance[depot, -1] = np.nan
    unplaced = [replace(site, x=None, y=None) for site in scenario.sites]
    [sheet] = sheets(study, replace(scenario, sites=unplaced, distance_table=distance), plan)
    assert "no time back" in sheet
    assert re.search(r"Home\|\w\|+$", sheet)
    assert "no road" in own_rules(sheet)


def test_every_sheet_of_a_broken_plan_warns_and_names_its_own_rules():
    scenario = delivery.line([[5, 1], [12, 1]], truck={"capacity": 10})
    plan = delivery.plan_of((1, {"A": 5}), (1, {"B": 12}), (2, {"A": 1, "B": 1}))
    beside, overloaded, next_day = every = sheets("delivery", scenario, plan)
    fault = "Day 1, route 2 carries 12, over its truck's capacity of 10."
    assert all("this plan breaks 1 rule." in sheet for sheet in every)
    assert [own_rules(sheet) for sheet in every] == ["", fault, ""]
    assert f"Elsewhere:{fault}" in beside
    assert "Elsewhere" not in overloaded + next_day
    assert "On other days: 1." in next_day
    assert sheets("delivery", scenario, plan, day=2) == [next_day]


def test_the_other_studies_name_a_routes_rules_too():
    routes = sheets(
        "chain", chain.pair(b={"demand": 30}, truck={"capacity": 20}), chain.plan_of([["A", "B:30"]])
    )
    assert ["carries 30" in own_rules(sheet) for sheet in routes] == [False, True]
    design = Design((Route("A", "van", ("1",)), Route("A", "van", ("2", "3"), 3)))
    assert ["every 3 days" in own_rules(s) for s in sheets("network", network.line(), design)] == [
        False,
        True,
    ]


def test_a_store_named_like_a_route_keeps_its_rule():
    scenario = network.changed(chain.pair(), A={"name": "Route 2 <Diner>", "storage_capacity": 4})
    first, second = sheets("chain", scenario, chain.plan_of([["A:10", "B"]]))
    assert "Route 2 <Diner> (A) gets 10 units" in own_rules(first)
    assert not own_rules(second)


def test_a_day_has_the_standing_routes_that_come_round_on_it():
    routes = Route("A", "van", ("1",), 1), Route("A", "van", ("2",), 2), Route("A", "van", ("3",), 2)
    by_day = [sheets("network", network.line(), Design(routes), day=day) for day in (1, 2, 3, 4)]
    assert [[re.search(r"route (\d)", sheet)[1] for sheet in day] for day in by_day] == [
        ["1", "2"],
        ["1", "3"],
    ] * 2


def test_a_calendar_that_is_no_week_names_no_weekday():
    found = sheets("chain", chain.pair(first_weekday="Monday"), chain.plan_of([["A"], ["B"]]), day=4)
    assert [sheet.split(":")[0] for sheet in found] == ["Day 2 of 2"]


def test_a_day_or_a_plan_without_routes_says_so():
    scenario = delivery.line([[5, 0]])
    assert sheets("delivery", scenario, delivery.plan_of((1, {"A": 5})), day=2) == ["No route runs on day 2."]
    assert sheets("delivery", scenario, delivery.plan_of())[0].startswith("No route runs.Warning")


def contact_sheet(**about):
    scenario = delivery.line([[5]])
    sites = [
        replace(site, x=None, y=None, lat=47.1, lon=9.5 + n / 100) for n, site in enumerate(scenario.sites)
    ]
    scenario = replace(scenario, sites=(sites[0], replace(sites[1], **about)))
    stops = cost_plan("delivery", scenario, delivery.plan_of((1, {"A": 5}))).tables()["route_sheet"]
    page = driver_sheets(scenario, stops).decode()
    return page, [unescape(link) for link in re.findall('href="(.*?)"', page)]


def test_a_stop_has_its_address_phone_notes_and_a_link_that_navigates():
    page, links = contact_sheet(
        address="Städtle 1", postcode="9490", town="Vaduz", phone="+423 (0) 236-61", notes="<b>Ring</b> twice"
    )
    assert "Städtle 1, 9490 Vaduz" in page
    assert "&lt;b&gt;Ring&lt;/b&gt; twice" in page
    assert [link.rpartition("=")[2] for link in links] == [
        "tel:+42323661",
        "47.100000,9.510000",
        "47.100000,9.500000",
    ]


def test_a_rough_position_gives_way_to_the_address_in_the_link():
    _, links = contact_sheet(address='Au 1 "&"', town="Vaduz", located="town", phone="ask for Ann")
    assert links[0].endswith("&destination=Au+1+%22%26%22,+Vaduz")
