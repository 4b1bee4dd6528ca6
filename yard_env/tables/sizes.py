"""Refuses files that would not fit in memory, before they are loaded.

A workbook is loaded as a full grid, so a small file with one far-off cell or a repeated row can need gigabytes.
"""

import re
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO
from xml.parsers import expat

from yard_env.errors import InputError

MAX_BYTES = 400_000_000  # of a text file, or of a workbook once unpacked
MAX_CELLS = 20_000_000  # from A1 to the last filled row and column, over all sheets

_CHUNK = 1 << 20
_FILLED_XLSX_CELL = re.compile(rb""" r=["']([A-Z]{1,3})(\d+)["'][^>/]*>""")
_FAR_XLSX_CELL = re.compile(rb""" r=["'][A-Z](?:[A-Z]|\d{6})""")  # past column Z or row 99,999
_NEAR_CELLS = 26 * 99_999
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00..\x00\x00(..[\x00\x01]\x00).\x00(.[\x00\x01])\x00\x00", re.DOTALL)


def require_small(path: Path, size: int, measured: str = "is") -> None:
    if size > MAX_BYTES:
        raise InputError(f"{path}: {measured} {size / 1e6:,.0f} MB; the limit is {MAX_BYTES / 1e6:,.0f} MB")


def require_loadable(path: Path, zipped: bool) -> None:
    """Refuse a workbook that unpacks to too many bytes or spans too many cells."""
    cells = 0
    for rows, columns in _zipped_grids(path) if zipped else _xls_grids(path):
        cells += rows * columns
        if cells > MAX_CELLS:
            raise InputError(
                f"{path}: a sheet reaches row {rows:,} and column {columns:,}, which takes the workbook past the limit "
                f"of {MAX_CELLS:,} cells; delete stray cells far from the data, or use CSV files"
            )


def _xls_grids(path: Path) -> Iterator[tuple[int, int]]:
    for rows, columns in _XLS_DIMENSIONS.findall(path.read_bytes()):
        yield struct.unpack("<IH", rows + columns)


def _zipped_grids(path: Path) -> Iterator[tuple[int, int]]:
    with zipfile.ZipFile(path) as archive:
        require_small(path, sum(member.file_size for member in archive.infolist()), "unpacks to")
        if "xl/workbook.bin" in archive.namelist():
            raise InputError(f"{path}: binary xlsb workbooks are not read; save it as xlsx")
        if _plainly_small(archive):
            return
        for member in archive.infolist():
            with archive.open(member) as part:
                if member.filename == "content.xml":
                    yield from _OdsGrids(part).grids
                elif "calcChain" not in member.filename:  # it names cells too
                    yield _xlsx_grid(part)


def _plainly_small(archive: zipfile.ZipFile) -> bool:
    """Whether it is an xlsx with few sheets and no far-off cell. This is much quicker than measuring it."""
    sheets = 0
    for member in archive.infolist():
        if member.filename == "content.xml" or member.file_size > 100 * _CHUNK:
            return False
        with archive.open(member) as part:
            content = part.read(member.file_size)
        if _FAR_XLSX_CELL.search(content):
            return False
        sheets += _FILLED_XLSX_CELL.search(content) is not None
    return sheets * _NEAR_CELLS <= MAX_CELLS


def _xlsx_grid(part: IO[bytes]) -> tuple[int, int]:
    """Measured from the cells themselves: the size that a sheet declares is often wrong."""
    rows, columns, tail = 0, 0, b""
    while chunk := part.read(_CHUNK):
        if filled := _FILLED_XLSX_CELL.findall(tail + chunk):
            letters, numbers = map(set, zip(*filled, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(_column_number, letters))
        tail = chunk[-200:]
    return rows, columns


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


class _OdsGrids:
    """The last filled row and column of each sheet, with repeated rows and cells counted out."""

    def __init__(self, content: IO[bytes]) -> None:
        self.grids: list[tuple[int, int]] = []
        self._row = self._column = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.ParseFile(content)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.grids.append((0, 0))
            self._row = 0
        elif tag == "table:table-row":
            self._row += int(attributes.get("table:number-rows-repeated", 1))
            self._column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell") and self.grids:
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self.grids[-1] = self._row, max(self._column, self.grids[-1][1])
