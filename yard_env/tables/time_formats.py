"""How a whole column writes its times: as the user says with `--time-format`, or as its cells show."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from yard_env.tables import times
from yard_env.tables.cells import Cell, show
from yard_env.tables.dates import Date

_ORDERS = ("day-first", "month-first")


class TimeFormat(NamedTuple):
    """What is known of a column's times. What is None is left to each cell."""

    unit: str | None = None  # of bare numbers, from `times.UNITS`
    order: str | None = None  # of dates such as 01/02/2024
    pattern: str | None = None  # for `strptime`

    @classmethod
    def parse(cls, written: Cell) -> "TimeFormat":
        """From words such as "hhmm, day-first", or from a pattern such as "%d/%m/%Y %H%M"."""
        if "%" in (written := str(written)):
            try:
                dt.datetime.strptime(dt.datetime(2000, 1, 2, tzinfo=dt.UTC).strftime(written), written)
            except (ValueError, re.error):
                raise ValueError(f"{show(written)} is not a pattern such as '%d/%m/%Y %H%M'") from None
            if re.search("%[dj]", written) and "%y" not in written.lower():
                raise ValueError(f"{show(written)} has a day but no year; the dates need one")
            return cls(pattern=written)
        words = re.findall(r"[^\s,]+", written.lower().replace("_", "-"))
        units, orders = ([word for word in words if word in known] for known in (times.UNITS, _ORDERS))
        if not words or len(units[:1] + orders[:1]) != len(words):
            choices = f"one of {', '.join(times.UNITS)}; {' or '.join(_ORDERS)}; one of each"
            raise ValueError(
                f"{show(written)} is not a time format; give {choices}; or a pattern such as '%d%m%y %H%M'"
            )
        return cls(next(iter(units), None), next(iter(orders), None))

    def moment(self, cell: Cell) -> times.Moment:
        """As `times.moment`. A date and a time in columns of their own each match their half of a pattern."""
        if self.pattern and not isinstance(cell, dt.date | dt.time | dt.timedelta):
            return times.moment(self._by_pattern(self.pattern, cell))
        date, clock = times.moment(cell, self.unit)
        if date and self.order:
            if not (day := date.day_first if self.order == "day-first" else date.month_first):
                raise ValueError(f"{show(cell)} is not a {self.order} date")
            date = Date(day, day, date.zone)
        return times.Moment(date, clock)

    @staticmethod
    def _by_pattern(pattern: str, cell: Cell) -> Cell:
        halves = [half.strip(" T,") for half in re.split(r"(?=%[HI])", pattern, maxsplit=1)]
        written = str(cell).strip() if isinstance(cell, str) else str(cell).removesuffix(".0")
        for form in sorted(filter(None, {pattern, *halves}), key=lambda form: (form != pattern, "%M" not in form)):
            width = len(dt.datetime(2000, 1, 2).strftime(form))
            if written.isdigit() and len(written) > width:
                continue
            with suppress(ValueError):  # digits are padded, or %H%M would read 115 as 11:05
                return dt.datetime.strptime(written.zfill(width) if written.isdigit() else written, form).replace(
                    **({} if "%y" in form.lower() else {"year": 1899})  # type: ignore[arg-type]
                )
        if not re.search("%[HI]", pattern) or "%y" not in pattern.lower():  # it speaks of only one of the two
            with suppress(ValueError):
                if bool(times.moment(cell).date) != ("%y" in pattern.lower()):
                    return cell
        raise ValueError(f"{show(cell)} does not match the time format {pattern!r}")


def unit_of(cells: Iterable[Cell], within_day: bool, exported: bool = True) -> str | None:
    """What the bare numbers among a column's times mean, if they are not hours.

    Args:
        cells: The column's distinct cells.
        within_day: Whether the day is given apart, so that a time cannot be hundreds of hours.
        exported: Whether it is a railroad's own table, in which decimal hours are rare.

    Raises:
        ValueError: They could as well be clock times as hours.
    """
    bare = {cell: written for cell in cells if (written := times.bare_number(cell))}
    if within_day and any(re.fullmatch(r"\d{6}", written) for written in bare.values()):
        return "hhmmss"
    values = {written: float(written.replace(",", ".")) for written in bare.values()}
    values = {written: value for written, value in values.items() if value < 10_000}
    if any(re.fullmatch(r"0\d{2,3}", written) for written in values):
        return "hhmm"
    if not all(value.is_integer() for value in values.values()):
        _refuse_dotted_clock(values, enough=1 if exported else 8)
        return None
    if not (large := [value for value in values.values() if value >= 100]):
        return None
    if within_day:
        return "hhmm" if len(large) * 2 >= len(values) else None
    clocks = [value for value in values.values() if value % 100 < 60 and value <= 2400]
    crowded_at_night = len(large) * 2 <= len(values) and max(large) < 600
    days_apart = max(large) / len(values) > 48 and len(clocks) * 2 > len(values)
    if not crowded_at_night and (days_apart or len(clocks) == len(values)):
        value = int(max(clocks))
        raise ValueError(
            f"{value} may be the clock time {value // 100:02}:{value % 100:02}, or {value} hours from the start; "
            "say which with --time-format hhmm or --time-format hours"
        )
    return None


def _refuse_dotted_clock(values: dict[str, float], enough: int) -> None:
    """06.35 is a clock time in some countries. Decimal hours have no leading zero, and some pass .59."""
    hundredths = {written: round(value * 100, 6) % 100 for written, value in values.items()}
    if all(part.is_integer() and part < 60 for part in hundredths.values()):
        odd = [written for written, part in hundredths.items() if part % 25 and re.search(r"[.,]\d\d$", written)]
        padded = [written for written in values if re.fullmatch(r"0\d[.,]\d\d", written)]
        if padded or len(odd) >= enough:
            raise ValueError(
                f"{(padded or odd)[0]} may be hours and minutes, or decimal hours; "
                "say which with --time-format hh.mm or --time-format hours"
            )
