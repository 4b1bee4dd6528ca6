"""Plots of results over seeds, with 95% intervals."""

import pandas as pd
import plotly.graph_objects as go

from yard_lab.sweeps.statistics import half_width

_LABELS = {
    "mean_wait": "mean wait, min",
    "p95_wait": "95th-percentile wait, min",
    "trains_per_day": "departing trains a day",
    "deviation": "standard deviation of arrivals, min",
    "load": "load, as a multiple of today's",
    "min_train": "minimum train size, cars",
    "connections_made": "share of cars that leave on their first train",
    "backlog": "share of arriving cars added to the backlog",
}


def _label(name: str) -> str:
    return _LABELS.get(name, name.replace("_", " "))


def curves(runs: pd.DataFrame, x: str, y: str, title: str, by: str = "agent", limit: float | None = None) -> go.Figure:
    """The mean of `y` against `x`, a line for each value of `by`, and a dashed line at `limit`."""
    figure = go.Figure(layout={"title": title, "xaxis_title": _label(x), "yaxis_title": _label(y), "height": 380})
    for name, own in runs.groupby(by, sort=False):
        values = own.groupby(x)[y]
        mean, error = values.mean(), values.apply(half_width).fillna(0)
        figure.add_scatter(x=mean.index, y=mean, error_y={"array": error}, name=str(name), mode="lines+markers")
    if limit is not None:
        figure.add_hline(limit, line={"dash": "dash", "color": "#718096"})
    return figure.update_yaxes(tickformat=".0%") if y == "connections_made" else figure


def bars(table: pd.DataFrame, label: str, value: str, title: str, axis: str, by: str | None = None) -> go.Figure:
    """Horizontal bars. A paired `difference` is drawn with its interval."""
    layout = {"title": title, "xaxis_title": axis, "height": 160 + (16 if by else 26) * len(table)}
    figure = go.Figure(layout=layout | {"yaxis": {"autorange": "reversed", "type": "category"}})
    for name, own in table.groupby(by, sort=False) if by else [("", table)]:
        error = {"array": (own["high"] - own[value]).fillna(0)} if value == "difference" else None
        figure.add_bar(y=own[label], x=own[value], error_x=error, name=str(name), orientation="h")
    return figure
