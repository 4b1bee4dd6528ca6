import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from yard_env import Closure, Simulator, load_scenario
from yard_env.compiled import sources as hashing
from yard_env.observation.versions import new_scratch, observe_one
from yard_env.sim.clock import open_run, replay
from yard_env.sim.packing import pack
from yard_lab.compiling import MESSAGE


def digest(root):
    for cached in (hashing.source_digest, hashing._read, hashing._file):
        cached.cache_clear()
    return hashing.source_digest("mine.caller", root)


@pytest.mark.parametrize(
    "statement",
    [
        "import mine.callee",
        "import mine.callee as other",
        "from mine import callee",
        "from mine.callee import speed",
        "from . import callee",
        "from mine import (  # several\n    between as other,\n)",
        "import os, mine.callee",
        "from .callee import speed",
        "from mine.between import speed",
        "def late():\n    from mine.callee import speed",
    ],
)
def test_every_form_of_import_is_followed(tmp_path, statement):
    sources = {"__init__": "", "caller": statement, "between": "from .callee import speed", "callee": "", "apart": ""}
    (package := tmp_path / "mine").mkdir()
    for name, source in sources.items():
        (package / f"{name}.py").write_text(source)
    before = digest(tmp_path)
    (package / "apart.py").write_text("speed = 2")
    assert digest(tmp_path) == before
    (package / "callee.py").write_text("speed = 2")
    assert digest(tmp_path) != before


CALLEE = """
from yard_env.compiled import kernel

@kernel
def speed(n):
    if n < 0:
        raise ValueError("backwards")
    return max(n, 1) * {}
"""
CALLER = """
from mine.callee import speed
from yard_env.compiled import kernel
from yard_lab.compiling import watching

@kernel
def twice(n):
    return speed(n) + speed(1)

def main():
    with watching():
        print(twice(3), speed(2), twice(1.5))
    try:
        twice(-1)
    except ValueError as error:
        assert str(error) == "backwards"
    else:
        raise AssertionError("the error was lost")
"""


def test_compiled_code_is_kept_until_its_source_changes_or_it_is_damaged(tmp_path):
    def run(cache="cache"):
        path = os.pathsep.join([str(tmp_path), str(Path(__file__).parents[2])])
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / cache), "PYTHONPATH": path}
        command = [sys.executable, "-B", "-c", "from mine.caller import main; main()"]
        done = subprocess.run(command, env=settings, capture_output=True, text=True, check=True)
        return done.stdout.strip(), done.stderr.strip()

    (package := tmp_path / "mine").mkdir()
    for name, source in {"__init__": "", "caller": CALLER, "callee": CALLEE.format(2)}.items():
        (package / f"{name}.py").write_text(source)
    assert run() == ("8 4 5.0", MESSAGE)
    assert run() == ("8 4 5.0", "")
    for file in tmp_path.glob("cache/hump-yard/*/twice-*"):
        file.write_bytes(file.read_bytes()[:-10])
    assert run() == ("8 4 5.0", MESSAGE)
    (package / "callee.py").write_text(CALLEE.format(4))
    assert run() == ("16 8 10.0", MESSAGE)
    assert run(cache="mine/callee.py/nowhere") == ("16 8 10.0", MESSAGE)


@pytest.mark.parametrize("closures", [(), (Closure("hump", 600, 720), Closure("engine 1", 0, 300, announced=False))])
def test_leaving_out_the_timetables_code_changes_nothing_in_a_yard_without_one(closures):
    scenario = replace(load_scenario("like-set2", settings={"priority_after": 240}), closures=closures)
    simulator, (states, lineup), rng = Simulator(scenario), pack(scenario), np.random.default_rng(0)
    open_run(states, lineup)
    while not simulator.finished:
        seen = simulator.observation(2)
        observe_one(states, lineup, new_scratch(), whole := np.empty_like(seen))
        assert np.array_equal(seen, whole)
        simulator.step(action := rng.integers(len(simulator.decision)))
        replay(states, lineup, np.array([action], np.int64))
    assert simulator.car_minutes == states[0]["car_minutes"] > 0
