"""What the timetable and the closures have in common: rows with times, on days given by number, date or weekday."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from yard_env import limits
from yard_env.tables import cells, dates, times
from yard_env.tables.books import Sheet
from yard_env.tables.cells import Cell
from yard_env.tables.problems import Problems, warn
from yard_env.tables.reading import Column, Table, find_table
from yard_env.tables.time_formats import TimeFormat, unit_of

_DAY_HEADERS = ("days", "day no", "day number", "weekday", "weekdays", "day of week", "days of week", "dow", "runs")
_MORE_DAY_HEADERS = ("runs on", "frequency", "freq", "days of operation", "operating days", "running days")
_REMARKS = re.compile("note|remark|comment|reason|descr|cause|why")
_DAY_THEN_TIME = re.compile(r"(?i)\s*(d(?:ay)?\s*\d+|[a-z]{2,9})\.?[\s,]+(\d{1,2}:\d\d[^-/]*|\d{3,4})")


class Day(NamedTuple):
    """As the fields of `Departure` and `Closure`: with neither, every day."""

    day: int | None = None
    weekday: int | None = None


def raw_column(name: str, *aliases: str, optional: bool = False) -> Column:
    """A column that `Schedule` parses, once it has seen every cell."""
    return Column(name, lambda cell: cell, aliases=aliases, optional=optional, blank=optional)


def day_columns(*prefixes: str) -> tuple[Column, Column]:
    """The optional `day` and `date`, whose headers may start with one of the prefixes."""
    days = (*_DAY_HEADERS, *_MORE_DAY_HEADERS, *(f"{prefix} day{s}" for prefix in prefixes for s in ("", "s")))
    return raw_column("day", *days, optional=True), raw_column("date", *(f"{p} date" for p in prefixes), optional=True)


class Schedule:
    """A table of departures or closures. Its methods raise `ValueError` with the cause."""

    def __init__(
        self, sheet: Sheet, columns: Sequence[Column], first_date: dt.date | None, order: str | None, problems: Problems
    ) -> None:
        table = find_table(sheet, columns)
        names = [column.name for column in columns]
        self.place, self._first_date = table.place, first_date
        self.rows: list[tuple[int, dict[str, Any]]] = [
            (row, dict(zip(names, values, strict=True))) for row, values in table.records(problems)
        ]
        _check_unread(table, problems)
        clocks = [_split(cell)[1] for cell in self._cells("time", "start", "end")]
        try:
            self._format = TimeFormat(unit_of(clocks, within_day=True), order)
        except ValueError as error:
            self._format, self.rows = TimeFormat(), []
            problems.add(self.place, f"{str(error).partition(';')[0]}; write clock times with a colon")
        self._dates = [*self._all_dates()]
        self._settled: dict[dates.Date, dt.date] = {}

    def when(self, name: str, cell: Cell, *day_cells: Cell | None) -> tuple[list[Day], int]:
        """The days that a time and its day cells give, and its minutes from 00:00."""
        own_day, clock = _split(cell)
        try:
            date, minutes = self._format.moment(clock)
        except ValueError as error:
            raise ValueError(f"{name} {error}") from None
        if date and date.zone:
            raise ValueError(f"{name} {cells.show(cell)} has a time zone; give the yard's own clock time")
        given = [self._days(day) for day in (own_day, *day_cells) if day is not None]
        first, *others = sorted([*given, *([[self._day_of(date)]] if date else [])], key=_precision) or [[Day()]]
        for days in others:
            if not all({day, Day(), self.weekday_of(day)} & {*days} for day in first):
                shown = " and ".join(cells.show(part) for part in (*day_cells, cell) if part is not None)
                raise ValueError(f"{shown} give different days")
        return first, minutes

    def weekday_of(self, day: Day) -> Day:
        if day.day is None or self._first_date is None:
            return day
        return Day(weekday=(self._first_date.weekday() + day.day - 1) % 7)

    def _cells(self, *names: str) -> Iterator[Cell]:
        return (values[name] for _, values in self.rows for name in names if values.get(name) is not None)

    def _all_dates(self) -> Iterator[dates.Date]:
        for cell in self._cells("time", "start", "end", "day", "date", "end_day"):
            with suppress(ValueError):
                if date := self._format.moment(cell).date:
                    yield date

    def _days(self, cell: Cell) -> list[Day]:
        date = weekdays = None
        with suppress(ValueError):
            date = self._format.moment(cell).date
        with suppress(ValueError):
            weekdays = dates.weekdays(cell)
        if date:
            return [self._day_of(date)]
        if weekdays is None:
            return [Day(day) for day in _day_numbers(cell)]
        if len(weekdays) < 7 and self._first_date is None:
            raise ValueError(f"day {cells.show(cell)} needs inbound trains with dates; give day numbers")
        return [Day(weekday=weekday) for weekday in weekdays] if len(weekdays) < 7 else [Day()]

    def _day_of(self, date: dates.Date) -> Day:
        if self._first_date is None:
            raise ValueError("has a date, but the inbound trains have none; give day numbers")
        self._settled = self._settled or dates.settle_dates(self._dates)
        day = (self._settled[date] - self._first_date).days + 1
        if abs(day) > limits.MAX_DAYS:
            raise ValueError(f"the date '{self._settled[date]}' is years from the first train's, {self._first_date}")
        return Day(day)


def _precision(days: list[Day]) -> tuple[bool, bool, int]:
    return days[0].day is None, days[0].weekday is None, len(days)


def _split(cell: Cell) -> tuple[str | None, Cell]:
    """The day and the time of "day 3, 09:00" or "Sat 13:00"."""
    found = _DAY_THEN_TIME.fullmatch(cell) if isinstance(cell, str) else None
    return (found[1], found[2]) if found else (None, cell)


def _day_numbers(cell: Cell) -> list[int]:
    """Such as 3, "Day 3", "1, 3" or "1-5"."""
    written = re.sub(r"d(ays?)?", "", str(cell).lower())
    with suppress(ValueError):
        written = str(cells.whole(written))
    days: list[int] = []
    for part in re.sub(r"\s*([-\u2010-\u2015]|to)\s*", "-", written).replace(",", " ").replace(";", " ").split() or [
        ""
    ]:
        found = re.fullmatch(r"(\d{1,4})(?:-(\d{1,4}))?", part)
        if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]) <= 2 * limits.MAX_DAYS:
            raise ValueError(f"day {cells.show(cell)} is not a day number from 1, a date, or weekdays such as Mon-Fri")
        days += range(int(found[1]), int(found[2] or found[1]) + 1)
    return [*dict.fromkeys(days)]


def _check_unread(table: Table, problems: Problems) -> None:
    """A column of days under an unknown header would make every row daily."""
    rows = [row for _, row in table.rows()]
    for position, header in enumerate(table.header):
        filled = [row[position] for row in rows if position < len(row) and not cells.is_blank(row[position])]
        if position in table.positions.values() or not filled:
            continue
        place, dated = table.place.at(table.header_row), "day" in table or "date" in table
        if not dated and (_gives_days(header) or all(map(_gives_days, filled))):
            problems.add(place, f"{cells.show(header)} seems to give days; list them in one column called 'day'")
        elif not _REMARKS.search(cells.key(header)):
            known = ", ".join(column.name for column in table.columns)
            warn(place, f"the column {cells.show(header)} is not read; the columns are {known}")


def _gives_days(cell: Cell) -> bool:
    with suppress(ValueError):
        return len(str(cell)) > 1 and bool(dates.weekdays(cell))
    with suppress(ValueError):
        return not isinstance(cell, float) and not str(cell).isdigit() and bool(times.moment(cell).date)
    return False
