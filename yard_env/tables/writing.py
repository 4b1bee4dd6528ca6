"""Tables written as a workbook or as CSV: atomically, and so that text stays text."""

import csv
import io
import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from datetime import datetime, timedelta
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from yard_env.errors import InputError
from yard_env.files import atomic_path, write_atomic

_EXCEL_ROWS = 1_048_576  # the header included
_EXCEL_TEXT = 32_767  # characters in a cell
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_WIDEST = 60
_STYLES: dict[str, dict[str, Any]] = {
    "heading": {"bold": True, "bottom": 1},
    "duration": {"num_format": "[h]:mm"},
    "date": {"num_format": "yyyy-mm-dd hh:mm"},
}
_CREATED = datetime(2000, 1, 1)  # fixed, so that equal tables give equal bytes


def require_rows_fit(path: str | Path, sheet: str, rows: int) -> None:
    """Refuse a table that is longer than a worksheet."""
    if rows >= _EXCEL_ROWS:
        raise InputError(
            f"{path}: sheet {sheet} needs {rows:,} rows and Excel holds {_EXCEL_ROWS - 1:,}; "
            "write CSV instead (for a plan: -o FOLDER --format csv)"
        )


def write_workbook(path: str | Path, sheets: Mapping[str, pd.DataFrame]) -> None:
    """Write a sheet a table. Timedeltas become [h]:mm durations, datetimes dates, and missing values blanks."""
    for name, table in sheets.items():
        require_rows_fit(path, name, len(table))
    packed = io.BytesIO()
    with atomic_path(path) as scratch, tempfile.TemporaryDirectory() as spool:
        book = Workbook(packed, {"constant_memory": True, "tmpdir": spool, "nan_inf_to_errors": True})
        book.set_properties({"created": _CREATED})
        formats = {name: book.add_format(style) for name, style in _STYLES.items()}
        try:
            for name, table in sheets.items():
                _fill(book.add_worksheet(name), table, formats, f"{path}: sheet {name}")
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError inside, which atomic_path reports
        finally:
            for sheet in book.worksheets():
                with suppress(OSError):  # on a full disk the spooled rows cannot be flushed
                    sheet.row_data_fh.close()
        scratch.write_bytes(packed.getbuffer())


def write_csv(path: str | Path, table: pd.DataFrame) -> None:
    """Write UTF-8 CSV, with durations as H:MM and an apostrophe before text that a spreadsheet would run."""
    write_atomic(path, _csv_bytes(table))


def write_csv_folder(folder: str | Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """Write NAME.csv for each table. Nothing is replaced until all are written; other files are left alone."""
    folder = Path(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as scratch:
            for name, table in tables.items():
                with Path(scratch, f"{name}.csv").open("wb") as file:
                    file.write(_csv_bytes(table))
                    file.flush()
                    os.fsync(file.fileno())
            _swap_in([f"{name}.csv" for name in tables], Path(scratch), folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot write: {error.strerror or error}") from error


def _swap_in(names: Sequence[str], scratch: Path, folder: Path) -> None:
    """Move all the old files out before any new one moves in, so that even a kill cannot mix the two sets."""
    moves = [(folder / name, scratch / f"{name}.previous") for name in names if (folder / name).is_file()]
    moves += [(scratch / name, folder / name) for name in names]
    with ExitStack() as undo:
        for source, target in moves:
            source.replace(target)
            undo.callback(target.replace, source)
        undo.pop_all()


def _csv_bytes(table: pd.DataFrame) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_csv_cell(str(name)) for name in table.columns)
    writer.writerows(zip(*(_converted(column, _csv_cell)[0] for _, column in table.items()), strict=True))
    content = text.getvalue()
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def _converted(column: pd.Series, convert: Callable[[Any], Any]) -> tuple[list[Any], list[Any]]:
    """A column's cells, `None` where missing, and its distinct cells. Each distinct value is converted once."""
    if column.dtype == object:  # mixed values, among which factorize would confuse 1, 1.0 and True
        cells = [None if missing else convert(value) for value, missing in zip(column, column.isna(), strict=True)]
        return cells, [cell for cell in cells if cell is not None]
    codes, values = pd.factorize(column)
    distinct = [convert(value) for value in values.tolist()]
    with_blank = [*distinct, None]  # a missing value has the code -1
    return [with_blank[code] for code in codes.tolist()], distinct


def _csv_cell(value: Any) -> str:
    if isinstance(value, timedelta):
        minutes = round(value.total_seconds() / 60)
        return f"{'-' * (minutes < 0)}{abs(minutes) // 60}:{abs(minutes) % 60:02}"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    if isinstance(value, Real):
        return str(value)
    text = str(value)
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def _fill(sheet: Worksheet, table: pd.DataFrame, formats: Mapping[str, Format], where: str) -> None:
    def write_rich(row: int, place: int, text: str, _: None) -> None:
        sheet.write_rich_string(row, place, text[0], text[1], text[2:])

    def cell(value: Any) -> tuple[Callable[..., Any], Any, Format | None]:
        if isinstance(value, timedelta):
            return sheet.write_number, value.total_seconds() / 86_400, formats["duration"]
        if isinstance(value, datetime):
            return sheet.write_datetime, value, formats["date"]
        if isinstance(value, bool | np.bool_):
            return sheet.write_boolean, bool(value), None
        if isinstance(value, Real):
            return sheet.write_number, value, None
        text = str(value)
        if len(text) > _EXCEL_TEXT:
            raise InputError(f"{where}: a text of {len(text):,} characters does not fit a cell; write CSV instead")
        looks_like_markup = text.startswith("<r>") and text.endswith("</r>")  # write_string would not escape it
        return write_rich if looks_like_markup else sheet.write_string, text, None

    columns = []
    for place, (name, column) in enumerate(table.items()):
        cells, distinct = _converted(column, cell)
        columns.append(cells)
        longest = max((len(str(value)) for _, value, _ in distinct if isinstance(value, str | datetime)), default=0)
        sheet.set_column(place, place, min(max(longest, len(str(name)), 8) + 3, _WIDEST))
        sheet.write_string(0, place, str(name), formats["heading"])
    sheet.freeze_panes(1, 0)
    for row, entries in enumerate(zip(*columns, strict=True), 1):
        for place, entry in enumerate(entries):
            if entry is not None:
                entry[0](row, place, entry[1], entry[2])
