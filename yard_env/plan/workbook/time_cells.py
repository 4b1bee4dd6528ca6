"""The days and times in a plan's cells, and what its bare numbers mean."""

import datetime as dt
import math
import re
from collections.abc import Collection
from contextlib import suppress
from statistics import median
from typing import Literal, NamedTuple

from yard_env import limits
from yard_env.scenario.identity import Identity
from yard_env.scenario.model import DAY
from yard_env.tables import cells, times
from yard_env.tables.cells import Cell

HOUR = 60
_LAST_DAY = 10 * limits.MAX_DAYS
_SLIP = 60  # a clock time this little before the one to its left is a fault of the plan, not the next day
_DAY_PREFIX = re.compile(r"\s*(?:day|d)[ _]*(\d{1,9})(?:[\s,;/-]+(.*?))?\s*", re.IGNORECASE)
_PANDAS_DURATION = re.compile(r"\s*(\d{1,9}) days?,? (\d+:.*)")
_MOST_DAYS = 30  # a larger number is no duration in days
_FAR_TOO_SHORT = 1 / 6  # day fractions that are read as hours make each job 24 times too short


class Time(NamedTuple):
    """A time as its cell gives it: minutes, or for a `number` a count of hours or days."""

    value: float
    kind: Literal["clock", "duration", "number", "absolute"]

    def minute(self, midnight: int, latest: int, unit: int) -> int:
        """The minute of the run. A clock time that steps back from the `latest` one has passed midnight."""
        if self.kind == "absolute":
            return int(self.value)
        minutes = int(self.value)
        if self.kind == "number":
            minutes = round(self.value * DAY) if unit == DAY else math.ceil(self.value * unit - 1e-6)
        time = midnight + minutes
        while self.kind != "duration" and minutes < DAY and time < latest - _SLIP:
            time += DAY
        return time


def read_day(identity: Identity, cell: Cell) -> int:
    """A day's number: 3, "Day 3" or, where the scenario has dates, a date."""
    if isinstance(cell, str) and (found := _DAY_PREFIX.fullmatch(cell)) and not found[2]:
        cell = found[1]
    date = None
    with suppress(ValueError):
        date = times.moment(cell).date
    if (day := _day_of(identity, date, cell) if date else cells.positive(cell)) > _LAST_DAY:
        raise ValueError(f"{cells.show(cell)} is too large")
    return day


def read_time(identity: Identity, cell: Cell) -> Time:
    """A clock time, a duration, a bare number, or a time with its own day, as in "Day3,9:05", or its own date."""
    if isinstance(cell, str) and (found := _DAY_PREFIX.fullmatch(cell)) and found[2]:
        time = Time((read_day(identity, found[1]) - 1) * DAY + times.minutes(found[2]), "absolute")
    elif isinstance(cell, str) and (found := _PANDAS_DURATION.fullmatch(cell)):
        time = Time(int(found[1]) * DAY + times.minutes(found[2]), "duration")
    elif (moment := times.moment(cell)).date:
        time = Time(identity.minute_of(_day_of(identity, moment.date, cell), moment.minutes), "absolute")
    else:
        time = Time(moment.minutes, "duration" if isinstance(cell, dt.timedelta) else "clock")
    if time.value > _LAST_DAY * DAY:
        raise ValueError(f"{cells.show(cell)} is too large")
    if time.kind == "clock":
        with suppress(ValueError):
            return Time(cells.number(cell), "number")
    return time


def _day_of(identity: Identity, date: times.Date, cell: Cell) -> int:
    if identity.first_date is None:
        raise ValueError(f"{cells.show(cell)} has a date, but the input has none; count the days from 1")
    if (day := (times.settle_dates([date])[date] - identity.first_date).days + 1) < 1:
        raise ValueError(f"{cells.show(cell)} is before the input's first day, {identity.first_date}")
    return day


def unit_of(numbers: Collection[float], jobs: Collection[tuple[Time, Time, int]]) -> int:
    """The minutes in one unit of a plan's bare numbers: an hour, or a day where a duration has lost its format.

    Args:
        numbers: Every bare number among the plan's times.
        jobs: The start and end of each job, and the least minutes that it takes.

    Raises:
        ValueError: The numbers look like neither.
    """
    if not numbers:
        return HOUR
    if _whole(numbers, 1) and median(numbers) > 100:
        raise ValueError(
            f"times such as {max(numbers):.0f} may be minutes, hours or clock times; write them like 14:30"
        )
    if max(numbers) > _MOST_DAYS:
        return HOUR
    if _whole(numbers, DAY) and not _whole(numbers, HOUR):
        return DAY
    shares = [
        (end.value - start.value) * HOUR / least for start, end, least in jobs if start.kind == end.kind == "number"
    ]
    return DAY if shares and _FAR_TOO_SHORT / 8 < median(shares) < _FAR_TOO_SHORT else HOUR


def _whole(numbers: Collection[float], unit: int) -> bool:
    return all(abs(number * unit - round(number * unit)) < 0.01 for number in numbers)
