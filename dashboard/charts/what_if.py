"""Charts of sweeps, tornadoes and stress tests."""

import textwrap
from collections.abc import Sequence

import plotly.graph_objects as go

from dashboard.charts.theme import AMBER, BLUE, GREY, RED, colour, styled
from dashboard.text import chart_text, mode_name, money, money_label
from engine.scenario import Key, Scenario
from engine.scenario.values import as_text
from engine.service.expected import expected_of, on_average
from engine.service.whatif import Axis, Gap, Point, Stress, Swing, is_priced


def figure_name(points: Sequence[Point], *, priced: bool) -> str:
    return "expected " * any(point.expected for point in points) + ("profit" if priced else "cost")


def _figure(point: Point, priced: bool) -> float | None:
    return (point.on_average.profit if priced else point.on_average.cost) if point.feasible else None


def _title(scenario: Scenario, priced: bool, points: Sequence[Point] = ()) -> str:
    return money_label(scenario, figure_name(points, priced=priced).capitalize())


def _whiskers(points: Sequence[Point], priced: bool) -> dict[str, object] | None:
    """Under uncertain demand: where the figure lies nine times in ten."""
    if not any(point.expected for point in points):
        return None
    down, up = (
        [abs(p.expected[end] - p.expected["profit"]) if p.expected else 0.0 for p in points]
        for end in ("profit_low", "profit_high")
    )
    return {"array": up if priced else down, "arrayminus": down if priced else up, "thickness": 1}


def _reason(point: Point) -> str:
    return "<br>".join(map(chart_text, textwrap.wrap(point.reason, 60)))


def _category_axis(axis: Axis) -> dict[str, object]:
    return {"type": "category", "categoryorder": "array", "categoryarray": list(map(as_text, axis.values))}


def curves(points: Sequence[Point], axis: Axis, scenario: Scenario, *, priced: bool) -> go.Figure:
    """Profit, or cost where nothing is priced, over one input. Points that are not feasible are crosses at the foot."""
    figure = go.Figure()
    for number, mode in enumerate(dict.fromkeys(point.mode for point in points), 1):
        own = sorted((point for point in points if point.mode == mode), key=lambda point: point.number)
        figure.add_scatter(
            x=[as_text(point.overrides[axis.key]) for point in own],
            y=[_figure(point, priced) for point in own],
            name=mode_name(mode) or "Best plan",
            mode="lines+markers",
            line_color=colour(number),
            error_y=_whiskers(own, priced),
            hovertemplate="%{x}: %{y:,.2f}",
        )
    if failed := [point for point in points if not point.feasible]:
        figure.add_scatter(
            x=[as_text(point.overrides[axis.key]) for point in failed],
            y=[0.04] * len(failed),
            yaxis="y2",
            mode="markers",
            marker={"symbol": "x", "size": 11, "color": RED},
            name="Breaks the plan",
            text=list(map(_reason, failed)),
            hovertemplate="%{text}<extra></extra>",
        )
    foot = {"overlaying": "y", "range": [0, 1], "visible": False}
    return styled(
        figure,
        Key.parse(axis.key).label,
        _title(scenario, priced, points),
        340,
        xaxis=_category_axis(axis),
        yaxis2=foot,
    )


def genetic_gaps(gaps: Sequence[Gap]) -> go.Figure:
    """A curve for each input."""
    figure = go.Figure()
    for number, key in enumerate(dict.fromkeys(gap.key for gap in gaps), 1):
        figure.add_scatter(
            x=[gap.change for gap in gaps if gap.key == key],
            y=[gap.percent for gap in gaps if gap.key == key],
            name=Key.parse(key).label,
            mode="lines+markers",
            line_color=colour(number),
            hovertemplate="%{x:+}%: %{y:.2f}% behind",
        )
    across = {"tickvals": sorted({gap.change for gap in gaps}), "ticksuffix": "%"}
    up = {"ticksuffix": "%", "rangemode": "tozero"}
    return styled(
        figure, "Change in the input", "Behind the FreshRoute search", xaxis=across, yaxis=up, showlegend=True
    )


def heat_map(
    points: Sequence[Point], across: Axis, up: Axis, scenario: Scenario, *, priced: bool
) -> go.Figure:
    """One mode's profit or cost over two inputs."""
    at = {(point.overrides[across.key], point.overrides[up.key]): point for point in points}
    grid = [[_figure(at[x, y], priced) if (x, y) in at else None for x in across.values] for y in up.values]
    figure = go.Figure()
    figure.add_heatmap(
        x=list(map(as_text, across.values)),
        y=list(map(as_text, up.values)),
        z=grid,
        colorscale="Viridis",
        reversescale=not priced,
        texttemplate="%{z:,.0f}",
        colorbar_title=chart_text(_title(scenario, priced, points)),
        colorbar_tickformat=",.0f",
        xgap=2,
        ygap=2,
        hoverongaps=False,
        hovertemplate="%{x}, %{y}: %{z:,.2f}<extra></extra>",
    )
    failed = [point for point in points if not point.feasible]
    figure.add_scatter(
        x=[as_text(p.overrides[across.key]) for p in failed],
        y=[as_text(p.overrides[up.key]) for p in failed],
        mode="text",
        text="breaks",
        textfont_color=RED,
        hovertext=list(map(_reason, failed)),
        hoverinfo="text",
        showlegend=False,
    )
    labels = Key.parse(across.key).label, Key.parse(up.key).label
    return styled(
        figure, *labels, 380, xaxis=_category_axis(across), yaxis=_category_axis(up) | {"showgrid": False}
    )


def tornado(swings: Sequence[Swing], scenario: Scenario, *, priced: bool) -> go.Figure:
    """The change in profit, or cost, with each input lower and higher. What breaks the plan runs off the scale."""
    figure, sign = go.Figure(), 1 if priced else -1
    labels = [chart_text(Key.parse(swing.key).label) for swing in swings]
    sides = {"Lower": [swing.low for swing in swings], "Higher": [swing.high for swing in swings]}
    edge = 1.15 * (
        max(abs(swing.change(end) or 0.0) for swing in swings for end in (swing.low, swing.high)) or 1.0
    )
    for (name, ends), tint, shift in zip(sides.items(), (AMBER, BLUE), (9, -9), strict=True):
        sizes = []
        for row, (swing, end) in enumerate(zip(swings, ends, strict=True)):
            sizes.append(size := sign * ((swing.change(end) or 0.0) if end.feasible else -edge))
            effect = money(scenario, size, signed=True) if end.feasible else "breaks the plan"
            # Across the zero line there is room for the text, however long the bar and narrow the screen.
            figure.add_annotation(
                text=chart_text(f"{as_text(end.overrides[swing.key])}: {effect}"),
                x=0,
                y=row,
                xanchor="right" if size > 0 else "left",
                xshift=-3 if size > 0 else 3,
                yshift=shift,
                showarrow=False,
                font_size=12,
            )
        for broken in (False, True):
            rows = [row for row, end in enumerate(ends) if end.feasible != broken]
            figure.add_bar(
                y=[labels[row] for row in rows],
                x=[sizes[row] for row in rows],
                name=name,
                orientation="h",
                offsetgroup=name,
                marker_color=RED if broken else tint,
                marker_pattern_shape="/" if broken else "",
                showlegend=not broken,
                hovertext=[_reason(ends[row]) for row in rows],
                hoverinfo="text",
            )
    return styled(
        figure,
        money_label(scenario, f"Change in {figure_name([swings[0].base], priced=priced)}"),
        height=110 + 42 * len(swings),
        yaxis={"autorange": "reversed", "categoryorder": "array", "categoryarray": labels},
        xaxis={"zeroline": True, "range": [-edge, edge]},
    )


def run_spread(tests: dict[str, Stress]) -> go.Figure:
    """How often each profit came up, or each cost where nothing is priced, with the first plan's planned figure."""
    figure, first = go.Figure(), next(iter(tests.values()))
    planned, expects = first.planned, bool(expected_of(first.planned)) and first.product is None
    promised = on_average(planned) if expects else planned.accounts
    priced = is_priced(planned.study, planned.scenario)
    for number, (name, stress) in enumerate(tests.items(), 1):
        runs = stress.profit if priced else stress.cost
        figure.add_histogram(x=runs, name=name, marker_color=colour(number), opacity=0.75, nbinsx=40)
    figure.add_vline(
        promised.profit if priced else promised.cost,
        line={"dash": "dash", "color": GREY},
        annotation_text="Expected" if expects else "Planned",
        annotation_position="top left",
    )
    return styled(figure, _title(planned.scenario, priced), "Runs", barmode="overlay")
