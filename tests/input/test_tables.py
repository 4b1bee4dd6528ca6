import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

from yard_env.errors import InputWarning
from yard_env.tables import cells, sizes
from yard_env.tables.books import open_book
from yard_env.tables.problems import Place, Problems
from yard_env.tables.reading import Column, find_table
from yard_env.tables.writing import write_csv

FIXTURES = Path(__file__).with_name("fixtures")
COLUMNS = (Column("block", cells.text, aliases=("destination", "to")), Column("cars", cells.whole))


def read(path, columns=COLUMNS):
    problems = Problems()
    records = list(find_table(open_book(path).sheets[0], columns).records(problems))
    problems.raise_any()
    return records


def write_cells(path, filled):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))
        for address, value in filled.items():
            sheet.write(address, value)
    return path


def test_rows_are_numbered_as_the_user_sees_them(write, tmp_path):
    assert read(write('Title, with a comma\n\nCARS (all); Destination ;note\n3;A;"two\nlines"\n;;\n4,0;B\n')) == [
        (4, ["A", 3]),
        (7, ["B", 4]),
    ]
    path = write_cells(tmp_path / "a.xlsx", {"C2": "Title", "C4": "block", "E4": "cars", "C6": 7, "E6": "3"})
    assert read(path) == [(6, ["7", 3])]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings(write, encoding):
    assert read(write("block,cars\r\n北京,3\r\n".encode(encoding))) == [(2, ["北京", 3])]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "Köln Besançon"),
        ("cp1251", "Москва"),
        ("cp1250", "Plzeň Přerov Žďár"),
        ("gbk", "北京 上海 广州"),
        ("cp932", "東京 大阪"),
        ("cp949", "서울 부산 대전"),
    ],
)
def test_code_pages_are_read_with_a_warning(write, page, names):
    with pytest.warns(InputWarning, match=page):
        assert read(write(f"block,cars\n{names},3\n".encode(page))) == [(2, [names, 3])]


def test_the_csv_writers_guard_is_undone_exactly(tmp_path):
    names = ["=1+1", "+x", "-x", "@x", "\tx", "'=x", "''-x", "'x", "O'Hare"]
    write_csv(tmp_path / "a.csv", pd.DataFrame({"block": names}))
    assert [name for _, (name,) in read(tmp_path / "a.csv", [Column("block", str)])] == names


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        (b"", "a.xlsx", "a.xlsx: the file is empty"),
        (b"\n \n", "a.csv", "a.csv: is empty"),
        (b"block,cars", "a.xlsx", "not a workbook"),
        (b"PK\x03\x04cut short", "a.xlsx", "is damaged"),
        (b"\xd0\xcf\x11\xe0cut short", "a.xls", "is damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "a.csv", "is damaged"),
        ("block,cars\n北京上海,1\n".encode() + b"K\xf6ln,2", "a.csv", "row 3: has a character in another encoding"),
        ('block,cars,note\nA,1,"open\nB,2,\n', "a.csv", "row 2: cannot be split into cells: a quotation mark"),
        ("block,cars\nA,1,5\n", "a.csv", "row 2: has 3 cells under 2 headers"),
        ("block,count\nA,1\n", "a.csv", "row 1: has no column 'cars'"),
        ("A,1\n", "a.csv", "has no header row"),
        ("to,destination,cars\n", "a.csv", "'to' and 'destination' could each be the block column"),
    ],
)
def test_unreadable_files(write, problems_of, content, name, cause):
    (problem,) = problems_of(read, write(content, name))
    assert cause in problem


@pytest.mark.parametrize("name", ["small.xls", "small.ods"])
def test_a_workbook_cut_short_is_damaged(write, problems_of, name):
    content = (FIXTURES / name).read_bytes()
    assert "is damaged" in problems_of(read, write(content[: len(content) // 2], name))[0]


def test_every_problem_is_listed_and_repeats_are_collapsed(write, problems_of):
    path = write("block,cars\n" + ",1\n" * 5000 + "".join(f"A,x{n}\n" for n in range(5000)) + ",-2\n")
    problems = problems_of(read, path)
    assert problems[0] == f"{path}, rows 2-5001, 10002: block is blank"
    assert problems[1] == f"{path}, row 5002: cars 'x0' is not a number"
    assert problems[-2] == f"{path}, row 10002: cars '-2' is negative"
    assert problems[-1].endswith("(the last of 4,980 more like this)")
    assert len(problems) == 23


def test_a_folder_has_a_sheet_for_each_file(write, tmp_path, problems_of):
    write("a", "export - Inbound_Trains.CSV")
    write("a", "notes.md")
    book = open_book(tmp_path)
    assert book.require("inbound trains").place == Place(str(tmp_path / "export - Inbound_Trains.CSV"))
    assert "has no sheet 'notes'" in problems_of(book.require, "notes")[0]


def test_sizes_are_limited_as_unpacked(tmp_path, write, monkeypatch, problems_of):
    monkeypatch.setattr(sizes, "MAX_BYTES", 100_000)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 2_000_000)
    assert "unpacks to 2 MB" in problems_of(open_book, tmp_path / "a.xlsx")[0]
    assert "is 2 MB" in problems_of(open_book, write(" " * 2_000_000))[0]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a working cap on memory")
def test_small_files_with_huge_grids_are_refused_under_a_memory_cap(tmp_path):
    row = '<table:table-row table:number-rows-repeated="900000">{}</table:table-row></table:table>'
    cell = '<table:table-cell table:number-columns-repeated="1000" office:value-type="float" office:value="1"/>'
    with zipfile.ZipFile(FIXTURES / "small.ods") as small, zipfile.ZipFile(tmp_path / "a.ods", "w") as repeated:
        for name in small.namelist():
            repeated.writestr(name, small.read(name).replace(b"</table:table>", row.format(cell).encode(), 1))
    files = [
        tmp_path / "a.ods",
        write_cells(tmp_path / "a.xlsx", {"A1": 1, "XFC900000": 1}),
        FIXTURES / "far_cells.xls",
    ]
    script = """
import resource, sys
from yard_env.errors import InputError
from yard_env.tables.books import open_book
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 200_000_000,) * 2)
for path in sys.argv[1:]:
    try:
        open_book(path)
    except InputError as error:
        print(error)
"""
    done = subprocess.run([sys.executable, "-c", script, *files], capture_output=True, text=True, check=True)
    assert done.stdout.count("past the limit of 20,000,000 cells") == 3
