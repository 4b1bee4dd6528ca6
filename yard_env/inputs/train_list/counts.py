"""Whether a row of a train list is a car or a cut: checks the count and the car ids against the rows."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress

from yard_env import limits
from yard_env.errors import InputError
from yard_env.inputs.train_list.columns import Columns
from yard_env.inputs.train_list.headers import CLEAR, LIKELY, is_of_something_else, words_of
from yard_env.tables import cells
from yard_env.tables.cells import Cell

_LONGEST_CUT = 200  # a larger number under an unknown header is hardly a count of cars
_SEVERAL_IDS = re.compile(r"\d{4}\s*[,;|]\s*[A-Za-z ]*\d{4}")
_NOT_COUNTS = {"train", "symbol", "id", "block", "class", "date", "time", "day", "week", "month", "zone", "station"}


def choose_cars(columns: Columns) -> None:
    """The count and the car ids. A plural such as "Wagons" may head either, so the contents tell."""
    header = columns.listing.header
    columns.choose("car_initial", columns.ranked("car_initial", lambda cell: not _is_id(cell)), alike=lambda *_: True)
    ids = columns.ranked("car_id", _is_id)
    if "car_initial" in columns:
        ids |= {n: LIKELY for n in columns.unused if words_of(header[n]) == {"number"}}
    counts = {
        n: value
        for n, value in columns.ranked("cars").items()
        if columns.holds(n, _is_count) or (value >= CLEAR and not (n in ids and _holds_only_ids(columns, n)))
    }
    columns.choose("cars", counts)
    columns.choose("car_id", {n: value for n, value in ids.items() if n not in counts}, alike=lambda *_: True)
    loads, empties = columns.ranked("loads", _is_count), columns.ranked("empties", _is_count)
    if len(loads) == len(empties) == 1 and not {"cars", "car_id"} & {*columns.of, *columns.named}:
        columns.sum([*loads, *empties])


def _is_count(cell: Cell) -> bool:
    return cells.whole(cell) <= limits.MAX_TRACK_CARS


def _is_id(cell: Cell) -> bool:
    return any(map(str.isdigit, cells.text(cell)))


def _holds_only_ids(columns: Columns, position: int) -> bool:
    """Long ids, and several: "1,000" or "20 cars" is a count with a problem."""
    sample = columns.listing.sample(position)
    return len({*sample}) > 1 and columns.holds(position, lambda cell: re.search(r"\d{4}", cells.text(cell)))


def settle_counts(columns: Columns, rows: Sequence[int]) -> None:
    """Give up a count or ids that the rows contradict. A doubt about the number of cars is an `InputError`."""
    doubtful = [n for n in columns.unused if _may_count(columns, n)]
    if doubtful or "cars" in columns or "car_id" in columns:
        when = [columns[part] for part in ("train", "time", "date", "day", "weekday") if part in columns]
        trains = [(columns.listing.sheet_of(index), *(column[index] for column in when)) for index in rows]
        cuts = [(train, columns["block"][index]) for train, index in zip(trains, rows, strict=True)]
        if "car_id" in columns and "car_id" not in columns.named and "car_initial" not in columns:
            numbers = _numbers(columns, columns.of["car_id"], rows)
            if numbers and _is_sequence(numbers, trains) and len({*numbers}) < len(numbers):
                del columns.of["car_id"]  # each car's place in its train
            elif numbers and max(numbers) <= _LONGEST_CUT and len({*cuts}) == len(cuts):
                doubtful.append(columns.of["car_id"])
        if "cars" in columns:
            _check_count(columns, _numbers(columns, columns.of["cars"], rows), trains, cuts)
        elif "cars" not in columns.named:
            _check_single_cars(columns, doubtful, rows, trains, mostly_cuts=len({*cuts}) * 2 > len(rows))
    if "car_id" not in columns:
        columns.of.pop("car_initial", None)


def _check_single_cars(
    columns: Columns, doubtful: list[int], rows: Sequence[int], trains: Sequence[Hashable], mostly_cuts: bool
) -> None:
    """Without a count each row is one car, unless something suggests more."""
    listing, ids = columns.listing, columns.of.get("car_id")
    if ids is not None and any(_SEVERAL_IDS.search(str(cell)) for cell in listing.sample(ids)):
        cause = f"{columns.name('car_id')!r} lists several cars in a cell; give a row a car, or a count"
        raise InputError(f"{listing.header_place}: {cause}")
    for position in doubtful if ids is None or ids in doubtful else ():
        numbers = _numbers(columns, position, rows)
        names_cars = "cars" in words_of(listing.header[position])
        if max(numbers, default=1) > 1 and (names_cars or not _is_sequence(numbers, trains)):
            if mostly_cuts:
                raise columns.doubt(position, "cars", "may count the cars of each row")
            listing.notes.append(f'Each row is one car; if not, give --column cars="{listing.name(position)}".')


def _may_count(columns: Columns, position: int) -> bool:
    header = columns.listing.header[position]
    words = words_of(header)
    if "cars" not in words and (is_of_something_else(header) or (words & _NOT_COUNTS and "count" not in words)):
        return False
    return columns.holds(position, lambda cell: cells.whole(cell) <= _LONGEST_CUT)


def _numbers(columns: Columns, position: int, rows: Sequence[int]) -> list[int]:
    """A column's whole numbers, with 0 for any other cell; none if it is mostly text."""
    column, values = columns.listing.columns[position], {}
    if not columns.holds(position, lambda cell: cells.whole(cell) + 1):
        return []
    for cell in {*column}:
        with suppress(ValueError):
            values[cell] = cells.whole(cell)
    return [values.get(column[index], 0) for index in rows]


def _is_sequence(numbers: list[int], trains: Sequence[Hashable]) -> bool:
    """Whether the numbers only count off the rows, of the whole list or of each train."""
    by_train = defaultdict(list)
    for train, number in zip(trains, numbers, strict=True):
        by_train[train].append(number)
    longest = max(map(len, by_train.values()))  # a few small counts may run from 1 by chance, but hardly in order
    in_each = all((sorted(each) if longest > 5 else each) == [*range(1, len(each) + 1)] for each in by_train.values())
    start = min(numbers)
    if len(numbers) <= 5:
        return in_each or (start <= 1 and numbers == [*range(start, start + len(numbers))])
    return in_each or sorted(numbers) == [*range(start, start + len(numbers))]


def _check_count(columns: Columns, counts: list[int], trains: Sequence[Hashable], cuts: Sequence[Hashable]) -> None:
    """A train's or a block's total that is repeated on each of its rows must not be added up."""
    if max(counts, default=1) == 1:
        return
    position, name, notes = columns.of["cars"], columns.name("cars"), columns.listing.notes
    if "cars" not in columns.named:
        words, sizes = words_of(columns.listing.header[position]), (Counter(trains), Counter(cuts))
        counts_rows = any([*map(size.get, each)] == counts for size, each in zip(sizes, (trains, cuts), strict=True))
        if counts_rows and "car_id" in columns:
            del columns.of["cars"]
            notes.append(f"Each row is one car, because {name!r} only repeats how many rows belong together.")
            return
        constant = len({*zip(trains, counts, strict=True)}) == len(sizes[0]) < len(counts)
        if (counts_rows and max(sizes[1].values()) > 2) or (constant and words & {"total", "train"}):
            raise columns.doubt(position, "cars", "may count each row's cars, or repeat a total on every row")
        if "car_id" in columns and (constant or not words & {"car", "cars"}):
            raise columns.doubt(position, "cars", f"may count cars, but {columns.name('car_id')!r} names one a row")
    if "car_id" in columns and "car_id" not in columns.named:
        notes.append(f"{columns.name('car_id')!r} gives no car ids, because a row is a cut of several cars.")
        del columns.of["car_id"]
