"""Cell parsers for times and durations, alone or after a date. Times are rounded up to whole minutes."""

import datetime as dt
import math
import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

from yard_env.tables.cells import Cell, number, show
from yard_env.tables.dates import WRITTEN_DATE, read_date
from yard_env.tables.dates import Date as Date
from yard_env.tables.dates import settle_dates as settle_dates

# Hours ahead of UTC.
ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2}
ZONES |= {"eet": 2, "eest": 3, "aest": 10, "aedt": 11, "ast": -4, "adt": -3, "est": -5, "edt": -4, "cst": -6}
ZONES |= {"cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8}
UNITS = ("hhmm", "hhmmss", "hh.mm", "hours", "minutes", "days")  # what a bare number may mean

_CLOCK = re.compile(
    r"((?P<days>\d+) ?days?,? ?)?(pt)?(?P<hours>\d+)"
    r"( ?[:h] ?(?P<minutes>[0-5]?\d)(m|( ?[:m] ?(?P<seconds>[0-5]?\d([.,]\d+)?)s?))?| ?h)?"
    r" ?((?P<half>[ap])\.? ?(m\.?)?)?"
)
_ZONE = rf"{'|'.join(ZONES)}|(utc|gmt)?[+-]\d\d?(:?\d\d)?"
_DATED = re.compile(
    rf"((mo|tu|we|th|fr|sa|su)[a-z]*\.?,? )?(?P<date>{WRITTEN_DATE})"
    rf"((t|,? (at |- )?|[-:_]|(?<=^\d{{8}})(?=\d{{4}}))(?P<clock>\d.*?) ?(?P<zone>{_ZONE})?)?"
)
_BARE = re.compile(r"\d+([.,]\d+)?")
_EXCEL_DAY_ZERO = dt.datetime(1899, 12, 31)
_SERIALS = (29_221, 73_051)  # 1980 to 2099 as a spreadsheet's day numbers; too large to be hours


class Moment(NamedTuple):
    date: Date | None
    minutes: int  # from 00:00; may be past 24:00


def minutes(cell: Cell) -> int:
    """A clock time or duration: 14.5 (decimal hours), "14,5", "14:30", "9: 00", "2:30 PM", "24:20" or an Excel time."""
    date, clock = moment(cell)
    if date:
        raise ValueError(f"{show(cell)} has a date; give only the time, such as 14:30")
    return clock


def moment(cell: Cell, unit: str | None = None) -> Moment:
    """What `minutes` reads, or a date with or without a time, also as a serial number. A date alone is at 00:00.

    Args:
        cell: As the file gives it.
        unit: One of `UNITS`. Without it a bare number is hours, except that 1035 after a date is 10:35.
    """
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(_EXCEL_DAY_ZERO, cell) - _EXCEL_DAY_ZERO
    if isinstance(cell, dt.timedelta):
        return Moment(None, _round_up(cell.total_seconds() / 60, cell))
    if isinstance(cell, dt.date):
        clock = minutes(cell.time()) if isinstance(cell, dt.datetime) else 0
        day = dt.date(cell.year, cell.month, cell.day)
        return _on(Date(day, day, cell.strftime("%z") if isinstance(cell, dt.datetime) else ""), clock)
    written = _tidy(cell)
    if dated := _DATED.fullmatch(written):
        if not unit and re.fullmatch(r"\d{3,4}|\d{6}", dated["clock"] or ""):
            unit = "hhmmss" if len(dated["clock"]) == 6 else "hhmm"
        clock = _clock(dated["clock"], cell, unit) if dated["clock"] else 0
        return _on(read_date(dated["date"], dated["zone"] or "", cell), clock)
    with suppress(ValueError):
        if (
            unit not in ("hhmmss", "minutes")
            and written[:1] != "0"
            and _SERIALS[0] <= (serial := number(cell)) < _SERIALS[1]
        ):
            return moment(_EXCEL_DAY_ZERO + dt.timedelta(days=-1, seconds=round(serial * 86_400)))
    return Moment(None, _clock(written, cell, unit))


def bare_number(cell: Cell) -> str | None:
    """The time in a cell as it is written, if it is a bare number, alone or after a date."""
    if dated := _DATED.fullmatch(written := _tidy(cell)):
        written = dated["clock"] or ""
    return written if _BARE.fullmatch(written) else None


def zone_minutes(cell: Cell) -> int:
    """The minutes by which a time zone, written like "CST" or "-06:00", is ahead of UTC."""
    if (written := _tidy(cell)) in ZONES:
        return ZONES[written] * 60
    if not (found := re.fullmatch(r"(?:utc|gmt)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", written)):
        raise ValueError(f"{show(cell)} is not a time zone, such as CST or -06:00")
    return int(f"{found[1]}1") * (int(found[2]) * 60 + int(found[3] or 0))


def _tidy(cell: Cell) -> str:
    if not isinstance(cell, str):
        return str(cell).removesuffix(".0")
    written = " ".join(unicodedata.normalize("NFKC", cell).lower().split())
    return re.sub(r"(?<=\d\d) ?(hrs?|uhr)\.?$|(?<=^\d{4}) ?h$|(?<=^\d{8})\.0$", "", written)


def _on(date: Date, clock: int) -> Moment:
    """Excel shows a time of 24:20 in a clock format as 1 January 1900, 00:20."""
    if date.day_first and date.day_first.year <= 1900:
        return Moment(None, max(0, (date.day_first - _EXCEL_DAY_ZERO.date()).days) * 24 * 60 + clock)
    return Moment(date, clock)


def _clock(written: str, cell: Cell, unit: str | None) -> int:
    written = re.sub(r"^(\d\d?)\.(\d\d)\.(?=\d\d\b)", r"\1:\2:", written)  # 06.35.00, as databases write it
    written = re.sub(r"^(\d\d?)\.?(\d\d)(?= ?[ap]\.?m?\.?$)", r"\1:\2", written)  # 6.35 pm, 0635p
    if not written.isdigit() and (clock := _CLOCK.fullmatch(written)):
        days, hours, mins = (int(clock[part] or 0) for part in ("days", "hours", "minutes"))
        if clock["half"]:
            if hours > 12:
                raise ValueError(f"{show(cell)} is not a time on the 12-hour clock")
            hours = hours % 12 + 12 * (clock["half"] == "p")
        return _round_up(number(24 * days + hours) * 60 + mins + number(clock["seconds"] or 0) / 60, cell)
    if not unit and re.fullmatch(r"0\d{3}", written):
        raise ValueError(f"{show(cell)} may be hours or a clock time; write a clock time with a colon")
    try:
        value = number(written)
    except ValueError:
        raise ValueError(f"{show(cell)} is not a time; write it like 14:30 or 14.5") from None
    if unit in ("hhmm", "hhmmss", "hh.mm"):
        return _packed(round(value * {"hhmm": 100, "hhmmss": 1, "hh.mm": 10_000}[unit], 4), unit, cell)
    return _round_up(value * {"minutes": 1, "days": 24 * 60}.get(unit or "", 60), cell)


def _packed(hhmmss: float, unit: str, cell: Cell) -> int:
    hours, mins, seconds = hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100
    if not (0 <= hours < 48 and mins < 60 and seconds < 60) or (seconds and unit != "hhmmss"):
        raise ValueError(f"{show(cell)} is not a clock time written as {unit}")
    return _round_up(hours * 60 + mins + seconds / 60, cell)


def _round_up(exact: float, cell: Cell) -> int:
    if not 0 <= exact < 1e9:
        raise ValueError(f"{show(cell)} is {'negative' if exact < 0 else 'too large'}")
    return math.ceil(exact - 1e-6)  # 9.1666...67 hours is 09:10
