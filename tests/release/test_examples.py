"""The `sh` and `python` examples of the released docs run on today's code, a page at a time in an empty folder."""

import shutil
import subprocess

import pytest

from tests.release import commands
from tests.release.pinned import FIXTURES, stored


@pytest.mark.parametrize("page", stored("docs"))
def test_the_released_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(FIXTURES / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}  # later Python blocks use the names of earlier ones
    for block in stored("docs")[page]:
        if block["language"] == "python":
            exec(compile("\n".join(block["lines"]), f"released {page}", "exec"), names)
            continue
        for line in block["lines"]:
            if line.startswith("yard "):
                assert commands.run(line.removeprefix("yard "))[0] == 0, line
            else:
                subprocess.run(["bash", "-ec", line], check=True)
