"""Reads inbound trains from a table with a row a car, or a row a cut and a count.

The steps are modules: `listing` finds the header, `choosing` finds what gives what, `rows` drops totals and fills
blank repeats, `counts` tells cars from cuts, `arrivals` parses the cells, and `days` and `zones` settle the times.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

from yard_env import limits
from yard_env.errors import InputError
from yard_env.inputs.names import Spelling
from yard_env.inputs.site import show_day_and_time
from yard_env.inputs.train_list.arrivals import Arrival, read_arrivals
from yard_env.inputs.train_list.choosing import OFFICIAL, choose_columns
from yard_env.inputs.train_list.columns import Columns
from yard_env.inputs.train_list.counts import settle_counts
from yard_env.inputs.train_list.days import settle_days
from yard_env.inputs.train_list.hints import PARTS, Hints
from yard_env.inputs.train_list.listing import find_header, read_listing
from yard_env.inputs.train_list.rows import data_rows
from yard_env.inputs.train_list.zones import settle_due
from yard_env.scenario.identity import Identity
from yard_env.scenario.model import DAY, Train
from yard_env.scenario.reading import Reading
from yard_env.tables import cells
from yard_env.tables.books import Sheet
from yard_env.tables.problems import Place, Problems, warn

SPILL = 60  # the official sets list trains up to 24:59 of their last day

_LEAST_APART = 120  # minutes between two arrivals of one symbol in a day; less is one train with two times
_OUR_HEADERS = {*OFFICIAL, "seqnr", "symbol", "carid", ""}
_SORTING_HEADERS = {"event", "eventtype", "eventcode", "direction", "arrdep", "inout", "yard", "terminal", "scenario"}


class TrainList(NamedTuple):
    """The trains, where they were read, and the first and last day that they are listed on."""

    trains: Sequence[Train]
    place: Place
    rows: Mapping[str, Place]  # the first row of each train
    first_day: int = 1
    last_day: int = 1
    identity: Identity = Identity()
    reading: Reading | None = None


def read_trains(sheets: Sequence[Sheet], spelling: Spelling, hints: Hints, problems: Problems) -> TrainList:
    """The same trains come out whatever the order of rows and the way times are written."""
    listing = read_listing(sheets, hints.columns, problems)
    columns = choose_columns(listing, hints)
    rows = data_rows(columns)
    settle_counts(columns, rows)
    arrivals = read_arrivals(columns, rows, spelling, hints.time_format, problems)
    first_date = settle_days(arrivals, columns, hints.time_format)
    arrivals = list(_within_limits(arrivals, problems))
    calendar = settle_due(arrivals, first_date, hints.time_zone, listing)
    _refuse_overlapping_sheets(arrivals)
    _warn_of_mixed_rows(columns)

    runs = _name_trains(arrivals, listing.notes, problems)
    trains = [Train(name, run.due, dict(sorted(run.cars.items()))) for name, run in runs.items()]
    days = [arrival.day + max(0, (arrival.clock - SPILL) // DAY) for arrival in arrivals] or [1]
    headers = {*map(cells.key, listing.header)}
    official = OFFICIAL <= headers <= _OUR_HEADERS and not hints.columns
    identity = _identity(runs, calendar, has_symbols=official and "symbol" in headers)
    if official and "symbol" in headers and "symbol" not in columns:  # the column is empty
        identity = replace(identity, symbols={})
    reading = _reading(columns, trains, calendar) if trains and (listing.notes or not official) else None
    first_day = min((arrival.day for arrival in arrivals), default=1)
    places = {name: run.place for name, run in runs.items()}
    return TrainList(trains, listing.place, places, first_day, max(days), identity, reading)


def lists_trains(sheet: Sheet, hints: Hints) -> bool:
    """Whether the sheet has the columns of a train list."""
    try:
        find_header(sheet, hints.columns)
    except InputError:
        return False
    return True


def _within_limits(arrivals: list[Arrival], problems: Problems) -> Iterator[Arrival]:
    for arrival in arrivals:
        train, day = f"train {arrival.train!r}", arrival.day
        if day > limits.MAX_DAYS:
            problems.add(arrival.place, f"{train} is on day {day}; the limit is {limits.MAX_DAYS} days")
        elif arrival.clock >= 2 * DAY:
            cause = f"{train} is due {arrival.clock / 60:g} hours into day {day}; a time must be under 48:00"
            problems.add(arrival.place, f"{cause}, unless --time-format says that it is not in hours")
        else:
            yield arrival


def _refuse_overlapping_sheets(arrivals: list[Arrival]) -> None:
    """A copy of a sheet, or planned arrivals beside the actual ones, would count cars twice."""
    by_sheet = defaultdict(list)
    for arrival in sorted(arrivals, key=lambda arrival: arrival.due):
        by_sheet[arrival.sheet].append(arrival)
    for earlier, later in pairwise(by_sheet.values()):
        if later[0].due <= earlier[-1].due:
            cause = f"its trains overlap in time with those of {earlier[0].place.at(None)}, so these are no sheet a day"
            raise InputError(f"{later[0].place.at(None)}: {cause}; call the one to read 'trains'")


def _warn_of_mixed_rows(columns: Columns) -> None:
    """Departures, cancelled trains and other yards' trains are not told from arrivals."""
    listing = columns.listing
    for position in columns.unused:
        name, values = cells.key(listing.header[position]), {*listing.columns[position]} - {""}
        cancelled = "status" in name and any(cells.key(value).startswith(("cancel", "annul")) for value in values)
        if cancelled or (name in _SORTING_HEADERS and len(values) > 1):
            some = ", ".join(sorted(map(cells.show, values))[:4])
            warn(listing.place, f"every row is read as an arrival here, though {listing.name(position)!r} has {some}")


def _name_trains(arrivals: list[Arrival], notes: list[str], problems: Problems) -> dict[str, Arrival]:
    """Each train by its name. An id that repeats gets the day it is due on, "M101-d2", and then "M101-d2b"."""
    by_id: defaultdict[str, list[Arrival]] = defaultdict(list)
    for arrival in arrivals:
        by_id[arrival.train].append(arrival)
    cars_are_numbered = sum(arrival.has_first_car for arrival in arrivals) > 1
    named: dict[str, Arrival] = {}
    twice = []
    for train, listed in sorted(by_id.items()):
        runs = _runs(listed, cars_are_numbered, problems)
        twice += [later for run, later in pairwise(runs) if run.day == later.day]
        if cars_are_numbered:
            _warn_of_split_train(runs)
        for run in runs:
            name = train if len(runs) == 1 else f"{train}-d{run.day + run.clock // DAY}"
            while name in named or (name != train and name in by_id):
                name += "b"
            named[name] = run
    if twice:
        more = f", as in {len(twice) - 1:,} more cases" if twice[1:] else ""
        notes.append(f"Train {twice[0].train!r} comes twice on day {twice[0].day} and is read as two trains{more}.")
    return named


def _runs(listed: list[Arrival], cars_are_numbered: bool, problems: Problems) -> list[Arrival]:
    """The trains that share an id, in order of arrival."""
    runs: list[Arrival] = []
    for arrival in sorted(listed, key=lambda arrival: arrival.due):
        run = runs[-1] if runs else None
        if run and run.due == arrival.due:  # one time, written in two ways
            run.cars = Counter(run.cars) + Counter(arrival.cars)
            run.has_first_car |= arrival.has_first_car
            for block, ids in arrival.car_ids.items():
                run.car_ids.setdefault(block, []).extend(ids)
            continue
        headless = run and cars_are_numbered and not (run.has_first_car and arrival.has_first_car)
        if run and run.day == arrival.day and (headless or arrival.due - run.due < _LEAST_APART):
            both = f"{show_day_and_time(arrival.due)} here and {show_day_and_time(run.due)} in row {run.place.row}"
            problems.add(arrival.place, f"train {arrival.train!r} has two arrival times: {both}")
        else:
            runs.append(arrival)
    return runs


def _warn_of_split_train(runs: list[Arrival]) -> None:
    """A mistyped day looks like an id that repeats, but one of the two trains then has no first car."""
    headless = [run for run in runs if not run.has_first_car]
    if 0 < len(headless) < len(runs):
        run = headless[0]
        cause = (
            f"train {run.train!r} on day {run.day} has no car 1; it is read as a separate train from the other days'"
        )
        warn(run.place, cause)


def _identity(runs: Mapping[str, Arrival], calendar: Identity, has_symbols: bool) -> Identity:
    """It stays empty for a list without ids or dates, so that its plans have only the official columns."""
    car_ids, doubled = {}, []
    for name, run in runs.items():
        if consist := {block: tuple(ids) for block, ids in sorted(run.car_ids.items()) if any(ids)}:
            car_ids[name] = consist
            doubled += [(run, car) for car, n in Counter(chain(*consist.values())).items() if car and n > 1]
    for run, car in doubled[:1]:
        more = f", as are {len(doubled) - 1:,} more cars" if doubled[1:] else ""
        warn(run.place, f"car {car!r} is listed twice on train {run.symbol!r}{more}; each row counts as a car")
    if not (car_ids or calendar.first_date or has_symbols):
        return calendar
    return replace(calendar, symbols={name: run.symbol for name, run in runs.items() if run.symbol}, car_ids=car_ids)


def _reading(columns: Columns, trains: Sequence[Train], calendar: Identity) -> Reading:
    def shown(minute: int) -> str:
        return f"{local:%Y-%m-%d %H:%M}" if (local := calendar.local_time(minute)) else show_day_and_time(minute)

    listing = columns.listing
    sheets = [f"The trains of {len(listing.tables)} sheets are read as one list."] if listing.tables[1:] else []
    return Reading(
        file=listing.place.file,
        columns={part: columns.name(part) for part in PARTS if part in columns},
        ignored=tuple(map(listing.name, columns.unused)),
        trains=len(trains),
        cars=sum(train.size for train in trains),
        first_arrival=shown(min(train.due for train in trains)),
        last_arrival=shown(max(train.due for train in trains)),
        notes=(*sheets, *listing.notes),
    )
