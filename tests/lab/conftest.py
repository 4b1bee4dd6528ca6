import json

import pytest

from yard_env.inputs.writer import write_scenario
from yard_env.traffic.presets import presets


@pytest.fixture(scope="session")
def workbook(tmp_path_factory):
    """Four days of a small yard, under an official name."""
    path = tmp_path_factory.mktemp("inputs") / "Input_data_set_9.xlsx"
    write_scenario(presets()["small"].generate(0, days=4), path)
    return path


@pytest.fixture
def result(yard):
    def run(*arguments):
        status, out, error = yard(*arguments, "--json")
        assert status == 0, error
        return json.loads(out)

    return run
