import pytest

from tests.plans.example import LEGAL
from yard_env import write_plan
from yard_env.scenario.example import worked_example


@pytest.fixture
def example():
    return worked_example()


@pytest.fixture
def folder(example, tmp_path):
    write_plan(example, LEGAL, tmp_path / "plan", "csv")
    return tmp_path / "plan"
