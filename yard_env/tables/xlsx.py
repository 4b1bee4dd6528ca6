"""Tables as the bytes of a workbook.

XlsxWriter makes the workbook with its sheets, styles and widths, and the rows are then put in as text. Through
XlsxWriter they would take thirty times as long.
"""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from html import escape
from itertools import islice
from numbers import Real
from typing import IO, Any

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range

from yard_env.errors import InputError
from yard_env.tables.columns import Columns, converted, row_count

_LONGEST_TEXT = 32_767  # characters in a cell
_WIDEST = 60
_STYLES: dict[str, dict[str, Any]] = {
    "heading": {"bold": True, "bottom": 1},
    "duration": {"num_format": "[h]:mm"},
    "date": {"num_format": "yyyy-mm-dd hh:mm"},
}
_CREATED = datetime(2000, 1, 1)  # fixed, so that equal tables give equal bytes
_DAY_ZERO, _DAY = datetime(1899, 12, 30), timedelta(days=1)
# Excel spells what XML cannot hold as _xHHHH_, and so must spell out the underscore of a text that looks like that.
_SPELLED_OUT = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_ROWS_AT_ONCE = 1000


def pack_workbook(file: IO[bytes], sheets: Mapping[str, Columns], where: str) -> None:
    """`where` names the file in errors."""
    empty, rows = io.BytesIO(), {}
    with Workbook(empty, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        styles = {name: f' s="{book.add_format(style)._get_xf_index()}"' for name, style in _STYLES.items()}
        for number, (name, table) in enumerate(sheets.items(), 1):
            sheet, columns = book.add_worksheet(name), []
            sheet.freeze_panes(1, 0)
            for place, (header, column) in enumerate(table.items()):
                cells = _Cells(styles, f"{where}: sheet {name}")
                columns.append([cells.text(str(header), styles["heading"]), *converted(column, cells.of, "<c/>")])
                sheet.set_column(place, place, min(cells.width + 3, _WIDEST))
            span = xl_range(0, 0, row_count(table), max(len(columns) - 1, 0))
            rows[f"xl/worksheets/sheet{number}.xml"] = span, columns
    with zipfile.ZipFile(empty) as parts, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as packed:
        for name in parts.namelist():
            with packed.open(name, "w") as part:
                content = parts.read(name).decode()
                for piece in _with_rows(content, *rows[name]) if name in rows else [content]:
                    part.write(piece.encode())


def _with_rows(sheet: str, span: str, columns: list[list[str]]) -> Iterator[str]:
    before, after = sheet.replace('<dimension ref="A1"/>', f'<dimension ref="{span}"/>').split("<sheetData/>")
    rows = (f'<row r="{number}">{"".join(cells)}</row>' for number, cells in enumerate(zip(*columns, strict=True), 1))
    yield f"{before}<sheetData>"
    while several := "".join(islice(rows, _ROWS_AT_ONCE)):
        yield several
    yield f"</sheetData>{after}"


class _Cells:
    """Spells one column's cells in XML, and notes the characters that the widest needs."""

    def __init__(self, styles: Mapping[str, str], where: str) -> None:
        self.styles, self.where, self.width = styles, where, 8

    def of(self, value: Any) -> str:
        if type(value) is int:
            return f"<c><v>{value}</v></c>"
        if isinstance(value, timedelta):
            return f"<c{self.styles['duration']}><v>{value.total_seconds() / 86_400:.16G}</v></c>"
        if isinstance(value, datetime):
            self.width = max(self.width, len(str(value)))
            return f"<c{self.styles['date']}><v>{(value - _DAY_ZERO) / _DAY:.16G}</v></c>"
        if isinstance(value, bool | np.bool_):
            return f'<c t="b"><v>{int(value)}</v></c>'
        if isinstance(value, Real):
            return f"<c><v>{value:.16G}</v></c>" if math.isfinite(value) else '<c t="e"><v>#DIV/0!</v></c>'
        return self.text(str(value))

    def text(self, text: str, style: str = "") -> str:
        if len(text) > _LONGEST_TEXT:
            raise InputError(f"{self.where}: a text of {len(text):,} characters does not fit a cell; write CSV instead")
        self.width = max(self.width, len(text))
        spelled = _SPELLED_OUT.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(text, quote=False))
        space = "" if text == text.strip() else ' xml:space="preserve"'
        return f'<c{style} t="inlineStr"><is><t{space}>{spelled}</t></is></c>'
