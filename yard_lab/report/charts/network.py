"""Charts of a network run: the map, time-distance diagrams and the yards' queues."""

import math
from collections import Counter
from collections.abc import Iterator

import networkx as nx
import numpy as np
import pandas as pd
import plotly.graph_objects as go

from yard_env.network.model import HOUR, Route, path_text
from yard_env.network.routing import Router
from yard_env.network.simulation import Outcome, Run
from yard_lab.report.page import COLOURS

_BLUE, _ORANGE, _GREEN, _RED = (COLOURS[index] for index in (0, 1, 2, 8))
_CORRIDORS = 3
_DRAWN_RUNS = 250  # more lines than this hide each other
_BUSIEST_YARDS = 12
_Point = tuple[float | None, float | str | None, str]  # x, y and hover text
_GAP: _Point = (None, None, "")


def network_map(outcome: Outcome, link_totals: pd.DataFrame, undelivered: pd.DataFrame) -> go.Figure:
    """Yards placed by their distances; a link's width is the cars that crossed it."""
    network = outcome.network
    link_km = Router(network).link_km
    places = _layout([*network.yards], link_km)
    cars: Counter[frozenset[str]] = Counter()
    for origin, destination, _, count in link_totals.itertuples(index=False):
        cars[frozenset((origin, destination))] += count
    most = max(cars.values(), default=0) or 1
    lines: dict[tuple[str, int], list[_Point]] = {}
    for link, km in link_km.items():
        closed = link in network.settings.closed_links or link & network.settings.closed_yards
        (x0, y0), (x1, y1) = (places[yard] for yard in sorted(link))
        label = f"{path_text(tuple(sorted(link)))}: {km:,.0f} km, {cars[link]:,} cars"
        style = "closed" if closed else "open", 1 + math.ceil(9 * cars[link] / most)
        lines.setdefault(style, []).extend([(x0, y0, ""), ((x0 + x1) / 2, (y0 + y1) / 2, label), (x1, y1, ""), _GAP])
    figure = go.Figure()
    for (state, width), points in lines.items():
        line = (
            {"color": _RED, "dash": "dash", "width": 2} if state == "closed" else {"color": "#a0aec0", "width": width}
        )
        figure.add_trace(_trace(points, mode="lines", line=line, name="closed link", showlegend=state == "closed"))
    figure.add_traces(list(_yard_markers(outcome, places, undelivered.groupby("yard")["cars"].sum())))
    figure.update_xaxes(visible=False).update_yaxes(visible=False, scaleanchor="x")
    return figure.update_layout(title="Network map: wider links carry more cars", height=520, showlegend=True)


def time_distance(outcome: Outcome) -> Iterator[go.Figure]:
    """A diagram for each of the busiest corridors, with the trains that use some of it."""
    router = Router(outcome.network)
    for corridor in _corridors(outcome):
        posts = dict(zip(corridor.path, router.mileposts(corridor), strict=True))
        lines: dict[tuple[str, str], list[_Point]] = {}
        runs = [run for run in outcome.runs if run.ran and any(len(posts.keys() & leg.path) > 1 for leg in run.legs)]
        for run in sorted(runs, key=lambda run: run.bookings[0].start)[:_DRAWN_RUNS]:
            style = ("priority train", _ORANGE) if run.train.priority else ("train", _BLUE)
            lines.setdefault(style, []).extend(_on_corridor(run, corridor, posts, router))
        figure = go.Figure(
            [
                _trace(points, mode="lines", name=name, line={"color": colour, "width": 1.5})
                for (name, colour), points in sorted(lines.items(), reverse=True)
                if points
            ]
        )
        labels = [f"{yard} ({km:,.0f} km)" for yard, km in posts.items()]
        figure.update_yaxes(title="yard", tickvals=[*posts.values()], ticktext=labels, zeroline=False)
        some = f": the first {_DRAWN_RUNS} of {len(runs):,} trains" if len(runs) > _DRAWN_RUNS else ""
        yield _timed(figure, f"Time and distance along {path_text(corridor.path)}{some}", 420)


def queue_chart(outcome: Outcome) -> go.Figure:
    """When each queue of the busiest yards is in use."""
    booked = [(booking, run) for run in outcome.runs if run.ran for booking in run.bookings]
    busiest = dict(Counter(booking.yard for booking, _ in booked).most_common(_BUSIEST_YARDS))
    colours = {"building": _BLUE, "connecting": _GREEN, "switching": _ORANGE}
    lines: dict[str, list[_Point]] = {queue: [] for queue in colours}
    for booking, run in booked:
        if booking.yard in busiest:
            row, label = f"{booking.yard}: {booking.queue}", _label(run)
            lines[booking.queue] += [(booking.start / HOUR, row, label), (booking.end / HOUR, row, label), _GAP]
    used = {row for points in lines.values() for _, row, _ in points}
    rows = [row for yard in outcome.network.yards for queue in colours if (row := f"{yard}: {queue}") in used]
    figure = go.Figure(
        [_trace(lines[queue], mode="lines", name=queue, line={"color": c, "width": 11}) for queue, c in colours.items()]
    )
    figure.update_yaxes(type="category", categoryorder="array", categoryarray=rows, autorange="reversed")
    title = "Queue occupancy" + (
        f" at the {_BUSIEST_YARDS} busiest yards" if len(outcome.network.yards) > _BUSIEST_YARDS else ""
    )
    return _timed(figure, title, 140 + 22 * len(rows))


def _layout(yards: list[str], link_km: dict[frozenset[str], float]) -> dict[str, tuple[float, float]]:
    graph = nx.Graph()
    graph.add_nodes_from(yards)
    graph.add_weighted_edges_from((*link, km) for link, km in link_km.items())
    km = dict(nx.all_pairs_dijkstra_path_length(graph))
    widest = max(max(row.values()) for row in km.values())  # also how far apart unconnected yards are drawn
    apart = {origin: {end: km[origin].get(end, widest) / widest for end in yards} for origin in yards}
    return {yard: (float(x), float(y)) for yard, (x, y) in nx.kamada_kawai_layout(graph, dist=apart).items()}


def _yard_markers(outcome: Outcome, places: dict[str, tuple[float, float]], left: pd.Series) -> Iterator[go.Scatter]:
    network = outcome.network
    groups: dict[tuple[str, str], list[str]] = {}
    for yard in network.yards:
        group = ("yard with undelivered cars", _ORANGE) if yard in left else ("yard", _BLUE)
        groups.setdefault(("closed yard", _RED) if yard in network.settings.closed_yards else group, []).append(yard)
    for (name, colour), yards in sorted(groups.items()):
        points: list[_Point] = [(*places[yard], f"{yard}: {left.get(yard, 0):,} cars undelivered") for yard in yards]
        marker = {"size": 18 if len(places) < 30 else 10, "color": colour, "line": {"color": "white", "width": 2}}
        yield _trace(points, mode="markers+text", text=yards, textposition="top center", name=name, marker=marker)


def _corridors(outcome: Outcome) -> Iterator[Route]:
    """Routes in use, each covering the most train-km on links that the earlier ones leave out."""
    legs = Counter(leg for run in outcome.runs if run.ran for leg in run.legs)
    link_km, uncovered = Router(outcome.network).link_km, dict[frozenset[str], float]()
    for leg, trains in legs.items():
        for link in leg.links:
            uncovered[link] = uncovered.get(link, 0) + trains * link_km[link]
    for _ in range(_CORRIDORS):
        if uncovered:
            best = max(legs, key=lambda leg: sum(uncovered.get(link, 0) for link in leg.links))
            uncovered = {link: km for link, km in uncovered.items() if link not in best.links}
            yield best


def _on_corridor(run: Run, corridor: Route, posts: dict[str, float], router: Router) -> Iterator[_Point]:
    """The run's stretches on the corridor. A stop is level; a gap separates the stretches."""
    passes = []  # (seconds, yard)
    for leg, stop, following in zip(run.legs, run.bookings, run.bookings[1:], strict=False):
        times = [stop.end + run.running_time(leg) * km / leg.km for km in router.mileposts(leg)]
        passes += [(stop.start, stop.yard), *zip(times, leg.path, strict=True), (following.start, following.yard)]
    links = set(corridor.links)
    stretches: list[list[tuple[float, str]]] = [[]]
    for time, yard in passes:
        last = stretches[-1][-1][1] if stretches[-1] else yard
        if last != yard and frozenset((last, yard)) not in links:
            stretches.append([])
        stretches[-1].append((time, yard))
    for stretch in stretches:
        if len({yard for _, yard in stretch}) > 1:
            yield from ((time / HOUR, posts[yard], _label(run)) for time, yard in stretch)
            yield _GAP


def _label(run: Run) -> str:
    return f"train {run.train.name}, day {run.day}: {path_text(run.train.stops)}, {run.cars} cars"


def _trace(points: list[_Point], **style: object) -> go.Scatter:
    x, y = [point[0] and round(point[0], 3) for point in points], [point[1] for point in points]
    hover = np.array([point[2] for point in points], dtype=object)  # plotly checks a list item by item
    return go.Scatter(x=x, y=y, hovertext=hover, hoverinfo="text", **style)


def _timed(figure: go.Figure, title: str, height: int) -> go.Figure:
    last = max((hours for trace in figure.data for hours in trace.x if hours), default=0)
    step = 4 if last < 72 else 24 * math.ceil(last / 24 / 14)
    figure.update_xaxes(title="hours from 00:00 on day 1", dtick=step, rangemode="tozero")
    return figure.update_layout(title=title, height=height, showlegend=True)
