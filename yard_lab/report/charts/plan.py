"""The figures of a plan's report."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike
from plotly.subplots import make_subplots

from yard_env.plan.breach import clock, train_label
from yard_env.plan.records import Plan, pulls_taken
from yard_env.plan.timeline import Ints
from yard_env.scenario.model import DAY, Scenario
from yard_lab.report.colours import block_colours
from yard_lab.report.occupancy import Area, Steps
from yard_lab.report.page import COLOURS

_DAY_ONE = "2001-01-01"  # plotly zooms by the clock only on dates, so without any the day of the year is ours
_HEAT_COLUMNS = 600
_FIRST_VIEW = DAY
_LABELS = 600  # text makes a chart slow, so a long plan labels only its longest assignments
_BLUE, _ORANGE = COLOURS[:2]
_CAPACITY = {"color": "#c53030", "dash": "dash", "width": 1.5}
_STAGE_COLOURS = ("#c53030", "#a0aec0", _ORANGE, "#ecc94b", _BLUE, "#38a169", "#805ad5")


class _Job(NamedTuple):
    row: str
    start: int
    end: int
    label: str
    note: str
    colour: str


def area_chart(scenario: Scenario, title: str, area: Area, held: Steps | None = None) -> go.Figure:
    """Cars above and tracks taken below, each against capacity: a train takes a whole track."""
    figure = make_subplots(rows=2, shared_xaxes=True, row_heights=[0.62, 0.38], vertical_spacing=0.06)
    figure.add_trace(_steps(scenario, area.cars, "cars", _BLUE), 1, 1)
    if held is not None and held.levels.any():
        figure.add_trace(_steps(scenario, held, "cars held outside", _ORANGE), 1, 1)
    figure.add_trace(_steps(scenario, area.tracks, "tracks taken", COLOURS[5]), 2, 1)
    figure.add_trace(_capacity(scenario, sum(area.capacities)), 1, 1)
    figure.add_trace(_capacity(scenario, len(area.capacities)).update(showlegend=False), 2, 1)
    figure.update_layout(title=title, height=400, hovermode="x unified", yaxis_title="cars", yaxis2_title="tracks")
    return _over_time(figure, scenario)


def track_chart(scenario: Scenario, bowl: Sequence[Steps]) -> go.Figure:
    """One classification track at a time, chosen from a menu."""
    figure = go.Figure()
    for index, (cars, capacity) in enumerate(zip(bowl, scenario.yard.classification, strict=True)):
        for trace in (_steps(scenario, cars, f"cars on C{index + 1}", _BLUE), _capacity(scenario, capacity)):
            figure.add_trace(trace.update(visible=index == 0))
    owners = np.arange(len(bowl)).repeat(2)
    buttons = [
        {"label": f"C{index + 1}", "method": "restyle", "args": ["visible", (owners == index).tolist()]}
        for index in range(len(bowl))
    ]
    figure.update_layout(
        title="One classification track",
        height=330,
        hovermode="x unified",
        yaxis_title="cars",
        legend={"y": -0.25, "yanchor": "top"},
        updatemenus=[{"buttons": buttons, "x": 0, "xanchor": "left", "y": 1.02, "yanchor": "bottom"}],
    )
    return _over_time(figure, scenario)


def bowl_chart(scenario: Scenario, bowl: Sequence[Steps]) -> go.Figure:
    """Every classification track at once. A cell shows the peak of its time step, so no excess is hidden."""
    step = -(-(scenario.window_end - scenario.opens) // _HEAT_COLUMNS)
    edges = np.append(np.arange(scenario.opens, scenario.window_end, step), scenario.window_end)
    peaks = np.array([cars.peaks(edges[:-1]) for cars in bowl])
    heat = go.Heatmap(
        x=_dates(scenario, edges),
        y=[f"C{track}" for track in range(1, len(bowl) + 1)],
        z=np.ceil(100 * peaks / np.array(scenario.yard.classification)[:, None]).astype(np.int32),
        zmin=0,
        zmax=110,
        colorscale=[(0, "#f7fafc"), (0.45, "#63b3ed"), (0.912, "#1a365d"), (0.912, "#e53e3e"), (1, "#e53e3e")],
        colorbar={"thickness": 10, "ticksuffix": "%", "len": 240, "lenmode": "pixels", "y": 1, "yanchor": "top"},
        hovertemplate="%{y}, %{x}<br>%{z}% full<extra></extra>",
        ygap=1,
    )
    layout = {
        "title": "Every classification track, as a share of its capacity",
        "height": max(320, 110 + 14 * len(bowl)),
    }
    return _over_time(go.Figure(heat, layout), scenario).update_yaxes(autorange="reversed", showgrid=False)


def schedule_chart(scenario: Scenario, plan: Plan) -> go.Figure:
    """A row for the hump, each pull engine and each classification track."""
    yard, jobs = scenario.yard, _jobs(scenario, plan)
    engines = [f"Engine {engine}" for engine in range(1, yard.pull_engines + 1)]
    tracks = [f"C{track}" for track in range(1, len(yard.classification) + 1)]
    rows = list(dict.fromkeys(["Hump", *engines, *tracks, *(job.row for job in jobs)]))
    worth_a_label = jobs if len(jobs) <= _LABELS else [job for job in jobs if job.row.startswith("C")]
    labelled = set(heapq.nlargest(_LABELS, worth_a_label, key=lambda job: job.end - job.start))
    starts, ends = [job.start for job in jobs], [job.end for job in jobs]
    bars = go.Bar(
        orientation="h",
        y=[job.row for job in jobs],
        base=_dates(scenario, starts),
        x=(60_000 * (_on_the_clock(scenario, ends) - _on_the_clock(scenario, starts))).tolist(),
        text=[job.label if job in labelled else "" for job in jobs],
        hovertext=[f"{job.note}\n{clock(job.start, scenario)} to {clock(job.end, scenario)}" for job in jobs],
        hoverinfo="text",
        marker={"color": [job.colour for job in jobs], "line": {"width": 0}},
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        textfont={"size": 10},
    )
    height = 150 + len(rows) * (20 if len(rows) > 15 else 30)
    figure = go.Figure(bars, {"height": height, "bargap": 0.15})
    _over_time(figure, scenario).update_yaxes(
        categoryorder="array", categoryarray=rows, range=[len(rows) - 0.5, -1], ticklabelstandoff=4
    )
    if scenario.window_end - scenario.opens > _FIRST_VIEW:
        first = min(scenario.window_start, scenario.window_end - _FIRST_VIEW)
        slider = {"thickness": 45 / height, "range": _dates(scenario, [scenario.opens, scenario.window_end])}
        figure.update_xaxes(range=_dates(scenario, [first, first + _FIRST_VIEW]), rangeslider=slider)
    return figure.update_xaxes(side="top")


def wait_chart(title: str, waits: pd.DataFrame) -> go.Figure:
    """A stacked bar for each row of mean waits, whose columns are the stages."""
    bars = [
        go.Bar(y=list(waits.index), x=waits[stage], name=stage, orientation="h", marker_color=colour)
        for stage, colour in zip(waits.columns, _STAGE_COLOURS, strict=False)
    ]
    return go.Figure(bars).update_layout(
        title=title,
        height=170 + 20 * len(waits),
        barmode="stack",
        hovermode="y unified",
        legend_traceorder="normal",
        xaxis={"title": "mean wait, min", "hoverformat": ",.1f"},
        yaxis={"type": "category", "autorange": "reversed", "dtick": 1, "ticklabelstandoff": 6},
    )


def _jobs(scenario: Scenario, plan: Plan) -> list[_Job]:
    sizes = {train.name: train.size for train in scenario.trains}
    loads: dict[int | None, Counter[str]] = defaultdict(Counter)
    for way, pull in zip(plan.itineraries, pulls_taken(plan), strict=True):
        loads[pull][way.block] += way.cars
    colours = block_colours(scenario.blocks)
    jobs = []
    for train, track, _, start, end in plan.inbound:
        if start is not None and end is not None:
            note = f"{train_label(train, scenario)} from R{track}: {sizes.get(train, 0)} cars"
            jobs.append(_Job("Hump", start, end, scenario.identity.symbols.get(train, train), note, _BLUE))
    for pull, (train, engine, start, end, _, track) in enumerate(plan.outbound):
        if end < scenario.opens:  # cars that already stand on a departure track
            continue
        load = ", ".join(f"{block} ({cars})" for block, cars in sorted(loads[pull].items()))
        jobs.append(_Job(f"Engine {engine}", start, end, train, f"{train} to D{track}: {load}", COLOURS[2]))
    for track, block, start, end in plan.assignments:
        jobs.append(_Job(f"C{track}", start, end, block, f"block {block} on C{track}", colours.get(block, "gray")))
    return jobs


def _on_the_clock(scenario: Scenario, minutes: ArrayLike) -> Ints:
    """Minutes of the run by the local clock. An axis cannot run backwards, so an hour and its repeat share an hour."""
    run = np.asarray(minutes, np.int64)
    local = run.copy()
    for at, forward in scenario.identity.clock_changes:
        local += forward * (run >= at) if forward > 0 else -((run - at - forward).clip(0, -2 * forward) // 2)
    return local


def _dates(scenario: Scenario, minutes: ArrayLike) -> list[str]:
    day_one = np.datetime64(scenario.identity.first_date or _DAY_ONE, "m")
    return (day_one + _on_the_clock(scenario, minutes)).astype(str).tolist()


def _steps(scenario: Scenario, steps: Steps, name: str, colour: str) -> go.Scatter:
    line = {"shape": "hv", "color": colour, "width": 1}
    return go.Scatter(
        x=_dates(scenario, steps.times), y=steps.levels, name=name, mode="lines", line=line, fill="tozeroy"
    )


def _capacity(scenario: Scenario, level: int) -> go.Scatter:
    span = _dates(scenario, [scenario.opens, scenario.window_end])
    return go.Scatter(x=span, y=[level] * 2, name="capacity", mode="lines", line=_CAPACITY, hoverinfo="skip")


def _over_time(figure: go.Figure, scenario: Scenario) -> go.Figure:
    """Give a figure the run's time axis, with the warm-up shaded."""
    day = "day %-j" if scenario.window_end < 365 * DAY else "year %-y day %-j"
    if scenario.identity.first_date:
        day = "%Y-%m-%d"
    opens, start, end = _dates(scenario, [scenario.opens, scenario.window_start, scenario.window_end])
    formats = [
        {"dtickrange": [None, 86_399_999], "value": f"%H:%M\n{day}"},
        {"dtickrange": [86_400_000, None], "value": day},
    ]
    figure.update_xaxes(type="date", range=[opens, end], tickformatstops=formats, hoverformat=f"{day} %H:%M")
    if scenario.opens < scenario.window_start:
        shade: dict[str, Any] = {"fillcolor": "#718096", "opacity": 0.15, "line_width": 0}
        figure.add_shape(type="rect", x0=opens, x1=start, yref="paper", y0=0, y1=1, **shade)
    return figure.update_yaxes(fixedrange=True)
