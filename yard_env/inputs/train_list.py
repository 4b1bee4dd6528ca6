"""Reads inbound trains from a table with a row a car, or a row a cut and a `cars` column."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from yard_env import limits
from yard_env.errors import InputError
from yard_env.inputs.names import PLAIN, Spelling
from yard_env.inputs.site import show_day_and_time
from yard_env.scenario.identity import Identity
from yard_env.scenario.model import DAY, Train
from yard_env.scenario.reading import Reading
from yard_env.tables import cells, times
from yard_env.tables.books import Sheet
from yard_env.tables.problems import Place, Problems, warn
from yard_env.tables.reading import Column, Table, find_table

SPILL = 60  # the official sets list trains up to 24:59 of their last day


class TrainList(NamedTuple):
    """The trains, where they were read, and the first and last day that they are listed on."""

    trains: Sequence[Train]
    place: Place
    rows: Mapping[str, Place]  # the first row of each train
    first_day: int = 1
    last_day: int = 1
    identity: Identity = Identity()
    reading: Reading | None = None


@dataclass(slots=True)
class _Arrival:
    """The rows that agree on train, day and time."""

    train: str
    day_cell: int | times.Date | None
    time_cell: times.Moment
    row: int
    cars: dict[str, int] = field(default_factory=dict)
    has_first_car: bool = False
    day: int = 1  # as listed: 24.5 on day 3 is due on day 4
    due: int = 0


def read_trains(sheet: Sheet, spelling: Spelling, problems: Problems) -> TrainList:
    """The same trains come out whatever the order of rows and the way times are written."""
    table = find_table(sheet, _columns(spelling))
    if re.search(r"\bmin", str(table.header[table.positions["time"]]), re.IGNORECASE):
        raise InputError(
            f"{table.place.at(table.header_row)}: times in minutes are not read; give hours or clock times"
        )
    arrivals = _read_arrivals(table, problems)
    _settle_times(arrivals, table.place)
    arrivals = list(_within_limits(arrivals, table.place, problems))
    _warn_of_misreading(arrivals, table)

    trains, rows = _name_trains(arrivals, table.place, problems)
    days = [max(arrival.day, (arrival.due - SPILL) // DAY + 1) for arrival in arrivals] or [1]
    dated = [a.day_cell for a in arrivals if isinstance(a.day_cell, times.Date)]
    dated = dated or [a.time_cell.date for a in arrivals if a.time_cell.date and a.day_cell is None]
    identity = Identity(first_date=min(times.settle_dates(dated).values(), default=None))
    places = {name: table.place.at(row) for name, row in rows.items()}
    first_day = min((arrival.day for arrival in arrivals), default=1)
    return TrainList(trains, table.place, places, first_day, max(days), identity)


def lists_trains(sheet: Sheet) -> bool:
    """Whether the sheet has the columns of a train list."""
    try:
        find_table(sheet, _columns(PLAIN))
    except InputError:
        return False
    return True


def _columns(spelling: Spelling) -> tuple[Column, ...]:
    train = ("train", "train no", "train nr", "train number", "train name", "train symbol", "symbol", "inbound train")
    day = ("day no", "day nr", "day number", "date", "arrival day", "arrival day no", "arrival date")
    time = ("arrival", "arrival time", "arriving time", "due", "due time", "eta", "date time", "timestamp", "hour")
    block = ("block id", "block name", "destination", "destination of block", "destination block")
    cars = ("number of cars", "no of cars", "num cars", "n cars", "car count", "railcars", "number of railcars")
    return (
        Column("train_id", spelling.read_train, aliases=(*train, "inbound train no")),
        Column("day", _day, aliases=day, optional=True),
        Column("time", times.moment, aliases=(*time, "arrival date time")),
        Column("block", spelling.read_block, aliases=block),
        Column("cars", cells.positive, aliases=cars, optional=True, default=1),
        Column("seq_nr", lambda cell: cells.show(cell) == "'1'", optional=True, blank=True, default=False),
    )


def _day(cell: cells.Cell) -> int | times.Date:
    """A day's number, counted from 1, or its date."""
    written = re.sub(r"(?i)^\s*d(ay)?\s*", "", cell) if isinstance(cell, str) else cell
    try:
        date = times.moment(written).date
    except ValueError:
        date = None
    return date or cells.positive(written)


def _read_arrivals(table: Table, problems: Problems) -> list[_Arrival]:
    arrivals: dict[tuple[object, ...], _Arrival] = {}
    total, blocks = 0, set()
    for row, (train, day, time, block, cars, is_first) in table.records(problems):
        total += cars
        blocks.add(block)
        if total > limits.MAX_CARS or len(blocks) > limits.MAX_BLOCKS:
            limit = f"{limits.MAX_CARS:,} cars" if total > limits.MAX_CARS else f"{limits.MAX_BLOCKS} blocks"
            raise InputError(f"{table.place.at(row)}: the list passes the limit of {limit}")
        arrival = arrivals.get((train, day, time))
        if arrival is None:
            arrival = arrivals[train, day, time] = _Arrival(train, day, time, row)
        arrival.cars[block] = arrival.cars.get(block, 0) + cars
        arrival.has_first_car |= is_first
    return list(arrivals.values())


def _settle_times(arrivals: list[_Arrival], place: Place) -> None:
    """Set each arrival's day and due time, from day numbers, dates in either column, or hours alone."""
    dated_days = _day_numbers({a.row: a.day_cell for a in arrivals if isinstance(a.day_cell, times.Date)}, place)
    dated_times = _day_numbers({a.row: a.time_cell.date for a in arrivals if a.time_cell.date}, place)
    for arrival in arrivals:
        if dated := dated_times if arrival.day_cell is None else dated_days:
            if arrival.row not in dated:
                raise InputError(f"{place.at(arrival.row)}: has no date, though row {min(dated)} has")
            arrival.day = dated[arrival.row]
        elif isinstance(arrival.day_cell, int):
            arrival.day = arrival.day_cell
        arrival.due = (arrival.day - 1) * DAY + arrival.time_cell.minutes
        if arrival.day_cell is None:
            arrival.day = arrival.due // DAY + 1
    if len(set(dated_times.values())) > 1:  # one date on every time is a spreadsheet's filler
        lags = [(a, dated_times[a.row] - a.day) for a in arrivals if a.row in dated_times and a.day_cell is not None]
        least = min((lag for _, lag in lags), default=0)
        for arrival, lag in lags:
            arrival.due += (lag - least) * DAY


def _day_numbers(dates: Mapping[int, times.Date], place: Place) -> dict[int, int]:
    """Each row's date as a day number. The earliest is day 1."""
    if len({date.zone for date in dates.values()} - {""}) > 1:
        raise InputError(f"{place}: the times are in several time zones; give them all in one")
    try:
        settled = times.settle_dates(dates.values())
    except ValueError as error:
        raise InputError(f"{place.at(min(dates))}: {error}") from error
    first = min((date.toordinal() for date in settled.values()), default=0)
    return {row: settled[date].toordinal() - first + 1 for row, date in dates.items()}


def _within_limits(arrivals: list[_Arrival], place: Place, problems: Problems) -> Iterator[_Arrival]:
    for arrival in arrivals:
        where, hours = place.at(arrival.row), arrival.due / 60 - (arrival.day - 1) * 24
        if arrival.day > limits.MAX_DAYS:
            problems.add(where, f"train {arrival.train!r} is on day {arrival.day}; the limit is {limits.MAX_DAYS} days")
        elif hours >= 48:
            cause = f"train {arrival.train!r} is due {hours:g} hours into day {arrival.day}; a time must be under 48:00"
            problems.add(where, cause)
        else:
            yield arrival


def _name_trains(arrivals: list[_Arrival], place: Place, problems: Problems) -> tuple[list[Train], dict[str, int]]:
    """The trains and the first row of each. An id that repeats gets the day it is due on: "M101-d2"."""
    by_id: defaultdict[str, list[_Arrival]] = defaultdict(list)
    for arrival in arrivals:
        by_id[arrival.train].append(arrival)
    cars_are_numbered = sum(arrival.has_first_car for arrival in arrivals) > 1
    trains, rows = [], {}
    for train, listed in sorted(by_id.items()):
        runs = _runs(listed, place, problems)
        if cars_are_numbered:
            _warn_of_split_train(runs, place)
        for run in runs:
            name = train if len(runs) == 1 else f"{train}-d{run.due // DAY + 1}"
            while name in rows or (name != train and name in by_id):
                name += "b"
            rows[name] = run.row
            trains.append(Train(name, run.due, dict(sorted(run.cars.items()))))
    return trains, rows


def _runs(listed: list[_Arrival], place: Place, problems: Problems) -> list[_Arrival]:
    """The trains that share an id, in order of arrival. An id may come once a day."""
    by_due: dict[int, _Arrival] = {}
    by_day: dict[int, _Arrival] = {}
    for arrival in listed:
        first = by_day.setdefault(arrival.day, arrival)
        if first.due != arrival.due:
            both = f"{show_day_and_time(arrival.due)} here and {show_day_and_time(first.due)} in row {first.row}"
            problems.add(place.at(arrival.row), f"train {arrival.train!r} has two arrival times: {both}")
        elif (run := by_due.setdefault(arrival.due, arrival)) is not arrival:  # one time, written in two ways
            run.cars = Counter(run.cars) + Counter(arrival.cars)
            run.has_first_car |= arrival.has_first_car
    return [by_due[due] for due in sorted(by_due)]


def _warn_of_split_train(runs: list[_Arrival], place: Place) -> None:
    """A mistyped day looks like an id that repeats, but one of the two trains then has no first car."""
    headless = [run for run in runs if not run.has_first_car]
    if 0 < len(headless) < len(runs):
        run = headless[0]
        cause = (
            f"train {run.train!r} on day {run.day} has no car 1; it is read as a separate train from the other days'"
        )
        warn(place.at(run.row), cause)


def _warn_of_misreading(arrivals: list[_Arrival], table: Table) -> None:
    """Lists that can be read, but look as if they were meant another way."""
    if len(arrivals) < 3:
        return
    has_clock = any(":" in str(cell) for cell in next(table.rows())[1])
    if not has_clock and all(arrival.time_cell.minutes <= 60 for arrival in arrivals):
        warn(table.place, "every time is below 1 and is read as hours; if these are Excel times, format them as times")
    unread = [cell for position, cell in enumerate(table.header) if position not in table.positions.values() and cell]
    if unread and "cars" not in table and all(max(arrival.cars.values()) == 1 for arrival in arrivals):
        headers = ", ".join(map(cells.show, unread))
        warn(table.place, f"each row is read as one car; if one of {headers} counts cars, call it 'cars'")
