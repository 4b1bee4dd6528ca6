"""Everything in a scenario but its trains, with the places where it was read."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from yard_env.inputs.names import Spelling
from yard_env.scenario.identity import Identity
from yard_env.scenario.model import DAY, Stock, Yard
from yard_env.scenario.operations import Closure, Departure
from yard_env.scenario.snapshot import Snapshot
from yard_env.tables import cells, times
from yard_env.tables.books import Sheet
from yard_env.tables.problems import Place
from yard_env.traffic.generator import WARM_UP_DAYS


class Window(NamedTuple):
    """When the run opens and what is scored, in minutes. What is `None` follows from the days that have trains."""

    start: int | None = None
    end: int | None = None
    opens: int | None = None
    opening_time: int = 0  # on the first day, where `opens` is not given

    def settle(self, first_day: int, last_day: int) -> tuple[int, int, int]:
        """(opens, start, end). As in the official sets, two days are an unscored warm-up when there are more."""
        end = last_day * DAY if self.end is None else self.end
        opens = (first_day - 1) * DAY + self.opening_time if self.opens is None else self.opens
        warmed_up = opens + WARM_UP_DAYS * DAY
        start = (warmed_up if warmed_up < end else opens) if self.start is None else self.start
        return min(opens, start) if self.opens is None else opens, start, end


class Unread(NamedTuple):
    """A sheet of departures or closures. It is read last, because its days and tracks depend on the scenario."""

    sheet: Sheet
    spelling: Spelling
    alone: bool = False  # given as a file of its own


@dataclass(frozen=True)
class Site:
    yard: Yard
    place: Place
    window: Window | None = None
    inventory: tuple[tuple[Place, Stock], ...] = ()
    listed_at: Mapping[str, Place] = field(default_factory=dict)  # where each combined block is first named
    spelling: Spelling | None = None  # of a workbook
    timetable: Unread | tuple[Departure, ...] = ()
    closures: Unread | tuple[Closure, ...] = ()
    calendar: Identity | None = None  # the dates of a workbook whose trains have day numbers
    hints: Mapping[str, Any] = field(default_factory=dict)  # a yard file's fields of `Hints`
    snapshot: Snapshot | None = None


def day_and_time(cell: cells.Cell) -> int:
    """Minutes from day 1, 00:00 of text such as "day 3, 09:00"."""
    found = re.fullmatch(r"day\s*(\d+)[\s,]+(.+)", str(cell).strip().lower())
    if not found:
        raise ValueError(f"{cells.show(cell)} is not a day and a time, such as 'day 3, 09:00'")
    return (cells.positive(found[1]) - 1) * DAY + times.minutes(found[2])


def show_clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def show_day_and_time(minute: int) -> str:
    return f"day {minute // DAY + 1}, {show_clock(minute % DAY)}"


def track_number(cell: cells.Cell) -> int:
    """A classification track, written 3 or C3."""
    return cells.positive(re.sub(r"^[cC][ -]?(?=\d)", "", cells.text(cell)))
