"""Turns the days and clock times of arrivals into minutes of the run, across time zones and daylight saving."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from zoneinfo import ZoneInfo, available_timezones

from yard_env.errors import InputError
from yard_env.inputs.train_list.arrivals import Arrival
from yard_env.inputs.train_list.listing import Listing
from yard_env.scenario.identity import Identity
from yard_env.scenario.model import DAY

_MINUTE = dt.timedelta(minutes=1)
_BEYOND = dt.timedelta(days=10)  # past the last train, as far as timetables are laid out


def settle_due(arrivals: list[Arrival], first: dt.date | None, zone: ZoneInfo | None, listing: Listing) -> Identity:
    """Set each arrival's `due`, and move its `day` and `clock` to the yard's zone. Gives the calendar."""
    offsets = {arrival.zone for arrival in arrivals} - {None}
    if not arrivals or (not zone and len(offsets) < 2):
        for arrival in arrivals:
            arrival.due = (arrival.day - 1) * DAY + arrival.clock
        if offsets == {0}:
            listing.notes.append("Times are in UTC; for the yard's own clock give --time-zone.")
        return Identity(first_date=first)
    if first is None or not 1900 < first.year < 9000:
        raise InputError(f"{listing.place}: time zones need trains with dates")
    if not zone and (bare := next((arrival for arrival in arrivals if arrival.zone is None), None)):
        raise InputError(f"{bare.place}: has no time zone, though other rows have several; give --time-zone")

    midnight = dt.datetime.combine(first, dt.time())
    instants = [
        (midnight + ((a.day - 1) * DAY + a.clock) * _MINUTE).replace(
            tzinfo=zone if a.zone is None else dt.timezone(a.zone * _MINUTE)
        )
        for a in arrivals
    ]
    yard_zone = zone or _zone_of(instants, listing)
    for arrival, instant in zip(arrivals, instants, strict=True):
        if arrival.zone is not None:
            days, arrival.clock = divmod(
                (instant.astimezone(yard_zone).replace(tzinfo=None) - midnight) // _MINUTE, DAY
            )
            arrival.day = days + 1
        elif instant.utcoffset() != instant.replace(fold=1).utcoffset():
            cause = "falls in the hour that the clocks skip or repeat; it is read by the clock before the change"
            listing.notes.append(f"Row {arrival.place.row} {cause}.")
    shift = min(arrival.day for arrival in arrivals) - 1
    start = (midnight + dt.timedelta(shift)).replace(tzinfo=yard_zone)
    opens = start.astimezone(dt.UTC)
    for arrival, instant in zip(arrivals, instants, strict=True):
        arrival.day -= shift
        arrival.due = (instant.astimezone(dt.UTC) - opens) // _MINUTE
    until = max(instants).astimezone(dt.UTC) + (_BEYOND if zone else dt.timedelta())
    calendar = Identity(first_date=start.date(), clock_changes=(*_changes(yard_zone, opens, until),))
    for minute, forward in calendar.clock_changes:
        way, date = "forward" if forward > 0 else "back", (opens + minute * _MINUTE).astimezone(yard_zone).date()
        listing.notes.append(f"The clocks go {way} {abs(forward)} minutes on {date}.")
    return calendar


def _zone_of(instants: Sequence[dt.datetime], listing: Listing) -> dt.tzinfo:
    """A zone whose daylight saving explains the offsets, with the commonest hour of change; else the first train's."""
    ordered = sorted(instants)
    fitting = [
        zone
        for zone in map(ZoneInfo, sorted(available_timezones()))
        if all(instant.astimezone(zone).utcoffset() == instant.utcoffset() for instant in ordered)
    ]
    if not fitting:
        zone = ordered[0].tzinfo or dt.UTC
        listing.notes.append(f"Times are in several zones and are all moved to {zone}; --time-zone chooses another.")
        return zone
    changes = {zone: (*_changes(zone, ordered[0].astimezone(dt.UTC), ordered[-1]),) for zone in fitting}
    votes = Counter(changes.values())
    return max(fitting, key=lambda zone: votes[changes[zone]])


def _changes(zone: dt.tzinfo, start: dt.datetime, end: dt.datetime) -> Iterator[tuple[int, int]]:
    """Each change of the clocks: its minute from `start`, which is in UTC, and the minutes that they go forward."""

    def offset(minute: int) -> int:
        return ((start + minute * _MINUTE).astimezone(zone).utcoffset() or dt.timedelta()) // _MINUTE

    for day in range(0, (end - start) // _MINUTE + 1, DAY):
        if (before := offset(day)) != offset(day + DAY):
            minute = next(minute for minute in range(day, day + DAY + 1) if offset(minute) != before)
            yield minute, offset(minute) - before
