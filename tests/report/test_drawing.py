from xml.etree import ElementTree

import plotly.graph_objects as go
import pytest

from dashboard.charts.theme import BLUE, GREEN, GREY, RED, cost_lines
from dashboard.report.drawing import svg
from dashboard.report.marks import marks_of


def spans(figure):
    return [(mark.at, mark.start, mark.end) for mark in marks_of(figure)[0]]


def test_a_bar_ends_where_the_axis_shows_its_amount():
    picture = ElementTree.fromstring(svg(cost_lines({"Plan": {"driving": 2000.0, "trucks": 500.0}})))
    texts = {text.text: text.attrib for text in picture.iter("text") if text.get("text-anchor") != "start"}
    for bar, (name, tick) in zip(
        picture.iter("rect"), [("Trucks", "500"), ("Driving", "2,000")], strict=True
    ):
        x, y, width, height = (float(bar.get(side)) for side in ("x", "y", "width", "height"))
        assert (x, x + width) == pytest.approx((float(texts["0"]["x"]), float(texts[tick]["x"])), abs=0.2)
        assert y < float(texts[name]["y"]) < y + height


def test_stacks_grow_away_from_zero_and_groups_stand_side_by_side():
    figure = go.Figure([go.Bar(x=["a"], y=[amount], marker_color=BLUE) for amount in (3, -1, 2)])
    assert [at for at, _, _ in spans(figure)] == pytest.approx([-0.8 / 3, 0, 0.8 / 3])
    assert spans(figure.update_layout(barmode="relative")) == [(0, 0, 3), (0, 0, -1), (0, 3, 5)]


def test_a_waterfall_steps_from_one_total_to_the_other():
    figure = go.Figure().add_waterfall(
        x=list("abcd"),
        y=[10, 4, -1, 13],
        measure=["absolute", "relative", "relative", "total"],
        increasing_marker_color=GREEN,
        decreasing_marker_color=RED,
        totals_marker_color=GREY,
    )
    assert spans(figure) == [(0, 0, 10), (1, 10, 14), (2, 14, 13), (3, 0, 13)]
    assert [mark.colour for mark in marks_of(figure)[0]] == [GREY, GREEN, RED, GREY]


def test_a_chart_that_cannot_be_drawn_is_refused_and_an_empty_one_left_out():
    with pytest.raises(NotImplementedError, match="pie"):
        svg(go.Figure(go.Pie(values=[1])))
    assert svg(cost_lines({"Plan": {"driving": 0.0}})) == ""


@pytest.mark.parametrize(
    ("template", "amount", "label"),
    [("%{y:,.0f} units", 1234.4, "1,234 units"), ("%{y:.3s}", 384_112, "384k"), ("%{y:.3s}", 999_999, "1M")],
)
def test_a_label_follows_its_template(template, amount, label):
    assert marks_of(go.Figure(go.Bar(x=["a"], y=[amount], texttemplate=template)))[0][0].label == label
