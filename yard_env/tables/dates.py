"""Calendar dates and weekdays, as people and yard systems write them."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from yard_env.tables.cells import Cell, key, show

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
# In lower case. Digits alone are a date only with the year first: 20260314.
WRITTEN_DATE = (
    r"\d{1,4}(?P<mark>[-/.]) ?\d{1,2}(?P=mark) ?\d{1,4}|(19|20)\d\d[01]\d[0-3]\d"
    rf"|\d{{4}}[- ]{_MONTH}[- ]\d\d?|\d\d?(st|nd|rd|th|\.)?[-/ ]?{_MONTH}\.?[-/ ]?(\d{{4}}|\d\d)"
    rf"|{_MONTH}\.?[- ]\d\d?(st|nd|rd|th)?,?[- ]\d{{4}}"
)

_FORMATS = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%d %b %y", "%d %B %y", "%b %d %Y", "%B %d %Y", "%Y %b %d")
_WEEKDAY_OF = {name.lower()[:length]: number for number, name in enumerate(WEEKDAYS) for length in range(2, 10)}
_LETTERS = _WEEKDAY_OF | {"m": 0, "w": 2, "f": 4, "weds": 2}  # T and S could each be two days
_GROUPS = {"daily": "mon-sun", "every day": "mon-sun", "all": "mon-sun", "weekday": "mon-fri", "weekend": "sat-sun"}


class Date(NamedTuple):
    """A calendar date, read month first and day first: the two differ for 01/02/2024. `settle_dates` decides."""

    month_first: dt.date | None
    day_first: dt.date | None
    zone: str = ""


def read_date(written: str, zone: str, cell: Cell) -> Date:
    """The date in text that matches `WRITTEN_DATE`."""
    if written.isdigit():
        written = f"{written[:4]} {written[4:6]} {written[6:]}"
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", written)
    parts = " ".join(re.findall(r"\d+|[a-z]+", re.sub(r"sept(?!e)", "sep", plain)))
    if date := _parse(parts, *_FORMATS):
        return Date(date, date, zone)
    day_first = _parse(parts, "%d %m %Y", "%d %m %y")
    month_first = day_first if "." in written else _parse(parts, "%m %d %Y", "%m %d %y")  # 01.02.2024 is European
    if not (day_first or month_first):
        raise ValueError(f"{show(cell)} is not a date; write it as year-month-day")
    return Date(month_first, day_first, zone)


@lru_cache(maxsize=1 << 12)
def _parse(parts: str, *formats: str) -> dt.date | None:
    for form in formats:
        with suppress(ValueError):
            return dt.datetime.strptime(parts, form).date()
    return None


def readings_of(dates: Iterable[Date]) -> list[dict[Date, dt.date]]:
    """The different ways, one or two, in which all the dates of a table can be read alike."""
    distinct = list(dict.fromkeys(dates))
    month_first = {date: date.month_first for date in distinct if date.month_first}
    day_first = {date: date.day_first for date in distinct if date.day_first}
    fits = [reading for reading in (month_first, day_first) if len(reading) == len(distinct)]
    if not fits:
        raise ValueError("some dates have the month first and some the day; write them as year-month-day")
    return fits[:1] if fits[0] == fits[-1] else fits


def settle_dates(dates: Iterable[Date], remedy: str = "write dates as year-month-day") -> dict[Date, dt.date]:
    """Read all the dates of a table the same way. Raises `ValueError` unless exactly one way fits them all."""
    first, *others = readings_of(dates)
    if others:
        date = next(date for date in first if date.month_first != date.day_first)
        raise ValueError(f"a date may be {date.month_first} or {date.day_first}; {remedy}")
    return first


def weekday(cell: Cell) -> int:
    """A day of the week, such as "Sat" or "Saturday", from 0 for Monday."""
    if (number := _WEEKDAY_OF.get(key(cell))) is None:
        raise ValueError(f"{show(cell)} is not a day of the week")
    return number


def weekdays(cell: Cell) -> list[int]:
    """Days of the week, such as "Mon-Fri", "Mo, We", "MWF", "weekends" or "daily except Sunday"."""
    written = str(cell).lower()
    for group, span in _GROUPS.items():
        written = re.sub(rf"\b{group}s?\b", span, written)
    kept, *left_out = re.split(r"\b(?:except|exc?|not)\b\.?", written, maxsplit=1)
    try:
        days = _listed(kept if kept.strip() else "mon-sun").difference(*map(_listed, left_out))
    except KeyError:
        days = set()
    if not days or not any(map(str.isalpha, written)):
        raise ValueError(f"{show(cell)} is not a list of weekdays, such as 'Mon-Fri' or 'Mon, Wed'")
    return sorted(days)


def _listed(written: str) -> set[int]:
    days: set[int] = set()
    spans = re.sub(r"\s*([-\u2010-\u2015]|\b(to|thru|through)\b)\s*", "-", written.replace(".", ""))
    for part in re.findall(r"[^\s,;/&+|]+", re.sub(r"\b(and|only|every)\b|(?<=day)s\b", "", spans)):
        first, dash, last = part.partition("-")
        if dash:
            days.update((_LETTERS[first] + n) % 7 for n in range((_LETTERS[last] - _LETTERS[first]) % 7 + 1))
        else:
            names = [part] if part in _LETTERS else re.findall(r"mo|tu|we|th|fr|sa|su|.", part)
            days.update(_LETTERS[name] for name in names)
    return days
