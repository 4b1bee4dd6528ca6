"""Workbooks and CSV files: text stays text, and a failed write leaves the previous file whole."""

import csv
import datetime as dt
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from yard_env.errors import InputError
from yard_env.tables.books import open_book
from yard_env.tables.writing import write_csv, write_csv_folder, write_workbook

TEXTS = ["=1+1", "<script>", "+1", "-x", "@a", "007", "NA", "<r><t>x</t></r>", "http://yard.invalid", "{=A1}", "北京"]
TABLE = pd.DataFrame(
    {
        "name": ["a rather long name for a block", None],
        "cars": pd.array([None, -3], "Int64"),
        "time": pd.to_timedelta([1460, None], unit="min"),
        "mixed": [2.5, dt.timedelta(minutes=5)],
    }
)
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX resource limits and signals")


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_workbook_cells_and_layout(tmp_path):
    write_workbook(tmp_path / "t.xlsx", {"first": TABLE, "empty": TABLE[:0]})
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    sheet = book["first"]
    assert list(sheet.values) == [
        ("name", "cars", "time", "mixed"),
        ("a rather long name for a block", None, dt.timedelta(minutes=1460), 2.5),
        (None, -3, None, dt.timedelta(minutes=5)),
    ]
    assert (sheet.freeze_panes, sheet["C2"].number_format) == ("A2", "[h]:mm")
    assert sheet.column_dimensions["A"].width > len(sheet["A2"].value)
    assert list(book["empty"].values) == [tuple(TABLE.columns)]


def test_equal_tables_give_equal_bytes(tmp_path):
    for name in ("a.xlsx", "b.xlsx"):
        write_workbook(tmp_path / name, {"s": TABLE})
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").properties.created.year == 2000


def test_text_stays_text_in_a_workbook(tmp_path):
    write_workbook(tmp_path / "t.xlsx", {"s": pd.DataFrame({"=head": TEXTS})})
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx")["s"]["A"]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (t, "s", None) for t in ["=head", *TEXTS]
    ]


def test_plain_columns_are_written_as_a_frame_is(tmp_path):
    plain = {"mixed": [1, 1.0, True, None, 'a,"b"'], "at": [dt.datetime(2026, 3, 16, 10, 58), *[None] * 4]}
    for name, table in {"plain": plain, "frame": pd.DataFrame(plain)}.items():
        write_csv(tmp_path / f"{name}.csv", table)
        write_workbook(tmp_path / f"{name}.xlsx", {"s": table})
        rows = [["1", "2026-03-16 10:58"], ["1.0", ""], ["True", ""], ["", ""], ['a,"b"', ""]]
        assert read_csv(tmp_path / f"{name}.csv")[1:] == rows
    assert (tmp_path / "plain.xlsx").read_bytes() == (tmp_path / "frame.xlsx").read_bytes()
    sheet = openpyxl.load_workbook(tmp_path / "plain.xlsx", read_only=True)["s"]
    assert [*sheet.values][1:] == [*zip(*plain.values(), strict=True)]
    assert (sheet["A1"].font.b, sheet["A4"].data_type, sheet["B2"].number_format) == (True, "b", "yyyy-mm-dd hh:mm")


def test_text_that_xml_cannot_hold_reads_back(tmp_path):
    texts = [" a & b ", "a\x01b", "a\r\nb", "_x0041_"]
    write_workbook(tmp_path / "t.xlsx", {"s": {"name": texts}})
    assert [cells[0] for _, cells in open_book(tmp_path / "t.xlsx").sheets[0].rows("")] == ["name", *texts]


def test_csv_cells(tmp_path):
    write_csv(tmp_path / "t.csv", TABLE)
    assert read_csv(tmp_path / "t.csv")[1:] == [[TABLE["name"][0], "", "24:20", "2.5"], ["", "-3", "", "0:05"]]
    write_csv(tmp_path / "t.csv", pd.DataFrame({"=head": ["=1+1", "+1", "-x", "@a", "\tx", "\rx", "a=b", "北京"]}))
    guarded = ["'=head", "'=1+1", "'+1", "'-x", "'@a", "'\tx", "'\rx", "a=b", "北京"]
    assert read_csv(tmp_path / "t.csv") == [[text] for text in guarded]


def test_past_the_row_limit_points_to_csv(tmp_path):
    with pytest.raises(InputError, match=r"1,048,576 rows.*--format csv"):
        write_workbook(tmp_path / "t.xlsx", {"s": pd.DataFrame({"n": np.zeros(1_048_576)})})
    assert not any(tmp_path.iterdir())


WRITERS = {
    "t.xlsx": lambda path, table: write_workbook(path, {"small": TABLE, "large": table}),
    "t.csv": write_csv,
    "folder": lambda path, table: write_csv_folder(path, {"small": table[:1], "large": table}),
}


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@posix
@pytest.mark.parametrize(("name", "room"), [("t.xlsx", 500), ("t.xlsx", 20_000), ("t.csv", 500), ("folder", 500)])
def test_a_full_disk_leaves_the_previous_file(tmp_path, name, room):
    import resource

    WRITERS[name](tmp_path / name, TABLE)
    before, limits = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(InputError, match=f"{name}: cannot write"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            WRITERS[name](tmp_path / name, pd.DataFrame({"n": range(5000)}))
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(("name", "locked"), [("t.xlsx", "t.xlsx"), ("t.csv", "t.csv"), ("folder", "large.csv")])
def test_a_locked_file_leaves_the_previous_one(tmp_path, monkeypatch, name, locked):
    WRITERS[name](tmp_path / name, TABLE)
    before, move = contents(tmp_path), Path.replace

    def refuse(source, target):  # as Windows does while Excel has the file open
        if locked in (source.name, Path(target).name):
            raise PermissionError(13, "Permission denied")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(InputError, match="Permission denied"):
        WRITERS[name](tmp_path / name, pd.DataFrame({"n": [1]}))
    assert contents(tmp_path) == before


KILLED = """
import os, pathlib, signal, sys
import pandas as pd
from yard_env.tables.writing import write_csv_folder, write_workbook

def killed(write, moves):
    if child := os.fork():
        assert os.WTERMSIG(os.waitpid(child, 0)[1]) == signal.SIGKILL
        return
    left, move = [moves], pathlib.Path.replace
    def replace(source, target):
        if not left[0]:
            os.kill(os.getpid(), signal.SIGKILL)
        left[0] -= 1
        return move(source, target)
    pathlib.Path.replace = replace
    write()
    os._exit(0)

root, new = pathlib.Path(sys.argv[1]), dict.fromkeys("ab", pd.DataFrame({"new": [1]}))
killed(lambda: write_workbook(root / "t.xlsx", new), 0)
for moves in range(4):
    killed(lambda: write_csv_folder(root / str(moves), new), moves)
"""


@posix
def test_a_kill_leaves_no_half_written_file_and_no_mixed_set(tmp_path):
    old = dict.fromkeys("ab", pd.DataFrame({"old": [1]}))
    write_workbook(tmp_path / "t.xlsx", old)
    workbook = (tmp_path / "t.xlsx").read_bytes()
    for moves in range(4):
        write_csv_folder(tmp_path / str(moves), old)
    subprocess.run([sys.executable, "-c", KILLED, tmp_path], check=True, cwd=Path(__file__).parents[2])
    assert (tmp_path / "t.xlsx").read_bytes() == workbook
    left = [[read_csv(file)[0][0] for file in (tmp_path / str(moves)).glob("*.csv")] for moves in range(4)]
    assert left == [["old", "old"], ["old"], [], ["new"]]
    assert len(list((tmp_path / "3").glob(".partial-*/*.previous"))) == 2


def test_libreoffice_shows_what_was_written(tmp_path):
    if not (office := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    table = pd.DataFrame({"name": TEXTS, "time": pd.Timedelta(minutes=1460)})
    write_workbook(tmp_path / "t.xlsx", {"s": table})
    profile, as_shown = (
        f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}",
        "csv:Text - txt - csv (StarCalc):44,34,76",
    )
    command = [office, profile, "--headless", "--convert-to", as_shown, "--outdir", tmp_path, tmp_path / "t.xlsx"]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    assert read_csv(tmp_path / "t.csv") == [["name", "time"], *([text, "24:20"] for text in TEXTS)]
