import shutil
from pathlib import Path

import pytest

from yard_env import load_scenario

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def typed(tmp_path):
    """Load the manual's typed snapshot, after replacing some text in one of its files."""
    folder = shutil.copytree(EXAMPLES / "snapshot", tmp_path / "now")

    def load(file="snapshot", old="", new="", **options):
        path = folder / f"{file}.csv"
        text = path.read_text() if path.exists() else ""
        assert old in text
        path.write_text(text.replace(old, new, 1))
        return load_scenario(folder, yard=EXAMPLES / "snapshot_yard.toml", **options)

    return load
