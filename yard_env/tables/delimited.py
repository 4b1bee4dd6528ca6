"""Text files: their encoding, and their rows under a given separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from yard_env.errors import InputError
from yard_env.tables.problems import Place, warn
from yard_env.tables.sizes import require_small

SEPARATORS = ",;\t| "

_MAX_LINE = 1 << 20
_SAMPLE = 30_000  # bytes either side of the first that is not UTF-8
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "gbk", "cp932", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "cp874", "cp1250", "cp1252"]
_UNLIKE_NAMES = re.compile(r"[\x80-\xbf\ue000-\uf8ff\uff61-\uff9f]")  # symbols, private use, half-width kana
_FORMULA_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")  # what `writing.write_csv` puts before text
_SPLIT_TIME = re.compile(r"(?<=\d:) +(?=\d\d\b)|(?<=:\d\d) +(?=[ap]\.?m\b)", re.IGNORECASE)


def read_utf8(path: Path, encoding: str | None = None) -> bytes:
    """A text file's content as UTF-8. A code page is not marked, so it is `encoding`, or inferred with a warning."""
    try:
        require_small(path, path.stat().st_size)
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror or error}") from error
    try:
        content = raw if raw.isascii() and b"\0" not in raw else _decode(raw, path, encoding).encode()
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{path}: is not in the encoding {encoding} ({error})") from error
        raise InputError(f"{path}: is damaged, or is not a text file or a workbook ({error})") from error
    if b"\0" in content:
        raise InputError(f"{path}: is damaged, or is not a text file or a workbook")
    return content.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def _decode(raw: bytes, path: Path, encoding: str | None) -> str:
    for mark, marked in _MARKS:
        if raw.startswith(mark):
            return raw.decode(marked)
    if b"\0" in raw:
        even, odd = raw[:4096:2].count(0), raw[1:4096:2].count(0)
        unmarked_utf16 = abs(even - odd) > min(len(raw), 4096) // 8
        return raw.decode(encoding or (("utf-16-be" if even > odd else "utf-16-le") if unmarked_utf16 else "utf-8"))
    try:
        return raw.decode()
    except UnicodeDecodeError as error:
        return raw.decode(encoding) if encoding else _decode_code_page(raw, error.start, path)


def _decode_code_page(raw: bytes, first_bad: int, path: Path) -> str:
    nearby = raw[max(0, raw.rfind(b"\n", 0, max(0, first_bad - _SAMPLE))) :][: 3 * _SAMPLE]
    samples = [field for field in dict.fromkeys(re.split(rb'[\r\n\t,;"]', nearby)) if not field.isascii()] or [b""]
    as_utf8 = nearby.decode(errors="replace")
    if sum(character > "\x7f" for character in as_utf8) > 3 * as_utf8.count("\ufffd"):
        place = Place(str(path), row=raw.count(b"\n", 0, first_bad) + 1)
        raise InputError(f"{place}: has a character in another encoding than the file's UTF-8; type it again")
    code_page = _code_page(b" ".join(samples))
    content = raw.decode(code_page)
    example = samples[0].decode(code_page, "replace")[:40]
    warn(
        Place(str(path)),
        f"is read as Windows {code_page} ({example!r}); if that is wrong, give --encoding or use UTF-8",
    )
    return content


def _code_page(sample: bytes) -> str:
    """Latin text has a few accents among plain letters; other scripts have runs of high bytes."""
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        from charset_normalizer import from_bytes

        pages = _CODE_PAGES if not re.search(rb"[a-z]{2}[\x80-\xff]+[a-z]", sample) else ["cp1250", *_CODE_PAGES]
        fits = [(page, fit) for page in pages for fit in from_bytes(sample, cp_isolation=[page])]
        if fits:
            return min(fits, key=lambda pair: (bool(_UNLIKE_NAMES.search(str(pair[1]))), pair[1].chaos))[0]
    return "cp1252"


def split_rows(content: bytes, separator: str, place: Place) -> Iterator[tuple[int, list[str]]]:
    """Each row, with the number of the line that it starts on."""
    reader = csv.reader(_lines(content, separator), delimiter=separator, skipinitialspace=True)
    guarded, line = b"'" in content, 1
    try:
        for cells in reader:
            if reader.line_num > line and _is_unclosed(content, cells):
                raise csv.Error("a quotation mark is not closed")
            yield line, [_FORMULA_GUARD.sub("", cell) for cell in cells] if guarded else cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{place.at(line)}: cannot be split into cells: {error}") from error


def _is_unclosed(content: bytes, cells: list[str]) -> bool:
    """Whether a cell of several lines has swallowed the rest of the file."""
    return "\n" in cells[-1].replace("\r", "\n") and content.endswith(cells[-1].encode())


def _lines(content: bytes, separator: str) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
    while line := stream.readline(_MAX_LINE):
        if len(line) == _MAX_LINE:
            raise csv.Error(f"a line is over {_MAX_LINE:,} characters long")
        yield _SPLIT_TIME.sub("", line.replace("\t", " ").strip()) + "\n" if separator == " " else line
