"""The sheets of a snapshot, and how times, places and car ids are written in them."""

import re
from typing import NamedTuple

from yard_env.inputs import names
from yard_env.inputs.site import show_day_and_time
from yard_env.limits import DAY
from yard_env.scenario.identity import Identity
from yard_env.tables import cells, times
from yard_env.tables.cells import Cell

FORMAT = 1
HEAD, TRAINS, CARS, JOBS = "Snapshot", "Snapshot Trains", "Snapshot Cars", "Snapshot Jobs"
USUAL, MEMORY, ANNOUNCED = "Snapshot Usual Cars", "Snapshot Memory", "Snapshot Announced"
HEADERS = {
    HEAD: ("name", "value"),
    TRAINS: ("train", "track", "entered", "leaves", "ready"),
    CARS: ("track", "block", "cars", "moved_by", "due", "inbound_train", "car_ids"),
    JOBS: ("engine", "train", "start", "end"),
    USUAL: ("block", "cars_a_day"),
    MEMORY: ("name", "block", "value"),
    ANNOUNCED: ("train", "due", "block", "cars"),
}
OUTSIDE, LEFT, HUMP = "outside", "left", 0  # the hump is told from the engines by its number
PAST, COMING = 22 * 60, 4 * 60  # how far before now a time without a day may lie, by what its column is about

_UNKNOWN_ID = "?"
_DAY_AND_TIME = re.compile(r"\s*d(?:ay)?\s*(-?\d{1,4})(?:\s*[,;]\s*|\s+)(\S.*)", re.IGNORECASE)


class Clock(NamedTuple):
    """Reads and writes the times of a snapshot."""

    identity: Identity
    now: int | None = None

    def read(self, cell: Cell, back: int = PAST) -> int:
        """Minutes from day 1, 00:00. A plain clock time is the first one from `back` minutes before now."""
        found = _DAY_AND_TIME.fullmatch(cell) if isinstance(cell, str) else None
        date, minutes = times.moment(found[2] if found else cell)
        if not date and times.bare_number(found[2] if found else cell):
            raise ValueError(f"{cells.show(cell)} is a bare number; write a time like 10:17 or 'day 4, 10:17'")
        if found and not date:
            return (int(found[1]) - 1) * DAY + minutes
        if date:
            if found or date.zone or not self.identity.first_date:
                cause = (
                    "a date, but the trains have none" if not self.identity.first_date else "a day or a time zone too"
                )
                raise ValueError(f"{cells.show(cell)} has {cause}; write it like 'day 4, 10:17'")
            day = (times.settle_dates([date])[date] - self.identity.first_date).days + 1
            return self.identity.minute_of(day, minutes)
        if self.now is None or minutes > DAY:
            raise ValueError(f"{cells.show(cell)} needs its day or date, as in 'day 4, 10:17'")
        first = self.now - back
        each_day = (self.identity.minute_of(first // DAY + later, minutes) for later in range(-1, 4))
        return next(minute for minute in each_day if minute >= first)

    def write(self, minute: int | None) -> str | None:
        """With its date, unless there is none or the clocks show that time twice."""
        if minute is None:
            return None
        dated = self.identity.clock(minute)
        return dated if self.identity.first_date and self.read(dated) == minute else show_day_and_time(minute)


def read_moment(identity: Identity, cell: Cell, first_day: int, last_day: int) -> int:
    """A time that has no `now` to go by. It needs a day or a date, unless there is only one day."""
    return Clock(identity, identity.minute_of(first_day, 0) if first_day == last_day else None).read(cell, back=0)


def read_track(cell: Cell, *allowed: str) -> tuple[str, int]:
    """The letter and number of a track such as "C12"; or one of the allowed words, and 0."""
    written = cells.key(cells.text(cell))
    found = re.fullmatch(r"([rcd])(\d{1,9})", written)
    place = (found[1].upper(), int(found[2])) if found else (written, 0)
    if place[0] not in allowed:
        forms = [f"{kind}1" if len(kind) == 1 else kind for kind in allowed]
        raise ValueError(f"{cells.show(cell)} is not like {', '.join(forms[:-1])} or {forms[-1]}")
    return place


def read_engine(cell: Cell) -> int:
    """`HUMP`, or the number of a pullback engine."""
    if (written := cells.key(cells.text(cell))) in ("hump", "humpengine"):
        return HUMP
    if found := re.fullmatch(r"(?:(?:pull|pullback)?engine|e)?0*([1-9]\d{0,8})", written):
        return int(found[1])
    raise ValueError(f"{cells.show(cell)} is not hump, or an engine such as 'engine 1'")


def write_engine(number: int) -> str:
    return "hump" if number == HUMP else f"engine {number}"


def read_ids(spelling: names.Spelling, cell: Cell) -> tuple[str, ...]:
    ids = spelling.read_combination(cell)
    return tuple("" if car == _UNKNOWN_ID and spelling is names.PLAIN else car for car in ids)


def write_ids(spelling: names.Spelling, ids: tuple[str, ...]) -> Cell:
    return ", ".join(car or _UNKNOWN_ID for car in ids) if spelling is names.PLAIN else spelling.write_combination(ids)
