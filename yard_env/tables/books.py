"""Opens a workbook, a text file or a folder of text files as named sheets of raw cells."""

import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from yard_env.errors import InputError
from yard_env.tables import delimited, sizes
from yard_env.tables.cells import Cell, key
from yard_env.tables.problems import Place

Rows = Iterator[tuple[int, Sequence[Cell]]]

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ExpatError,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)


@dataclass(frozen=True)
class Sheet:
    """A worksheet or a text file. It is loaded when its rows are first asked for."""

    name: str
    place: Place
    rows: Callable[[str], Rows]  # numbered rows, given one of `separators`
    separators: Sequence[str] = ("",)  # those that a text file may have; a worksheet needs none
    merged: Callable[[], Iterable[tuple[int, int]]] = tuple  # the row and position of each cell merged with that above


@dataclass(frozen=True)
class Book:
    place: Place
    sheets: tuple[Sheet, ...]

    def find(self, *names: str) -> Sheet | None:
        """The sheet with the first of these names that is there, in any case and spacing.

        The file "plan - trains.csv", as spreadsheets export a sheet, also counts as "trains".
        """
        for name in map(key, names):
            found = [sheet for sheet in self.sheets if key(sheet.name) == name]
            found = found or [s for s in self.sheets if not s.place.sheet and key(s.name.rpartition("-")[2]) == name]
            if len(found) > 1:
                raise InputError(f"{self.place}: has {len(found)} sheets called {found[0].name!r}; keep one")
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> Sheet:
        """As `find`, but a missing sheet is an `InputError`."""
        if sheet := self.find(*names):
            return sheet
        present = ", ".join(repr(sheet.name) for sheet in self.sheets)
        raise InputError(f"{self.place}: has no sheet {names[0]!r}; it has {present}")


def open_book(path: str | Path, encoding: str | None = None) -> Book:
    """Open xlsx, xls or ods (told by content), delimited text, or a folder with a text file for each sheet.

    A missing, empty, damaged or oversized file is an `InputError`. `encoding` is that of text that is not UTF-8.
    """
    path = Path(path)
    try:
        sheets = _folder_sheets(path, encoding) if path.is_dir() else _file_sheets(path, encoding)
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror or error}") from error
    return Book(Place(str(path)), tuple(sheets))


def _folder_sheets(folder: Path, encoding: str | None) -> list[Sheet]:
    files = [file for file in sorted(folder.iterdir()) if file.suffix.lower() in _TEXT_SUFFIXES and file.name[0] != "."]
    if not files:
        raise InputError(f"{folder}: the folder has no CSV files")
    return [_text_sheet(file, encoding) for file in files]


def _file_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    sizes.require_small(path, path.stat().st_size)
    if not path.is_file():
        raise InputError(f"{path}: is not an ordinary file")
    with path.open("rb") as file:
        signature = file.read(4)
    if not signature:
        raise InputError(f"{path}: the file is empty")
    if signature in (_ZIP, _OLE):
        return _worksheets(path, zipped=signature == _ZIP)
    if path.suffix.lower() in (".xlsx", ".xlsm", ".ods"):
        raise InputError(f"{path}: is damaged, or is not a workbook")
    return [_text_sheet(path, encoding)]


def _text_sheet(path: Path, encoding: str | None) -> Sheet:
    place, content = Place(str(path)), cache(partial(delimited.read_utf8, path, encoding))
    return Sheet(path.stem, place, lambda mark: delimited.split_rows(content(), mark, place), delimited.SEPARATORS)


def _worksheets(path: Path, zipped: bool) -> list[Sheet]:
    with _reporting_damage(Place(str(path))), path.open("rb") as file:
        sizes.require_loadable(path, zipped)
        workbook = CalamineWorkbook.from_filelike(file)
    names = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return [_worksheet(workbook, name, Place(str(path), name)) for name in names]


def _worksheet(workbook: CalamineWorkbook, name: str, place: Place) -> Sheet:
    @cache
    def load() -> CalamineSheet:
        return workbook.get_sheet_by_name(name)

    def rows(_: str) -> Rows:
        with _reporting_damage(place):
            if load().start is not None:
                yield from enumerate(load().iter_rows(), 1)

    def merged() -> Iterator[tuple[int, int]]:
        with _reporting_damage(place):
            indent, last = (load().start or (0, 0))[1], (load().end or (0, 0))[0]
            for (top, left), (bottom, _) in load().merged_cell_ranges or ():
                yield from ((row + 1, left - indent) for row in range(top + 1, min(bottom, last) + 1))

    return Sheet(name, place, rows, merged=merged)


@contextmanager
def _reporting_damage(place: Place) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        if isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException":  # Rust's; it cannot be imported
            raise InputError(f"{place}: is damaged, password-protected or not a workbook ({error})") from error
        raise
