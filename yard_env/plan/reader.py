"""Read anyone's plan from a workbook or a folder of CSV files."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from yard_env.plan.breach import Breach
from yard_env.plan.records import (
    BEFORE,
    NO_ENGINE,
    UNSTATED,
    Assignment,
    Inbound,
    Itinerary,
    Outbound,
    Plan,
    RunItinerary,
    Way,
)
from yard_env.plan.workbook import layout
from yard_env.plan.workbook.disagreements import disagreements
from yard_env.plan.workbook.sheets import Row, read_sheets
from yard_env.scenario.model import Scenario
from yard_env.tables.problems import Problems

_TRACK = "classification_track_no"


def read_plan(scenario: Scenario, path: str | Path) -> tuple[Plan, list[Breach]]:
    """Read a plan in the competition's format. Times come from the two train sheets, and cars from the itinerary.

    Args:
        scenario: The scenario that the plan is for. It settles the spelling of names, and the date of day 1.
        path: An xlsx, xls or ods workbook, or a folder with a CSV file for each sheet.

    Returns:
        The plan, with times in minutes from day 1, 00:00, and a breach for each disagreement between its sheets.
        `check` judges the plan itself.

    Raises:
        InputError: The file cannot be read. Every problem is listed with its sheet and row.
    """
    sheets, problems = read_sheets(scenario, path), Problems()
    inbound = tuple(_inbound(sheets[layout.INBOUND], problems))
    outbound = tuple(_outbound(sheets[layout.OUTBOUND], problems))
    problems.raise_any()
    assignments = tuple(_assignment(row.values, scenario.window_end) for row in sheets[layout.ASSIGNMENTS])
    plan = Plan(inbound, outbound, assignments, ())
    ways = _ways(scenario, plan, sheets[layout.ITINERARY])
    plan = replace(plan, itineraries=tuple(ways), car_ids=ways if any(map(any, ways.values())) else None)
    return plan, disagreements(scenario, plan, sheets)


def _ways(scenario: Scenario, jobs: Plan, rows: Sequence[Row]) -> dict[Way, tuple[str, ...]]:
    """Each itinerary, with the ids of its cars."""
    tracks = _AssignedTracks(scenario, jobs.inbound, jobs.assignments)
    names_tracks = any(row.values.get(_TRACK) is not None for row in rows)
    runs, pulls = {run.name for run in scenario.runs}, defaultdict(list)
    for job in jobs.outbound:
        pulls[job.train].append(job.pull_start)
    ways: dict[Way, list[str]] = defaultdict(list)
    for _, car, ids in rows:
        train, block, leaves_on = car["inbound_train_No"], car["destination_of_block"], car["outbound_train_no"]
        starts = pulls[leaves_on]
        start = starts[0] if len(starts) == 1 else car.get(layout.PULL_START)
        start = BEFORE if start is None and BEFORE in starts else start
        track = car[_TRACK] if names_tracks else None if start == BEFORE else tracks.track_of(train, block)
        way = Itinerary(train, block, 0, track, leaves_on)
        ways[RunItinerary(*way, start) if leaves_on in runs else way] += ids
    return {way._replace(cars=len(ids)): tuple(ids) for way, ids in ways.items()}


def _inbound(rows: Iterable[Row], problems: Problems) -> Iterator[Inbound]:
    for place, values, _ in rows:
        entry, track, start, end = (values[header] for header in layout.ARRIVAL)
        if entry is not None and track is not None:
            yield Inbound(values["inbound_train_no"], track, entry, start, end)
        elif (entry, start, end) != (None, None, None):  # else the train is still held outside
            problems.add(place, f"{layout.ARRIVAL[entry is not None]} is blank, but the train has entered")


def _outbound(rows: Iterable[Row], problems: Problems) -> Iterator[Outbound]:
    for place, values, _ in rows:
        engine, start, end, departure = pull = [values[header] for header in layout.PULL]
        if (engine, start, end) == (None, None, None):
            engine, start, end = NO_ENGINE, BEFORE, BEFORE
        elif None in pull[:3]:
            problems.add(place, f"{layout.PULL[pull.index(None)]} is blank, but the rest of the pull is not")
        yield Outbound(values["outbound_train_no"], engine, start, end, departure, values["departure_track_no"])


def _assignment(values: Mapping[str, Any], window_end: int) -> Assignment:
    end = values["ending_time"]
    return Assignment(values["track"], values["block"], values["starting_time"], window_end if end is None else end)


class _AssignedTracks:
    """Where cars can have gone, for an itinerary that names no classification track, like the statement's Table 8."""

    def __init__(self, scenario: Scenario, inbound: Iterable[Inbound], assignments: Iterable[Assignment]) -> None:
        self._inventory = scenario.stock
        self._jobs: dict[str | None, Inbound] = {job.train: job for job in inbound}
        self._spans: dict[str, dict[int, list[Assignment]]] = defaultdict(lambda: defaultdict(list))
        for row in sorted(assignments, key=lambda row: row.start):
            self._spans[row.block][row.track].append(row)

    def track_of(self, train: str | None, block: str) -> int | None:
        """The one track that the block has during the train's hump job; `UNSTATED` if it has several."""
        job = self._jobs.get(train)
        if train is None:
            options = [stock.track for stock in self._inventory if stock.block == block]
        elif job is None or job.hump_start is None:
            return None
        else:
            end = max(job.hump_end or 0, job.hump_start + 1)
            options = [
                track
                for track, spans in self._spans[block].items()
                if (begun := bisect_left(spans, end, key=lambda row: row.start))
                and job.hump_start < spans[begun - 1].end
            ]
        return UNSTATED if len(options) > 1 else next(iter(options), None)
