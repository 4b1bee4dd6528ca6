"""Cell parsers for text and numbers; `times` has those for times and dates.

A parser takes a cell that is not blank, as a workbook or a text file gives it, and returns its value or
raises `ValueError` with a cause that shows the cell. Any function that does so can parse a `Column`.
"""

import datetime as dt
import math
import re
import unicodedata
from numbers import Real

Cell = str | int | float | bool | dt.time | dt.date | dt.datetime | dt.timedelta

_PADDING = re.compile(r"^[\s\u200b\ufeff]+|[\s\u200b\ufeff]+$")
_SPREADSHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"}
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[ ,.'])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def show(cell: object) -> str:
    """A cell as messages quote it: short, and with no control characters."""
    shown = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()
    return repr(shown if len(shown) <= 60 else f"{shown[:57]}...")


def key(name: Cell) -> str:
    """A header or sheet name without case, spacing and punctuation: "Train ID" and "train_id" are "trainid"."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", str(name)).casefold()))


def text(cell: Cell) -> str:
    """A name, trimmed. The number 7 is "7"; "007" and "NA" stay as they are."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return str(cell).removesuffix(".0")
    if isinstance(cell, dt.date | dt.time | dt.timedelta):
        raise ValueError(f"{show(cell)} is a date or time; format the cell as text and type it again")
    name = unicodedata.normalize("NFC", _PADDING.sub("", cell)) if isinstance(cell, str) else ""
    if not name or name in _SPREADSHEET_ERRORS:
        raise ValueError(f"{show(cell)} is not a name")
    return name


def number(cell: Cell) -> float:
    """A number of either sign. One comma or point is the decimal mark, so "14,525" is 14.525."""
    value = math.nan
    if isinstance(cell, str):
        written = unicodedata.normalize("NFKC", cell).strip().replace("\N{MINUS SIGN}", "-")
        if _PLAIN.fullmatch(written):
            value = float(written.replace(",", "."))
        elif grouped := _GROUPED.fullmatch(written):
            value = float(written.replace(grouped["mark"], "").replace(",", "."))
    elif isinstance(cell, Real) and not isinstance(cell, bool) and abs(cell) < 1e300:
        value = float(cell)
    if not math.isfinite(value):
        raise ValueError(f"{show(cell)} is not a number")
    return value


def decimal(cell: Cell) -> float:
    """A number, 0 or more, with a decimal point or comma. "1,200" could be either of two and is refused."""
    _refuse_ambiguous(cell, ",")
    if (value := number(cell)) < 0:
        raise ValueError(f"{show(cell)} is negative")
    return value


def whole(cell: Cell) -> int:
    """A whole number, 0 or more."""
    _refuse_ambiguous(cell, ".")
    if not (value := decimal(cell)).is_integer():
        raise ValueError(f"{show(cell)} is not a whole number")
    return int(value)


def positive(cell: Cell) -> int:
    """A whole number, 1 or more."""
    if not (value := whole(cell)):
        raise ValueError(f"{show(cell)} must be 1 or more")
    return value


def _refuse_ambiguous(cell: Cell, mark: str) -> None:
    if isinstance(cell, str) and (found := _THOUSANDS_OR_DECIMALS.fullmatch(cell.strip())) and found[1] == mark:
        raise ValueError(f"{show(cell)} may mean {number(cell):g} or {found[0].replace(mark, '')}; write one of these")
