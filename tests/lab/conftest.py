import pytest

from yard_env.scenario.presets import presets
from yard_env.scenario.writer import write_scenario


@pytest.fixture(scope="session")
def workbook(tmp_path_factory):
    """Four days of a small yard, under an official name."""
    path = tmp_path_factory.mktemp("inputs") / "Input_data_set_9.xlsx"
    write_scenario(presets()["small"].generate(0, days=4), path)
    return path
