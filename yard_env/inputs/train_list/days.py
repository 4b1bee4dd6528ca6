"""Gives each arrival its day, from day numbers, dates, weekdays or the names of the sheets."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby, pairwise

from yard_env.errors import InputError
from yard_env.inputs.train_list.arrivals import Arrival
from yard_env.inputs.train_list.columns import Columns
from yard_env.scenario.model import DAY
from yard_env.tables import dates
from yard_env.tables.problems import warn
from yard_env.tables.time_formats import TimeFormat

_Dates = list[dt.date | None]  # one for each arrival
_FILLER_YEAR = 1970  # a date up to then is what a program puts before a bare time
_REMEDY = "write dates as year-month-day, or give --time-format month-first or --time-format day-first"


def settle_days(arrivals: list[Arrival], columns: Columns, form: TimeFormat) -> dt.date | None:
    """Set each arrival's `day` and `clock`. Gives the date of day 1, if the list has dates."""
    for arrival in arrivals:
        arrival.clock = arrival.time.minutes
        if arrival.date is None:
            arrival.date, arrival.day_number = arrival.day_number, None
    stamped = _calendar(arrivals, [arrival.time.date for arrival in arrivals])
    if columns.listing.starts[1:] and not any(stamped) and not any(a.date or a.weekday is not None for a in arrivals):
        _days_from_sheets(arrivals, columns, form)
    listed = _calendar(arrivals, [a.date if isinstance(a.date, dates.Date) else None for a in arrivals])
    numbers = [next((n for n in (a.day_number, a.date) if isinstance(n, int)), 0) for a in arrivals]
    known = _of_two(arrivals, listed, stamped, columns) if any(listed) and any(stamped) else listed
    known = known if any(known) else stamped
    if all(numbers) and arrivals and (first := _by_numbers(arrivals, numbers, known, columns)) is not False:
        return first if isinstance(first, dt.date) else None
    if any(known):
        return _by_dates(arrivals, known)
    if any(arrival.weekday is not None for arrival in arrivals):
        _by_weekdays(arrivals, columns)
    else:
        for arrival in arrivals:
            arrival.day, arrival.clock = arrival.clock // DAY + 1, arrival.clock % DAY
    return None


def _calendar(arrivals: list[Arrival], written: Sequence[dates.Date | None]) -> _Dates:
    """The dates of one column. Where 01/02 could be read in two ways, the weekdays may tell."""
    given = [(arrival, date) for arrival, date in zip(arrivals, written, strict=True) if date]
    try:
        readings = dates.readings_of(date for _, date in given)
        fitting = [r for r in readings if all(a.weekday in (None, r[date].weekday()) for a, date in given)]
        settled = fitting[0] if len(fitting) == 1 else dates.settle_dates((date for _, date in given), _REMEDY)
    except ValueError as error:
        raise InputError(f"{given[0][0].place}: {error}") from error
    return [date and settled[date] for date in written]


def _of_two(arrivals: list[Arrival], listed: _Dates, stamped: _Dates, columns: Columns) -> _Dates:
    """A column of dates, and dates within the times. Those belong to the arrival, unless they are a filler."""
    differ = [
        (a, one, other) for a, one, other in zip(arrivals, listed, stamped, strict=True) if other and one != other
    ]
    if not differ or "date" in columns.named or differ[0][2].year <= _FILLER_YEAR:
        return listed
    (arrival, one, other), date, time = (
        differ[0],
        columns.name("date" if "date" in columns else "day"),
        columns.name("time"),
    )
    if len({*stamped} - {None}) == 1 and (len({*listed}) > 1 or not one or abs((one - other).days) > 1):
        if len({*listed}) > 1 and all(day and abs((day - other).days) > 31 for day in listed):
            columns.listing.notes.append(f"Dates are from {date!r}, because every {time!r} has the same, {other}.")
            return listed
        flags = f'--column date=none to use {time!r}, or --column date="{date}"'
        raise InputError(f"{arrival.place}: {date!r} says {one} and {time!r} says {other}; give {flags}")
    columns.listing.notes.append(f"Dates are from {time!r}; {date!r} differs, first in row {arrival.place.row}.")
    return [other or one for one, other in zip(listed, stamped, strict=True)]


def _by_dates(arrivals: list[Arrival], known: _Dates) -> dt.date:
    first = min(filter(None, known))
    dated = next(arrival for arrival, date in zip(arrivals, known, strict=True) if date)
    wrong = []
    for arrival, date in zip(arrivals, known, strict=True):
        if not date:
            raise InputError(f"{arrival.place}: has no date, though row {dated.place.row} has")
        arrival.day = (date - first).days + 1
        if arrival.weekday not in (None, date.weekday()):
            wrong.append((arrival.place, date))
    for place, date in wrong[:1]:
        warn(place, f"{date} is a {dates.WEEKDAYS[date.weekday()]}, not the weekday given; the date is used")
    return first


def _by_numbers(arrivals: list[Arrival], numbers: list[int], known: _Dates, columns: Columns) -> dt.date | bool:
    """Number the days as listed. Gives the date of day 1; else whether dates beside them let the numbers stand."""
    lags = {n: date.toordinal() - numbers[n] for n, date in enumerate(known) if date}
    least, name = min(lags.values(), default=0), columns.name("day") if "day" in columns else "the day"
    one_date = len({*known} - {None}) == 1
    filler = one_date and (len({*numbers}) > 1 or max(filter(None, known)).year <= _FILLER_YEAR)
    past_midnight = "date" not in columns or "day" not in columns  # a time's own date may be the next day's
    if not filler and max(lags.values(), default=0) - least > past_midnight:
        columns.listing.notes.append(f"The dates are used, because the numbers in {name!r} do not follow them.")
        return False
    if filler and (date := max(filter(None, known))).year > _FILLER_YEAR:
        if not past_midnight and "day" not in columns.named:
            raise columns.doubt(columns.of["day"], "day", f"changes, but every {columns.name('date')!r} is {date}")
        columns.listing.notes.append(f"Days are from {name!r}, because every date is the same, {date}.")
    for n, arrival in enumerate(arrivals):
        arrival.day = numbers[n]
        arrival.clock += 0 if filler else (lags.get(n, least) - least) * DAY
    days = sorted({*numbers})
    if not lags and days[0] <= 3 and 28 <= days[-1] <= 31 and max(b - a for a, b in pairwise(days)) > 14:
        warn(columns.listing.place, f"{name!r} is read as days from the start; for days of the month, give dates")
    return dt.date.fromordinal(least + 1) if lags and not filler and least >= 0 else True


def _by_weekdays(arrivals: list[Arrival], columns: Columns) -> None:
    """Weekdays alone give one week, which starts after the days without trains or else with the first listed."""
    runs = [(day or 0, [*group]) for day, group in groupby(arrivals, lambda arrival: arrival.weekday)]
    order, days = [day for day, _ in runs], {day for day, _ in runs}
    goes_round = len(order) > len(days) and all((b - a) % 7 == 1 for a, b in pairwise(order))
    if goes_round or len({(a.train, a.weekday) for a in arrivals}) < len(arrivals):
        cause = "weekdays alone cannot tell one week from the next; give dates or day numbers"
        raise InputError(f"{columns.listing.place}: {cause}")
    starts = [day for day in days if (day - 1) % 7 not in days]
    first = starts[0] if len(starts) == 1 else order[0]
    for day, group in runs:
        for arrival in group:
            arrival.day = (day - first) % 7 + 1
    columns.listing.notes.append(f"The list is read as one week, with {dates.WEEKDAYS[first]} as day 1.")


def _days_from_sheets(arrivals: list[Arrival], columns: Columns, form: TimeFormat) -> None:
    """From names such as "2026-03-14", "Day 2", "Sat" or "Mar 14"."""
    names = [table.sheet.name.lower().replace("_", "-") for table in columns.listing.tables]
    days = _sheet_days(names, form)
    if not days or len({*days}) < len(days):
        cause = "has several sheets of trains without dates; add a date column, or name each sheet like 2026-03-14"
        raise InputError(f"{columns.listing.place}: {cause}")
    for arrival in arrivals:
        arrival.date = days[arrival.sheet]
    columns.listing.notes.append("Each sheet's name gives its day.")


def _sheet_days(names: list[str], form: TimeFormat) -> Sequence[dates.Date | int]:
    def date_in(name: str) -> dates.Date:
        found = re.search(dates.WRITTEN_DATE, name)
        if not (found and (date := TimeFormat(order=form.order).moment(found[0]).date)):
            raise ValueError(name)
        return date

    with suppress(ValueError):
        return [*map(date_in, names)]
    if all(numbers := [re.fullmatch(r".*\bd(?:ay)?[ -]*0*([1-9]\d{0,2})", name) for name in names]):
        return [int(number[1]) for number in numbers if number]
    with suppress(ValueError):
        return [(dates.weekday(name) - dates.weekday(names[0])) % 7 + 1 for name in names]
    for year in (2001, 2004):  # a leap year only if 29 February is there
        with suppress(ValueError):
            days = [date_in(f"{name} {year}").day_first or dt.date.min for name in names]
            if (max(days) - min(days)).days < 180:  # more may be across the new year
                return [(day - min(days)).days + 1 for day in days]
    return ()
