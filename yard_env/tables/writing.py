"""Tables written as a workbook or as CSV: atomically, and so that text stays text."""

import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from datetime import datetime, timedelta
from numbers import Real
from pathlib import Path
from typing import Any

from yard_env.errors import InputError
from yard_env.files import atomic_path, write_atomic
from yard_env.tables.columns import Columns, converted, row_count

_EXCEL_ROWS = 1_048_576  # the header included
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def require_rows_fit(path: str | Path, sheet: str, rows: int) -> None:
    """Refuse a table that is longer than a worksheet."""
    if rows >= _EXCEL_ROWS:
        raise InputError(
            f"{path}: sheet {sheet} needs {rows:,} rows and Excel holds {_EXCEL_ROWS - 1:,}; "
            "write CSV instead (for a plan: -o FOLDER --format csv)"
        )


def write_workbook(path: str | Path, sheets: Mapping[str, Columns]) -> None:
    """Write a sheet a table. Timedeltas become [h]:mm durations, datetimes dates, and missing values blanks."""
    from yard_env.tables.xlsx import pack_workbook

    for name, table in sheets.items():
        require_rows_fit(path, name, row_count(table))
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        pack_workbook(file, sheets, str(path))


def write_csv(path: str | Path, table: Columns) -> None:
    """Write UTF-8 CSV, with durations as H:MM and an apostrophe before text that a spreadsheet would run."""
    write_atomic(path, _csv_bytes(table))


def write_csv_folder(folder: str | Path, tables: Mapping[str, Columns]) -> None:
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


def _csv_bytes(table: Columns) -> bytes:
    columns = [[_csv_cell(str(name)), *converted(column, _csv_cell, "")] for name, column in table.items()]
    lines = map(",".join, zip(*columns, strict=True))
    content = "\r\n".join(line or '""' for line in lines) + "\r\n"  # readers skip an empty line
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def _csv_cell(value: Any) -> str:
    if type(value) is int:
        return str(value)
    if isinstance(value, timedelta):
        minutes = round(value.total_seconds() / 60)
        return f"{'-' * (minutes < 0)}{abs(minutes) // 60}:{abs(minutes) % 60:02}"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    if isinstance(value, Real):
        return str(value)
    text = str(value)
    text = f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
