"""Gathers the rows of a train list into arrivals: the rows that agree on train, day and time."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any

from yard_env import limits
from yard_env.errors import InputError
from yard_env.inputs.names import Spelling
from yard_env.inputs.train_list.columns import Columns
from yard_env.tables import cells, dates, times
from yard_env.tables.cells import Cell
from yard_env.tables.problems import Place, Problems, warn
from yard_env.tables.time_formats import TimeFormat, unit_of

_ZONE_NAME = re.compile(rf"(?i)(.*\d|.*[ap]m) ?({'|'.join(times.ZONES)})\s*")


@dataclass(slots=True)
class Arrival:
    """A train as it is listed. `day`, `clock` and `due` are set once the whole list has been seen."""

    train: str
    time: times.Moment
    date: dates.Date | int | None  # a column of dates may hold day numbers too
    day_number: dates.Date | int | None
    weekday: int | None
    zone: int | None  # minutes ahead of UTC
    sheet: int
    place: Place
    symbol: str
    cars: dict[str, int] = field(default_factory=dict)
    car_ids: dict[str, list[str]] = field(default_factory=dict)
    has_first_car: bool = False
    day: int = 1  # as listed: 24.5 on day 3 is due on day 4
    clock: int = 0  # minutes from 00:00 of that day
    due: int = 0


def read_arrivals(
    columns: Columns, rows: Sequence[int], spelling: Spelling, form: TimeFormat, problems: Problems
) -> list[Arrival]:
    """A row with a bad cell goes to `problems` instead."""
    listing, form = columns.listing, _settled(columns, rows, form)
    broken: set[int] = set()

    def parsed(part: str, parse: Callable[[Cell], Any], absent: Any = None, lenient: bool = False) -> Iterator[Any]:
        if part not in columns:
            return repeat(absent)
        column, values, causes = columns[part], dict[Cell, Any](), {}
        for cell in {*column}:
            try:
                if cells.is_blank(cell):
                    raise ValueError("is blank")
                values[cell] = parse(cell)
            except ValueError as error:
                values[cell], causes[cell] = absent, f"{part} {error}"
        for index in rows if causes and not lenient else ():
            if column[index] in causes:
                problems.add(listing.at(index), causes[column[index]])
                broken.add(index)
        return map(values.__getitem__, map(column.__getitem__, rows))

    dated = "date" in columns or "day" in columns or columns.is_dated(columns.of["time"])
    keys = zip(
        parsed("train", spelling.read_train),
        parsed("time", lambda cell: _time(cell, form)),
        parsed("date", lambda cell: _day(cell, form)),
        parsed("day", lambda cell: _day(cell, form)),
        parsed("weekday", dates.weekday, lenient=dated),
        parsed("zone", times.zone_minutes),
        map(listing.sheet_of, rows) if listing.starts[1:] else repeat(0),
        strict=False,
    )
    ids = (parsed(part, spelling.read_block, "", lenient=True) for part in ("car_initial", "car_id"))
    cuts = zip(rows, keys, parsed("block", spelling.read_block), parsed("cars", cells.positive, 1), *ids, strict=False)
    firsts, has_ids = _first_cars(columns), "car_id" in columns
    arrivals: dict[tuple[Any, ...], Arrival] = {}
    total, blocks = 0, set()
    for index, key, block, cars, initial, number in cuts:
        if index in broken:
            continue
        total += cars
        blocks.add(block)
        if total > limits.MAX_CARS or len(blocks) > limits.MAX_BLOCKS:
            limit = f"{limits.MAX_CARS:,} cars" if total > limits.MAX_CARS else f"{limits.MAX_BLOCKS} blocks"
            raise InputError(f"{listing.at(index)}: the list passes the limit of {limit}")
        if (arrival := arrivals.get(key)) is None:
            train, (time, zone), date, day, weekday, zone_cell, sheet = key
            zone, symbol = zone_cell if zone is None else zone, _symbol(columns, index, spelling)
            arrival = arrivals[key] = Arrival(train, time, date, day, weekday, zone, sheet, listing.at(index), symbol)
        arrival.cars[block] = arrival.cars.get(block, 0) + cars
        if has_ids:
            car = f"{initial} {number}" if initial and number and not number.startswith(initial) else number
            arrival.car_ids.setdefault(block, []).extend([car, *[""] * (cars - 1)])
        if index in firsts:
            arrival.has_first_car = True
    return list(arrivals.values())


def _settled(columns: Columns, rows: Sequence[int], form: TimeFormat) -> TimeFormat:
    """The format with the meaning of bare numbers, if the user has not given it."""
    if form.unit or form.pattern:
        return form
    listing, header = columns.listing, columns.name("time")
    if re.search(r"(?<![a-z])min", header, re.IGNORECASE):
        cause = "times in minutes are not read unless you give --time-format minutes"
        raise InputError(f"{listing.header_place}: {cause}")
    distinct = [_without_zone(cell)[0] for cell in {*map(columns["time"].__getitem__, rows)}]
    exported = bool({"date", "weekday"} & {*columns.of} or listing.starts[1:]) or columns.is_dated(columns.of["time"])
    by_day = exported or "day" in columns
    if not by_day and re.search(r"(?i)hours|elapsed", header):
        return form
    try:
        unit = (
            "hhmm"
            if re.search("(?i)hhmm(?!ss)|military", header)
            else unit_of(distinct, by_day, exported and "hours" not in header.lower())
        )
    except ValueError as error:
        raise InputError(f"{listing.header_place}: in {header!r}, {error}") from None
    numbers = [cells.number(bare) for cell in distinct if (bare := times.bare_number(cell))]
    if unit:
        listing.notes.append(f"Times are read as clock times without a colon ({unit}).")
    elif not by_day and max(numbers, default=0) >= 100 and max(numbers) < 2400:
        listing.notes.append("Times are read as hours from 00:00 of day 1; for clock times give --time-format hhmm.")
    elif max(numbers, default=0) > 1 and all(n % 1 < 0.595 for n in numbers) and any(n % 0.25 for n in numbers):
        listing.notes.append("Times are read as decimal hours; if 6.35 means 06:35, give --time-format hh.mm.")
    elif len(numbers) == len(distinct) >= 3 and max(numbers) <= 1:
        remedy = "if these are Excel times, format them as times or give --time-format days"
        warn(listing.place, f"every time is below 1 and is read as hours; {remedy}")
    return form._replace(unit=unit)


def _without_zone(cell: Cell) -> tuple[Cell, str]:
    found = _ZONE_NAME.fullmatch(cell) if isinstance(cell, str) else None
    return (found[1], found[2]) if found else (cell, "")


def _time(cell: Cell, form: TimeFormat) -> tuple[times.Moment, int | None]:
    """The time, and the minutes by which its zone is ahead of UTC."""
    written, zone = (cell, "") if form.pattern else _without_zone(cell)
    moment = form.moment(written)
    zone = zone or (moment.date.zone if moment.date else "")
    return moment, times.zone_minutes(zone) if zone else None


def _day(cell: Cell, form: TimeFormat) -> int | dates.Date:
    """A day's number, counted from 1, or its date."""
    with suppress(ValueError):
        if date := form._replace(unit=None).moment(cell).date:
            return date
    try:
        return cells.positive(re.sub(r"(?i)^\s*d(ay)?\s*", "", cell) if isinstance(cell, str) else cell)
    except ValueError as error:
        if re.fullmatch(r"(?i)\s*(d(ay)?)?\s*[-+]?\d*[.,]?\d*\s*", str(cell)):
            raise
        remedy = "write it as year-month-day, or give its pattern with --time-format"
        raise ValueError(f"{cells.show(cell)} is not a day number or a date with a year; {remedy}") from error


def _symbol(columns: Columns, index: int, spelling: Spelling) -> str:
    with suppress(ValueError):
        return spelling.read_block(columns["symbol" if "symbol" in columns else "train"][index])
    return ""


def _first_cars(columns: Columns) -> set[int]:
    """The rows that the official `seq_nr` marks as a train's first car."""
    for header, column in zip(columns.listing.header, columns.listing.columns, strict=True):
        if cells.key(header) == "seqnr":
            ones = {cell for cell in {*column} if cells.show(cell) == "'1'"}
            return {index for index, cell in enumerate(column) if cell in ones}
    return set()
