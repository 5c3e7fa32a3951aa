"""Charts of sweeps, tornadoes and stress tests."""

import textwrap
from collections.abc import Sequence

import plotly.graph_objects as go

from dashboard.charts.theme import AMBER, BLUE, GREY, RED, colour, styled
from dashboard.text import chart_text
from engine.scenario import Key
from engine.scenario.values import as_text
from engine.service.whatif import Axis, Point, Stress, Swing


def _figure(point: Point, priced: bool) -> float | None:
    return (point.profit if priced else point.cost) if point.feasible else None


def _reason(point: Point) -> str:
    return "<br>".join(map(chart_text, textwrap.wrap(point.reason, 60)))


def _category_axis(axis: Axis) -> dict[str, object]:
    return {"type": "category", "categoryorder": "array", "categoryarray": list(map(as_text, axis.values))}


def curves(points: Sequence[Point], axis: Axis, *, priced: bool) -> go.Figure:
    """Profit, or cost where nothing is priced, over one input. Points that are not feasible are crosses at the foot."""
    figure = go.Figure()
    for number, mode in enumerate(dict.fromkeys(point.mode for point in points), 1):
        own = sorted((point for point in points if point.mode == mode), key=lambda point: point.number)
        figure.add_scatter(
            x=[as_text(point.overrides[axis.key]) for point in own],
            y=[_figure(point, priced) for point in own],
            name=(mode or "Best plan").capitalize(),
            mode="lines+markers",
            line_color=colour(number),
            hovertemplate="%{x}: %{y:,.2f}",
        )
    if failed := [point for point in points if not point.feasible]:
        figure.add_scatter(
            x=[as_text(point.overrides[axis.key]) for point in failed],
            y=[0.04] * len(failed),
            yaxis="y2",
            mode="markers",
            marker={"symbol": "x", "size": 11, "color": RED},
            name="Not feasible",
            text=list(map(_reason, failed)),
            hovertemplate="%{text}<extra></extra>",
        )
    foot = {"overlaying": "y", "range": [0, 1], "visible": False}
    return styled(
        figure,
        Key.parse(axis.key).label,
        "Profit" if priced else "Cost",
        400,
        xaxis=_category_axis(axis),
        yaxis2=foot,
    )


def heat_map(points: Sequence[Point], across: Axis, up: Axis, *, priced: bool) -> go.Figure:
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
        colorbar_title="Profit" if priced else "Cost",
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
        text="not feasible",
        textfont_color=RED,
        hovertext=list(map(_reason, failed)),
        hoverinfo="text",
        showlegend=False,
    )
    labels = Key.parse(across.key).label, Key.parse(up.key).label
    return styled(
        figure, *labels, 440, xaxis=_category_axis(across), yaxis=_category_axis(up) | {"showgrid": False}
    )


def tornado(swings: Sequence[Swing]) -> go.Figure:
    """The change in profit with each input lower and higher, the widest on top."""
    figure, labels = go.Figure(), [chart_text(Key.parse(swing.key).label) for swing in swings]
    for name, tint, ends in (
        ("Lower", AMBER, [s.low for s in swings]),
        ("Higher", BLUE, [s.high for s in swings]),
    ):
        changes = [swing.change(end) for swing, end in zip(swings, ends, strict=True)]
        figure.add_bar(
            y=labels,
            x=[change or 0.0 for change in changes],
            name=name,
            orientation="h",
            marker_color=tint,
            text=[
                f"{as_text(end.overrides[swing.key])}: {'not feasible' if change is None else f'{change:+,.0f}'}"
                for swing, end, change in zip(swings, ends, changes, strict=True)
            ],
            textposition="auto",
            textangle=0,
            cliponaxis=False,
            hovertext=list(map(_reason, ends)),
            hoverinfo="text",
        )
    return styled(
        figure,
        "Change in profit",
        height=110 + 52 * len(swings),
        yaxis_autorange="reversed",
        xaxis_zeroline=True,
    )


def profit_spread(tests: dict[str, Stress]) -> go.Figure:
    """How often each profit came up, with the first plan's planned profit."""
    figure = go.Figure()
    for number, (name, stress) in enumerate(tests.items(), 1):
        figure.add_histogram(x=stress.profit, name=name, marker_color=colour(number), opacity=0.75, nbinsx=40)
    planned = next(iter(tests.values())).planned.profit
    figure.add_vline(
        planned,
        line={"dash": "dash", "color": GREY},
        annotation_text="Planned",
        annotation_position="top left",
    )
    return styled(figure, "Profit", "Runs", barmode="overlay")
