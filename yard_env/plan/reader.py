"""Read anyone's plan from a workbook or a folder of CSV files, and notice where its sheets disagree."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from yard_env.plan import layout
from yard_env.plan.breach import Breach, clock
from yard_env.plan.records import Assignment, Inbound, Itinerary, Outbound, Plan, RunItinerary, Way, pulls_taken
from yard_env.plan.sheets import Row, read_sheets
from yard_env.scenario.model import Scenario
from yard_env.tables.problems import Problems

_TRACK = "classification_track_no"
_PULL_START = "starting_time_of_pullback_job"


def read_plan(scenario: Scenario, path: str | Path) -> tuple[Plan, list[Breach]]:
    """The plan, and the breaches that only its file shows. `check` judges the plan itself.

    Times come from the two train sheets; the itinerary says which cars go where.
    """
    sheets, problems = read_sheets(scenario, path), Problems()
    inbound = tuple(_inbound(sheets[layout.INBOUND], problems))
    outbound = tuple(_outbound(row.values) for row in sheets[layout.OUTBOUND])
    assignments = tuple(_assignment(row.values, scenario.window_end) for row in sheets[layout.ASSIGNMENTS])
    tracks = _AssignedTracks(scenario, inbound, assignments)
    runs, pulls = {run.name for run in scenario.runs}, defaultdict(list)
    for job in outbound:
        pulls[job.train].append(job.pull_start)
    ways: Counter[Way] = Counter()
    for place, car, copies in sheets[layout.ITINERARY]:
        train, block = car["inbound_train_No"], car["destination_of_block"]
        options = [car[_TRACK]] if _TRACK in car else tracks.open_to(train, block)
        if len(options) > 1:
            problems.add(place, f"block {block!r} has several tracks; add the column {_TRACK} to say which is meant")
        way = Itinerary(train, block, 0, options[0] if options else None, car["outbound_train_no"])
        if way.outbound in runs:
            starts = pulls[way.outbound]
            ways[RunItinerary(*way, starts[0] if len(starts) == 1 else car.get(_PULL_START))] += copies
        else:
            ways[way] += copies
    problems.raise_any()
    itineraries = (way._replace(cars=cars) for way, cars in ways.items())
    plan = Plan(inbound, outbound, assignments, tuple(itineraries))
    breaches = (*_repeated_cells(sheets), *_stated_loads(scenario, plan, sheets[layout.OUTBOUND]))
    return plan, list(dict.fromkeys(breaches))


def _inbound(rows: Iterable[Row], problems: Problems) -> Iterator[Inbound]:
    for place, values, _ in rows:
        entry, track, start, end = (values[header] for header in layout.ARRIVAL)
        if entry is not None and track is not None:
            yield Inbound(values["inbound_train_no"], track, entry, start, end)
        elif (entry, start, end) != (None, None, None):  # else the train is still held outside
            problems.add(place, f"{layout.ARRIVAL[entry is not None]} is blank, but the train has entered")


def _outbound(values: Mapping[str, Any]) -> Outbound:
    engine, start, end, departure = (values[header] for header in layout.PULL)
    return Outbound(values["outbound_train_no"], engine, start, end, departure, values["departure_track_no"])


def _assignment(values: Mapping[str, Any], window_end: int) -> Assignment:
    end = values["ending_time"]
    return Assignment(values["track"], values["block"], values["starting_time"], window_end if end is None else end)


class _AssignedTracks:
    """Where cars can have gone, for an itinerary that names no classification track, like the statement's Table 8."""

    def __init__(self, scenario: Scenario, inbound: Iterable[Inbound], assignments: Iterable[Assignment]) -> None:
        self._inventory = scenario.inventory
        self._humped = {job.train: job.hump_start for job in inbound}
        self._spans: dict[str, dict[int, list[Assignment]]] = defaultdict(lambda: defaultdict(list))
        for row in sorted(assignments, key=lambda row: row.start):
            self._spans[row.block][row.track].append(row)

    def open_to(self, train: str | None, block: str) -> list[int]:
        if train is None:
            return [stock.track for stock in self._inventory if stock.block == block]
        if (time := self._humped.get(train)) is None:
            return []
        return [
            track
            for track, spans in self._spans[block].items()
            if (begun := bisect_right(spans, time, key=lambda row: row.start)) and time < spans[begun - 1].end
        ]


def _repeated_cells(sheets: Mapping[str, Sequence[Row]]) -> Iterator[Breach]:
    """Itinerary cells that differ from the train sheet's cells which they repeat."""
    for sheet, named_by, headers in (
        (layout.INBOUND, "inbound_train_No", layout.ARRIVAL),
        (layout.OUTBOUND, "outbound_train_no", (*layout.PULL, "departure_track_no")),
    ):
        trains = {row.values[named_by.lower()]: row.values for row in sheets[sheet]}
        pulls = {(row.values[named_by.lower()], row.values.get(_PULL_START)): row.values for row in sheets[sheet]}
        for _, car, _ in sheets[layout.ITINERARY]:
            train = pulls.get((car[named_by], car.get(_PULL_START))) or trains.get(car[named_by], {})
            if wrong := [header for header in headers if header in car and car[header] != train.get(header)]:
                yield _difference(sheet, car[named_by], wrong[0], car, train)


def _difference(sheet: str, name: str | None, header: str, car: Mapping[str, Any], train: Mapping[str, Any]) -> Breach:
    def show(value: int | None) -> str:
        return "blank" if value is None else clock(value) if layout.is_time(header) else str(value)

    area, track, time = (
        ("R", "receiving_track_no", "arriving_time_at_receiving_area")
        if sheet == layout.INBOUND
        else ("D", "departure_track_no", "starting_time_of_pullback_job")
    )
    stated = f"{show(train.get(header))} in {sheet}" if train else f"{sheet} has no such train"
    source = train or car
    label = None if source.get(track) is None else f"{area}{source[track]}"
    detail = f"{header} is {show(car[header])} in the itinerary, but {stated}"
    return Breach(f"itinerary differs from {sheet}", detail, name, label, source.get(time))


def _stated_loads(scenario: Scenario, plan: Plan, rows: Sequence[Row]) -> Iterator[Breach]:
    """Hold each outbound row's size and blocks against each other and against the itinerary."""
    listed: dict[int | None, Counter[str]] = defaultdict(Counter)
    for way, pull in zip(plan.itineraries, pulls_taken(plan), strict=True):
        listed[pull][way.block] += way.cars
    loads = []
    for pull, (job, (_, values, _)) in enumerate(zip(plan.outbound, rows, strict=True)):
        where = job.train, f"D{job.track}", job.pull_start
        size, cars, stated = values.get("number_of_railcars"), listed[pull], Counter[str]()
        for block, count in values.get(layout.CONSIST) or ():
            stated[block] += count
        if stated and size not in (None, stated.total()):
            detail = f"number_of_railcars is {size}, but its blocks add up to {stated.total()}"
            yield Breach("train size differs from its blocks", detail, *where)
        if stated and stated != cars:
            detail = f"it is said to take {_spelled(stated)}; the itinerary gives it {_spelled(cars)}"
            yield Breach("train differs from the itinerary", detail, *where)
        elif not stated and size not in (None, cars.total()):
            detail = f"it is said to take {size} cars; the itinerary gives it {cars.total()}"
            yield Breach("train differs from the itinerary", detail, *where)
        loads.append((job, stated or cars, bool(stated) and stated != cars))
    if any(unlisted for _, _, unlisted in loads):
        yield from _short_supply(scenario, plan, loads)


def _short_supply(scenario: Scenario, plan: Plan, loads: list[tuple[Outbound, Counter[str], bool]]) -> Iterator[Breach]:
    """Where the itinerary does not list a train's cars, its stated load still shows a pull that comes too early."""
    consists = {train.name: train.cars for train in scenario.trains}
    humps = [(job.hump_end, job.train) for job in plan.inbound if job.hump_end is not None and job.train in consists]
    humps.sort(reverse=True)
    bowl: Counter[str] = Counter()
    for stock in scenario.inventory:
        bowl[stock.block] += stock.cars
    for job, load, unlisted in sorted(loads, key=lambda entry: entry[0].pull_start):
        while humps and humps[-1][0] <= job.pull_start:
            bowl.update(consists[humps.pop()[1]])
        for block, cars in load.items():
            if unlisted and cars > bowl[block]:
                detail = f"it is said to take {cars} cars of block {block}, and {max(bowl[block], 0)} are sorted"
                yield Breach("pulled before its cars are sorted", detail, job.train, f"D{job.track}", job.pull_start)
        bowl.subtract(load)


def _spelled(blocks: Counter[str]) -> str:
    return ", ".join(f"{block}({cars})" for block, cars in sorted(blocks.items())) or "no cars"
