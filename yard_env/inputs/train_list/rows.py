"""Undoes the layout of a printed report: totals, page lines, and a train that is named only on its first row."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from yard_env.inputs.train_list.columns import Columns
from yard_env.tables import cells
from yard_env.tables.cells import Cell
from yard_env.tables.problems import warn

_TOTAL = re.compile(r"(?i)(^|\s)((grand |sub[- ]?)?totals?|sum|summe|gesamt|count|合计)(\s|:|$)")
_PAGE_LINE = re.compile(
    r"(?i)[-=_* +]{3,}$|\W*(page \d+|end of |(report )?(printed|generated|exported|created)\b"
    r"|\d+ (rows?|records?|cars?|trains?)\b)"
)
_DITTO = ('"', "''", "\N{DITTO MARK}")
_OF_TRAIN = ("train", "symbol", "time", "zone")
_OF_DAY = ("date", "day", "weekday")
_OF_CARS = ("block", "cars", "car_id")


def data_rows(columns: Columns) -> Sequence[int]:
    """The rows that list cars. Their cells are filled in where the layout shows that they repeat the row above."""
    listing, everything = columns.listing, range(len(columns.listing.numbers))
    required = [part for part in ("train", "time", "block", *_OF_DAY) if part in columns]
    if not any(_is_empty(cell) or _is_label(cell) for part in required for cell in {*columns[part]}):
        return everything
    _fill_merged(columns)
    rows, skipped, sums = [], [], [0, 0, 0]  # the cars since the last total, on this sheet, and in all
    for index in everything:
        if index in listing.starts:
            sums[:2] = 0, 0
        cars = _count(columns, index)
        if _is_total(columns, index, sums):
            skipped.append(index)
            sums[0] = 0
        elif _is_page_line(columns, index):
            skipped.append(index)
        else:
            rows.append(index)
            sums = [count + (cars or 0) for count in sums]
    if skipped:
        first, more = listing.numbers[skipped[0]], f" and {len(skipped) - 1:,} more" if skipped[1:] else ""
        listing.notes.append(f"Totals and page lines are left out: row {first}{more}.")
    return _fill_repeats(columns, rows)


def _is_empty(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip() in ("", *_DITTO)


def _is_label(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.search(cell) or _PAGE_LINE.match(cell))


def _has(columns: Columns, part: str, index: int) -> bool:
    return part in columns and not _is_empty(columns[part][index])


def _count(columns: Columns, index: int) -> int | None:
    with suppress(ValueError):
        return cells.whole(columns["cars"][index]) if "cars" in columns else 1
    return None


def _fill_merged(columns: Columns) -> None:
    """A block that is merged over several rows is that of each. A count is not, for it would count twice."""
    listing = columns.listing
    for sheet, table in enumerate(listing.tables):
        merged = {
            row for row, n in table.sheet.merged() if table.header[n:][:1] == [listing.header[columns.of["block"]]]
        }
        for index in range(listing.starts[sheet] + 1, [*listing.starts, len(listing.numbers)][sheet + 1]):
            if listing.numbers[index] in merged and _is_empty(columns["block"][index]):
                columns["block"][index] = columns["block"][index - 1]


def _is_page_line(columns: Columns, index: int) -> bool:
    filled = [str(column[index]) for column in columns.listing.columns if not _is_empty(column[index])]
    ruled = all(re.fullmatch(r"[-=_* +]+", cell) for cell in filled)
    return bool(filled) and (ruled or (bool(_PAGE_LINE.match(filled[0])) and not _has(columns, "block", index)))


def _is_total(columns: Columns, index: int, sums: list[int]) -> bool:
    """A train or a block may really be called TOTAL, so a whole row is a total only if it adds up."""
    listing, cars = columns.listing, _count(columns, index)
    labelled = {
        n for n, column in enumerate(listing.columns) if isinstance(c := column[index], str) and _TOTAL.search(c)
    }
    has = {part: _has(columns, part, index) for part in ("train", "time", "block", "car_id")}
    adds_up = "cars" in columns and cars in sums
    if not labelled:
        return adds_up and not any(has.values())
    if has["block"] and columns.of["block"] not in labelled:
        if has["time"] and columns.of["time"] not in labelled:
            return False
        if not labelled & {columns.of["train"], columns.of["time"]}:
            return False  # a word in a remark
    elif has["block"] and not adds_up and (has["car_id"] or (has["train"] and has["time"])):
        if not has["car_id"]:
            warn(listing.at(index), f"{cells.show(columns['block'][index])} is read as a block, not as a total")
        return False
    if "cars" in columns and cars is not None and not adds_up and sums[0]:
        warn(listing.at(index), f"the total is {cars:,} cars, but the rows above it have {sums[0]:,}")
    return True


def _fill_repeats(columns: Columns, rows: list[int]) -> list[int]:
    """A blank repeats the cell above only in a list that mostly leaves its repeats blank; otherwise it is a gap."""
    listing, headings, filled = columns.listing, set(), set()
    pairs = [pair for pair in pairwise(rows) if listing.sheet_of(pair[0]) == listing.sheet_of(pair[1])]
    parts = [part for part in (*_OF_TRAIN, *_OF_DAY) if part in columns]
    blank_trains = {index for index in rows if not _has(columns, "train", index)}
    repeating = {}
    for part in parts:
        column = columns[part]
        blanks = sum(_is_empty(column[index]) for _, index in pairs)
        repeats = [(a, b) for a, b in pairs if column[a] == column[b] and not _is_empty(column[b])]
        same_train = sum(columns["train"][a] == columns["train"][b] and columns["time"][a] == columns["time"][b]
                         and _has(columns, "time", b) for a, b in repeats)  # fmt: skip
        repeating[part] = blanks > same_train
    for above, index in pairs:
        goes_on = all(
            not _has(columns, part, index) or columns[part][index] == columns[part][above]
            for part in parts
            if part != "symbol"
        )
        for part in parts:
            new_day = any(_has(columns, p, index) and columns[p][index] != columns[p][above] for p in _OF_DAY)
            may_repeat = goes_on or (part in _OF_DAY and not new_day)
            if may_repeat and repeating[part] and not _has(columns, part, index) and _has(columns, part, above):
                columns[part][index] = columns[part][above]
                filled.add(part)
        heads = above not in blank_trains and not any(_has(columns, part, above) for part in _OF_CARS)
        if heads and goes_on and index in blank_trains:
            headings.add(above)
    if filled:
        names = " or ".join(repr(columns.name(part)) for part in parts if part in filled)
        listing.notes.append(f"A blank {names} repeats the row above.")
    return [index for index in rows if index not in headings]
