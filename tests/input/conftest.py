from pathlib import Path

import openpyxl
import pytest

from yard_env.errors import InputError
from yard_env.inputs.loading import load_scenario
from yard_env.inputs.writer import write_scenario
from yard_env.scenario.example import worked_example


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parents[2] / "examples"


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file; gives its path."""

    def write_file(content, name="trains.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


@pytest.fixture
def load(write):
    """Load a train list's text into a yard with receiving tracks of 80 cars and 12 bowl tracks of 50."""
    return lambda content: load_scenario(write(content), yard="small", settings={"combinations": ""})


@pytest.fixture
def edited(tmp_path):
    """The worked example's workbook after `edit(book)`; gives its path."""

    def edit_workbook(edit):
        path = tmp_path / "edited.xlsx"
        write_scenario(worked_example(), path)
        book = openpyxl.load_workbook(path)
        edit(book)
        book.save(path)
        return path

    return edit_workbook


@pytest.fixture
def problems_of():
    """The problems that a call raises."""

    def problems(call, *arguments, **options):
        with pytest.raises(InputError) as refusal:
            call(*arguments, **options)
        return refusal.value.problems

    return problems
