"""Write a plan in the competition's format, as a workbook or as a folder of CSV files."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from yard_env.errors import InputError
from yard_env.files import require_writable
from yard_env.plan.cuts import bowl_label, car_ids
from yard_env.plan.records import BEFORE, UNSTATED, Inbound, Outbound, Plan, Way, pulls_taken
from yard_env.plan.workbook import layout
from yard_env.plan.workbook.own_names import Sheet, id_column, own_columns
from yard_env.scenario.model import DAY, Scenario
from yard_env.tables.columns import Repeated
from yard_env.tables.writing import require_rows_fit, write_csv_folder, write_workbook

Row = tuple[Any, ...]


def require_plan_writable(scenario: Scenario, path: str | Path, format: str = "xlsx", *inputs: str | Path) -> None:
    """Refuse, before planning starts, a destination that cannot take the plan or would overwrite one of `inputs`."""
    if format not in ("xlsx", "csv"):
        raise InputError(f"{path}: the format is {format!r}; it must be xlsx or csv")
    require_writable(path, *inputs, folder=format == "csv")
    if format == "xlsx":
        if Path(path).suffix.lower() in (".csv", ".tsv", ".xls", ".ods"):
            raise InputError(f"{path}: a plan is written as an .xlsx workbook or, with --format csv, as a folder")
        require_rows_fit(path, layout.ITINERARY, scenario.cars)
    elif Path(path).is_dir():
        for sheet in layout.HEADERS:
            require_writable(Path(path, f"{sheet}.csv"), *inputs)


def write_plan(scenario: Scenario, plan: Plan, path: str | Path, format: str = "xlsx") -> None:
    """Write a plan in the competition's six sheets. A failed write leaves the previous files whole.

    Args:
        scenario: The scenario that the plan is for. Its car ids and dates, if any, are written as added columns.
        plan: The plan, with times in minutes from day 1, 00:00. They are written as a day and a duration.
        path: The workbook to write or, for CSV, the folder.
        format: "xlsx", or "csv" for a file for each sheet.

    Raises:
        InputError: The destination cannot be written, or a workbook cannot hold the plan.
    """
    require_plan_writable(scenario, path, format)
    write = write_workbook if format == "xlsx" else write_csv_folder
    write(path, _tables(scenario, plan))


def _tables(scenario: Scenario, plan: Plan) -> dict[str, Sheet]:
    brought: dict[str | None, list[Way]] = defaultdict(list)
    ids: dict[str | None, list[tuple[int, Sequence[str]]]] = defaultdict(list)
    taken: dict[Outbound, list[Way]] = defaultdict(list)
    pulls: dict[Way, Outbound] = {}
    for way, place, own in zip(plan.itineraries, pulls_taken(plan), car_ids(scenario, plan), strict=True):
        brought[way.inbound].append(way)
        ids[way.inbound].append((max(way.cars, 0), own))
        if place is not None:
            pulls[way] = plan.outbound[place]
            taken[pulls[way]].append(way)
    entered = {job.train for job in plan.inbound}
    order = dict.fromkeys([None, *(train.name for train in scenario.trains), *brought])
    ways = [way for train in order for way in brought[train]]
    rows: dict[str, Iterable[Row]] = {
        layout.ASSIGNMENTS: ((f"C{row.track}", row.block, *_dated(row.start, row.end)) for row in plan.assignments),
        layout.INBOUND: [
            *((job.train, *_arrival(job)) for job in plan.inbound),
            *((train.name, *(None,) * 5) for train in scenario.trains if train.name not in entered),
        ],
        layout.OUTBOUND: ((job.train, *_pull(job), f"D{job.track}", *_load(taken[job])) for job in plan.outbound),
        layout.ITINERARY: _itineraries(plan, ways, pulls),
        layout.HUMP_ENGINE: _hump_states(scenario, plan, brought),
        layout.PULL_ENGINES: _engine_states(scenario, plan, taken),
    }
    tables = {sheet: _sheet(scenario, sheet, rows[sheet]) for sheet in rows}
    cars = np.array([max(way.cars, 0) for way in ways], np.int64)
    each_car: dict[str, Any] = {name: Repeated(cells, cars) for name, cells in tables[layout.ITINERARY].items()}
    official = {header: each_car.pop(header) for header in layout.HEADERS[layout.ITINERARY]}
    official["car_no"] = range(1, cars.sum() + 1)
    if scenario.has_car_ids or plan.car_ids:
        official[layout.CAR_ID] = id_column(group for train in order for group in ids[train])
    return tables | {layout.ITINERARY: official | each_car}


def _sheet(scenario: Scenario, name: str, rows: Iterable[Row]) -> Sheet:
    headers = layout.HEADERS[name]
    columns: Sheet = dict(zip(headers, [*zip(*rows, strict=True)] or [()] * len(headers), strict=True))
    sheet = columns | own_columns(scenario, name, columns)
    for header in filter(layout.is_time, headers):
        durations = {minutes: timedelta(minutes=int(minutes)) for minutes in {*columns[header]} - {None}}
        sheet[header] = [*map(durations.get, columns[header])]
    return sheet


def _dated(first: int, *later: int | None) -> Row:
    """The day of a row's first time, then all its times counted from 00:00 of that day."""
    day = first // DAY
    return day + 1, *(None if time is None else time - day * DAY for time in (first, *later))


def _arrival(job: Inbound) -> Row:
    day, entry, start, end = _dated(job.entry, job.hump_start, job.hump_end)
    return day, entry, f"R{job.track}", start, end


def _pull(job: Outbound) -> Row:
    if job.pull_end == BEFORE:
        day, departure = (None, None) if job.departure is None else _dated(job.departure)
        return day, None, None, None, departure
    day, *times = _dated(job.pull_start, job.pull_end, job.departure)
    return day, job.engine, *times


def _load(ways: Sequence[Way]) -> Row:
    """The competition counts an outbound train's cuts as its number of blocks."""
    blocks: dict[str, int] = defaultdict(int)
    for way in ways:
        blocks[way.block] += way.cars
    cuts = {(way.track, way.inbound) for way in ways}
    consist = ";".join(f"{block}({cars})" for block, cars in sorted(blocks.items()))
    return len(cuts), sum(blocks.values()), consist or None


def _itineraries(plan: Plan, ways: Iterable[Way], pulls: dict[Way, Outbound]) -> Iterator[Row]:
    arrivals: dict[str | None, Row] = {job.train: _arrival(job) for job in plan.inbound}
    exits: dict[Outbound | None, Row] = {job: (*_pull(job), job.train, f"D{job.track}") for job in plan.outbound}
    blank = (None,) * 5
    for way in ways:
        leaving = exits.get(pulls.get(way), (*blank, way.outbound, None))
        yield None, way.block, way.inbound, *arrivals.get(way.inbound, blank), bowl_label(way.track), *leaving


def _by_track(ways: Iterable[Way], form: str) -> str | None:
    tracks: dict[int, int] = defaultdict(int)
    for way in ways:
        if way.track is not None and way.track != UNSTATED:
            tracks[way.track] += way.cars
    return ";".join(form.format(track, cars) for track, cars in sorted(tracks.items())) or None


def _hump_states(scenario: Scenario, plan: Plan, brought: dict[str | None, list[Way]]) -> Iterator[Row]:
    if not (scenario.snapshot and scenario.snapshot.on_hump):
        yield *_dated(scenario.opens), "Hump", None
    jobs = [(j.hump_start, j.hump_end, j.track, j.train) for j in plan.inbound if j.hump_start is not None]
    for start, end, track, train in sorted(jobs, key=lambda job: job[0]):
        yield *_dated(start), f"R{track}", None
        if end is not None:
            yield *_dated(end), "Hump", _by_track(brought[train], "C{}({})")


def _engine_states(scenario: Scenario, plan: Plan, taken: dict[Outbound, list[Way]]) -> Iterator[Row]:
    jobs = sorted((job for job in plan.outbound if job.pull_end != BEFORE), key=lambda job: job.pull_start)
    busy = {pull.engine for pull in scenario.snapshot.pulls} if scenario.snapshot else ()
    for engine in sorted({*range(1, scenario.yard.pull_engines + 1), *(job.engine for job in jobs)}):
        if engine not in busy:
            yield engine, *_dated(scenario.opens), "Pullback", None
        for job in jobs:
            if job.engine == engine:
                yield engine, *_dated(job.pull_start), _by_track(taken[job], "C{}/{}"), None
                yield engine, *_dated(job.pull_end), "Pullback", f"D{job.track}"
