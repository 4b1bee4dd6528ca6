"""Chooses the columns of a train list by the words of their headers, checked against their contents."""

import re
from contextlib import suppress
from functools import partial
from itertools import groupby, pairwise

from yard_env.errors import InputError
from yard_env.inputs.train_list.columns import Columns
from yard_env.inputs.train_list.counts import choose_cars
from yard_env.inputs.train_list.headers import CLEAR, LIKELY, is_of_something_else, rank, words_of
from yard_env.inputs.train_list.hints import Hints
from yard_env.inputs.train_list.listing import Listing
from yard_env.tables import cells, dates, times
from yard_env.tables.cells import Cell

OFFICIAL = {"day", "trainid", "time", "block"}  # the keys of the competition's headers


def choose_columns(listing: Listing, hints: Hints) -> Columns:
    """Those that the user names, and then the rest. A doubt that would change the scenario is an `InputError`."""
    columns, keys = Columns(listing, hints), [cells.key(cell) for cell in listing.header]
    if all(keys.count(name) == 1 for name in OFFICIAL):
        columns.take("time", keys.index("time"))
    columns.choose("block", columns.ranked("block"), required=True)
    _choose_when(columns)
    _choose_train(columns)
    choose_cars(columns)
    _refuse_unread_when(columns)
    return columns


def _choose_train(columns: Columns) -> None:
    """Two names of each train, such as a symbol and a number, give the same trains."""
    raw, ranks = columns.listing.columns, columns.ranked("train", cells.text) or columns.ranked("train")
    when = [columns[part] for part in ("time", "date", "day") if part in columns]

    def alike(*positions: int) -> bool:
        either = (len({*zip(raw[n], *when, strict=True)}) for n in positions)
        return min(either) == len({*zip(*(raw[n] for n in positions), *when, strict=True)})

    symbols = [n for n in ranks if "symbol" in words_of(columns.listing.header[n]) and ranks[n] >= CLEAR]
    if symbols and ("train" in columns or max(ranks.values()) > CLEAR):
        columns.take("symbol", symbols[0])
    ranks = {n: value + 0.1 * (n in symbols) for n, value in ranks.items() if n not in columns.of.values()}
    columns.choose("train", ranks, required=True, alike=alike)


def _choose_when(columns: Columns) -> None:
    """Headers tell only that a column says when: an "Arrival" may hold dates, and a "Day" weekdays."""
    columns.choose("zone", columns.ranked("zone", times.zone_minutes))
    kinds: dict[str, dict[int, float]] = {kind: {} for kind in ("stamp", "time", "date", "day", "weekday")}
    for position, value in columns.ranked("when").items():
        kinds[_kind(columns, position)][position] = value
    stamps, clocks = kinds["stamp"], kinds["time"]
    for position in [*stamps]:
        if (clocks or "time" in columns) and words_of(columns.listing.header[position]) & {"date", "time"} == {"date"}:
            kinds["date"][position] = stamps.pop(position)
    clocks = {n: value for n, value in clocks.items() if columns.holds(n, partial(_time, columns))} or clocks
    midnight = {n: v for n, v in kinds["date"].items() if not words_of(columns.listing.header[n]) & {"date", "day"}}
    columns.choose("time", stamps | clocks or midnight, required=True, alike=partial(_same_clock, columns))
    dated = columns.is_dated(columns.of["time"])
    for part in ("date", "day", "weekday"):
        ranks = {n: value for n, value in kinds[part].items() if n not in columns.of.values()}
        settled = dated or "date" in columns  # so that a doubtful column changes nothing
        ranks = {n: value for n, value in ranks.items() if value >= CLEAR or not settled}
        columns.choose(part, ranks, alike=(lambda *_: True) if settled else None)


def _kind(columns: Columns, position: int) -> str:
    words = words_of(columns.listing.header[position])
    if columns.holds(position, lambda cell: dates.weekday(cell) + 1):
        return "weekday"
    if columns.is_dated(position):
        return "stamp" if _has_clock(columns, position) else "date"
    return "day" if words & {"date", "day"} and "time" not in words and not _has_colons(columns, position) else "time"


def _refuse_unread_when(columns: Columns) -> None:
    """Columns under unknown headers whose contents would move the trains."""
    listing, time, given = columns.listing, columns.of["time"], {*columns.of, *columns.named}
    dated = columns.is_dated(time)
    one_date = "date" in columns and "date" not in columns.named and len({*columns["date"]} - {""}) == 1
    needs_days = not dated and not given & {"date", "day"}
    at_midnight = dated and not _has_clock(columns, time)
    time_is_unsure = at_midnight or rank(listing.header[time], "when") < LIKELY
    for n in columns.unused:
        if is_of_something_else(listing.header[n]):
            continue
        varies = len({*listing.columns[n]} - {""}) > 1
        if varies and (needs_days or (one_date and not dated)) and _may_hold_dates(columns, n):
            raise columns.doubt(n, "date", "may hold the dates of arrival", "date" in columns)
        if varies and needs_days and "weekday" not in given and _kind(columns, n) == "weekday":
            raise columns.doubt(n, "weekday", "holds weekdays, and no other column gives the day")
        if varies and needs_days and "weekday" not in given and _counts_days(columns, n):
            raise columns.doubt(n, "day", "may number the days")
        if "time" in columns.named:
            continue
        if time_is_unsure and (_has_colons(columns, n) or (at_midnight and columns.holds(n, _may_be_clock))):
            raise columns.doubt(n, "time", "may hold the times of arrival", otherwise=True)
        if _holds_part_of_time(columns, n, months_matter=varies and not dated and "date" not in columns):
            cause = f"{listing.name(n)!r} seems to hold a part of the arrival; join the parts in one column"
            raise InputError(f'{listing.header_place}: {cause}, or give --column time="{columns.name("time")}"')
    if at_midnight:
        listing.notes.append(f"Every train is due at 00:00, because {columns.name('time')!r} gives no time of day.")


def _holds_part_of_time(columns: Columns, position: int, months_matter: bool) -> bool:
    """The minutes, the month, or AM and PM."""
    words = words_of(columns.listing.header[position]) - {"arrival"}
    if words == {"minute"}:
        return not _has_colons(columns, columns.of["time"])
    if words == {"month"}:
        return months_matter
    return not words & {"block", "class"} and columns.holds(position, lambda cell: cells.key(cell) in ("am", "pm"))


def _counts_days(columns: Columns, position: int) -> bool:
    """Whether a column's number rises just where the clock starts again."""
    try:
        rows = [key for key, _ in groupby(zip(columns.listing.columns[position], columns["time"], strict=True))]
        steps = pairwise((cells.whole(day), _minutes(columns, time) or 0) for day, time in rows)
        moves = {(after[0] - before[0], after[1] < before[1]) for before, after in steps}
    except ValueError:
        return False
    rises_with_the_clock = {(0, False), (1, True)} if len(rows) > 2 else {(1, True)}
    return rises_with_the_clock <= moves <= {(0, False), (1, False), (1, True), (2, False), (2, True)}


def _may_hold_dates(columns: Columns, position: int) -> bool:
    """A spreadsheet's day numbers look like any others, except that they lie close together."""
    numbers = [cells.number(cell) for cell in columns.listing.sample(position) if times.bare_number(cell) == str(cell)]
    numbers += [cell for cell in columns.listing.sample(position) if isinstance(cell, float)]
    near = not numbers or min(numbers) > 1e7 or (40_000 < min(numbers) < 50_000 and max(numbers) - min(numbers) < 60)
    return near and columns.is_dated(position)


def _time(columns: Columns, cell: Cell) -> object:
    return times.bare_number(cell) or columns.format.moment(cell)


def _minutes(columns: Columns, cell: Cell) -> int | None:
    with suppress(ValueError):
        return columns.format.moment(cell).minutes
    return None


def _has_clock(columns: Columns, position: int) -> bool:
    return any(map(partial(_minutes, columns), columns.listing.sample(position)))


def _has_colons(columns: Columns, position: int) -> bool:
    return columns.holds(position, lambda cell: ":" in str(cell) and columns.format.moment(cell))


def _same_clock(columns: Columns, stamp: int, clock: int) -> bool:
    """Whether a column of times only repeats the times of another."""
    pairs = {*zip(columns.listing.columns[stamp], columns.listing.columns[clock], strict=True)}
    return not columns.is_dated(clock) and all(_minutes(columns, a) == _minutes(columns, b) for a, b in pairs)


def _may_be_clock(cell: Cell) -> bool:
    """Such as 635, 063500, 6.35 or 6h35, but not a small whole number."""
    if bare := times.bare_number(cell):
        return bool(re.fullmatch(r"[0-2]?\d([.,]\d+|([0-5]\d){1,2})", bare))
    return times.moment(cell).date is None
