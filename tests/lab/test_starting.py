"""A command loads only what it needs, and a first run compiles on two cores."""

import logging
import subprocess
import sys
from pathlib import Path

import pytest

from yard_lab import compiling

ROOT = Path(__file__).parents[2]
IMPORTS = """
import sys
from yard_lab.cli import main
try:
    main()
finally:
    print(*sorted({"gymnasium", "pandas", "plotly", "torch"} & {*sys.modules}), end=".")
"""


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize(("command", "option", "file"), [("plan", "-o", "plan.xlsx"), ("advise", "--report", "a.html")])
def test_planning_and_advising_import_no_heavy_library(tmp_path, command, option, file):
    printed = python("-c", IMPORTS, command, "example", "--agent", "greedy", option, tmp_path / file)
    assert printed.endswith(f"Wrote {tmp_path / file}\n.")


@pytest.mark.parametrize("imports", ["yard_env, gymnasium", "gymnasium, yard_env", "yard_env, gymnasium.spaces"])
def test_the_environments_are_registered_whichever_is_imported_first(imports):
    listed = python("-c", f"import {imports}; print(*(name for name in gymnasium.registry if 'Yard' in name))")
    assert listed.split() == ["HumpYard-v0", "HumpYard-v1"]


@pytest.mark.parametrize(("observes", "cores", "helped"), [(True, 2, True), (True, 1, False), (False, 2, False)])
def test_a_first_run_says_so_once_and_ends_its_second_process(monkeypatch, capsys, observes, cores, helped):
    monkeypatch.setattr(compiling, "local_cores", lambda: cores)
    log = logging.getLogger("yard_env.compiled")
    with compiling.watching():
        if observes:
            compiling.expect_observations()
        log.info("compiling one")
        log.info("compiling another")
        helper = log.handlers[-1].helper
    assert capsys.readouterr().err == f"{compiling.MESSAGE}\n"
    assert (helper is not None and helper.poll() is not None) == helped


@pytest.mark.parametrize(("preset", "flags"), [("small", ["untimetabled"]), ("timetabled-set2", [])])
def test_the_second_process_compiles_the_observation_that_the_simulator_needs(preset, flags):
    python("-m", "yard_lab.compiling", *flags)
    observing = """
import logging, sys
from yard_env import Simulator, load_scenario
simulator = Simulator(load_scenario(sys.argv[1]))
logging.basicConfig(stream=sys.stdout, level=logging.INFO)
print(len(simulator.observation(2)) > 0)
"""
    assert python("-c", observing, preset) == "True\n"
