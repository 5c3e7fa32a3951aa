import pytest

from engine import load
from engine.audits import audit_files
from engine.crossdock.methods.decoding import Decoder
from engine.crossdock.model.network import Network
from engine.crossdock.model.plan import Plan
from engine.files.writing import csv_bytes, frame_rows
from engine.scenario import InputError
from engine.studies import cost_plan
from tests.crossdock.networks import line


def audit(text):
    return audit_files("crossdock", line([30, 20]), {"mine.csv": text.encode()})


@pytest.mark.parametrize("european", [False, True])
def test_the_shipment_sheet_alone_gives_back_the_costs_and_the_mode(european):
    scenario = load("crossdock_england")
    decoder = Decoder(Network(scenario))
    result = cost_plan(
        "crossdock", scenario, Plan.of(scenario, decoder.decode(decoder.steady(2)).flows), "vendor"
    )
    sheet = csv_bytes(frame_rows(result.tables()["shipments"]), european=european)
    again = audit_files("crossdock", scenario, {"shipments.csv": sheet})
    assert (again.mode, again.costs, again.violations) == ("vendor", result.costs, result.violations)


def test_a_sheet_made_elsewhere_has_its_lanes_added_up_and_given_the_cheapest_trucks():
    result = audit(
        "Week 12\nDay;Origin;Destination;Qty;Trucks\n1;p;X;25,5;9\n1;P;X;24,5;9\nDay 1;X;S;50;9\n2;X;S;0;9\n"
    )
    assert result.feasible
    assert result.costs["trucks"] == 80


def test_a_sheet_with_no_rows_ships_nothing():
    assert [violation.rule for violation in audit("day,from,to,quantity\n").violations] == [
        "demand",
        "demand",
    ]


def test_every_fault_of_a_sheet_is_reported_by_cell():
    with pytest.raises(InputError) as error:
        audit("day,from,to,quantity\n3,P,X,5\n1,Q,X,5\n1,P,X,-5\n1,P,X,\n")
    places = [(problem.row, problem.column) for problem in error.value.problems]
    assert places == [(2, "day"), (3, "from"), (4, "quantity"), (5, "quantity")]


def test_a_route_sheet_is_not_taken_for_an_empty_plan():
    with pytest.raises(InputError, match="no 'from' column"):
        audit("day,route,site,quantity\n1,1,S,5\n")
