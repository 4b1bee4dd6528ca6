"""Cell parsers for times, durations and dates. Times are rounded up to whole minutes."""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from yard_env.tables.cells import Cell, number, show

_CLOCK = re.compile(
    r"((?P<days>\d+) ?days?,? ?)?(pt)?(?P<hours>\d+)"
    r"( ?[:h] ?(?P<minutes>[0-5]?\d)(m|( ?[:m] ?(?P<seconds>[0-5]?\d([.,]\d+)?)s?))?| ?h)?"
    r" ?((?P<half>[ap])\.? ?m\.?)?"
)
_DATED = re.compile(
    r"(?P<date>\d{1,4}([-/.]) ?\d{1,2}\2 ?\d{1,4}|\d{1,2}[- ][a-z]{3,9}[- ]\d{2,4}|[a-z]{3,9} \d{1,2},? \d{4})"
    r"((t|,? )(?P<clock>.+?) ?(?P<zone>z|utc|[+-]\d\d(:?\d\d)?)?)?"
)
_DATE_FORMATS = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%d %b %y", "%b %d %Y", "%B %d %Y")
_EXCEL_DAY_ZERO = dt.datetime(1899, 12, 31)
_SERIALS = (29_221, 73_051)  # 1980 to 2099 as a spreadsheet's day numbers; too large to be hours


class Date(NamedTuple):
    """A calendar date, read month first and day first: the two differ for 01/02/2024. `settle_dates` decides."""

    month_first: dt.date | None
    day_first: dt.date | None
    zone: str = ""


class Moment(NamedTuple):
    date: Date | None
    minutes: int  # from 00:00; may be past 24:00


def minutes(cell: Cell) -> int:
    """A clock time or duration: 14.5 (decimal hours), "14,5", "14:30", "9: 00", "2:30 PM", "24:20" or an Excel time."""
    date, clock = moment(cell)
    if date:
        raise ValueError(f"{show(cell)} has a date; give only the time, such as 14:30")
    return clock


def moment(cell: Cell) -> Moment:
    """What `minutes` reads, or a date with or without a time, also as a serial number. A date alone is at 00:00."""
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(_EXCEL_DAY_ZERO, cell) - _EXCEL_DAY_ZERO
    if isinstance(cell, dt.timedelta):
        return Moment(None, _round_up(cell.total_seconds() / 60, cell))
    if isinstance(cell, dt.date):
        clock = minutes(cell.time()) if isinstance(cell, dt.datetime) else 0
        day = dt.date(cell.year, cell.month, cell.day)
        return _on(Date(day, day), clock)
    if isinstance(cell, str) and (dated := _DATED.fullmatch(_tidy(cell))):
        clock = _clock(dated["clock"], cell) if dated["clock"] else 0
        return _on(_date(dated["date"], dated["zone"] or "", cell), clock)
    with suppress(ValueError):
        if _SERIALS[0] <= (serial := number(cell)) < _SERIALS[1]:
            return moment(_EXCEL_DAY_ZERO + dt.timedelta(days=-1, seconds=round(serial * 86_400)))
    return Moment(None, _clock(_tidy(cell) if isinstance(cell, str) else cell, cell))


def settle_dates(dates: Iterable[Date]) -> dict[Date, dt.date]:
    """Read all the dates of a table the same way. Raises `ValueError` unless exactly one way fits them all."""
    distinct = list(dict.fromkeys(dates))
    if len(zones := {date.zone for date in distinct} - {""}) > 1:
        raise ValueError(f"the times are in several time zones ({', '.join(sorted(zones))}); give them all in one")
    month_first = {date: date.month_first for date in distinct if date.month_first}
    day_first = {date: date.day_first for date in distinct if date.day_first}
    fits = [reading for reading in (month_first, day_first) if len(reading) == len(distinct)]
    if not fits:
        raise ValueError("some dates have the month first and some the day; write them as year-month-day")
    if fits[0] != fits[-1]:
        date = next(date for date in distinct if date.month_first != date.day_first)
        raise ValueError(f"a date may be {date.month_first} or {date.day_first}; write dates as year-month-day")
    return fits[0]


def _tidy(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", cell).lower().split())


def _on(date: Date, clock: int) -> Moment:
    """Excel shows a time of 24:20 in a clock format as 1 January 1900, 00:20."""
    if date.day_first and date.day_first.year <= 1900:
        return Moment(None, max(0, (date.day_first - _EXCEL_DAY_ZERO.date()).days) * 24 * 60 + clock)
    return Moment(date, clock)


def _clock(written: Cell, cell: Cell) -> int:
    if isinstance(written, str) and not written.isdigit() and (clock := _CLOCK.fullmatch(written)):
        days, hours, mins = (int(clock[part] or 0) for part in ("days", "hours", "minutes"))
        if clock["half"]:
            if hours > 12:
                raise ValueError(f"{show(cell)} is not a time on the 12-hour clock")
            hours = hours % 12 + 12 * (clock["half"] == "p")
        return _round_up(number(24 * days + hours) * 60 + mins + number(clock["seconds"] or 0) / 60, cell)
    if isinstance(written, str) and re.fullmatch(r"0\d{3}", written):
        raise ValueError(f"{show(cell)} may be hours or a clock time; write a clock time with a colon")
    try:
        hours_given = number(written)
    except ValueError:
        raise ValueError(f"{show(cell)} is not a time; write it like 14:30 or 14.5") from None
    return _round_up(hours_given * 60, cell)


def _round_up(exact: float, cell: Cell) -> int:
    if not 0 <= exact < 1e9:
        raise ValueError(f"{show(cell)} is {'negative' if exact < 0 else 'too large'}")
    return math.ceil(exact - 1e-6)  # 9.1666...67 hours is 09:10


def _date(written: str, zone: str, cell: Cell) -> Date:
    parts = " ".join(re.findall(r"\w+", written))
    if plain := _parse(parts, *_DATE_FORMATS):
        return Date(plain, plain, zone)
    day_first = _parse(parts, "%d %m %Y", "%d %m %y")
    month_first = day_first if "." in written else _parse(parts, "%m %d %Y", "%m %d %y")  # 01.02.2024 is European
    if not (day_first or month_first):
        raise ValueError(f"{show(cell)} is not a date; write it as year-month-day")
    return Date(month_first, day_first, zone)


def _parse(parts: str, *formats: str) -> dt.date | None:
    for form in formats:
        with suppress(ValueError):
            return dt.datetime.strptime(parts, form).date()
    return None
