"""What the railroad calls things: its dates, train symbols and car ids. No rule depends on them."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

from yard_env.limits import DAY


@dataclass(frozen=True, kw_only=True)
class Identity:
    """The names that travel from an export through to the plan. A scenario with none of them has an empty one.

    Attributes:
        first_date: The calendar date of day 1.
        clock_changes: Each change of daylight-saving time, as the minute of the run at which it happens and the
            minutes by which the clocks go forward (or back, if negative). The run's own minutes never jump.
        symbols: The railroad's own symbol for each train, by the train's name in the scenario.
        car_ids: The ids of each train's cars, by the train's name and then by block, in the order listed.
            An id that is not known is "".
    """

    first_date: dt.date | None = None
    clock_changes: tuple[tuple[int, int], ...] = ()
    symbols: Mapping[str, str] = field(default_factory=dict, repr=False)
    car_ids: Mapping[str, Mapping[str, tuple[str, ...]]] = field(default_factory=dict, repr=False)

    def local_time(self, minute: int) -> dt.datetime | None:
        """What calendar and clock show at a minute of the run; None without dates."""
        if self.first_date is None:
            return None
        shift = sum(forward for at, forward in self.clock_changes if at <= minute)
        return dt.datetime.combine(self.first_date, dt.time()) + dt.timedelta(minutes=minute + shift)

    def clock(self, minute: int) -> str:
        """A minute of the run as people read it: "day 3 10:58" or, with dates, "2026-03-16 10:58"."""
        if local := self.local_time(int(minute)):
            return f"{local:%Y-%m-%d %H:%M}"
        day, offset = divmod(minute, DAY)
        return f"day {day + 1} {offset // 60:02}:{offset % 60:02}"

    def minute_of(self, day: int, clock: int) -> int:
        """The minute of the run at which the clock shows `clock` minutes past 00:00 of a day, for the first time."""
        minute = (day - 1) * DAY + clock
        for at, forward in self.clock_changes:
            if minute >= at:
                minute = max(at, minute - forward)
        return minute
