"""Failures that are not the input's fault end with a message, status 3 and no traceback."""

import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from yard_env.errors import RunError
from yard_lab.sweeps.workers import Workers

ROOT = Path(__file__).parents[1]
YARD = ("-c", "from yard_lab.cli import main; main()")
FOREIGN = "raise SystemExit('the other module ran')"


def python(*arguments, folder, path):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, path))}
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)


def assert_explained(run, cause):
    assert (run.returncode, len(run.stderr.splitlines())) == (3, 1), run.stderr
    assert cause in run.stderr


def test_a_package_on_the_path_hides_ours(tmp_path):
    (tmp_path / "agents").mkdir()
    (tmp_path / "agents/__init__.py").write_text(FOREIGN)
    run = partial(python, "-P", *YARD, folder=tmp_path, path=[tmp_path, ROOT])
    assert_explained(run("plan", "example"), f"{tmp_path / 'agents/__init__.py'} hides")
    assert run("generate", "small", "-o", "input.xlsx").returncode == 0  # needs no dispatcher


@pytest.mark.parametrize("command", [("evaluate.py", "example"), ("-m", "train", "--out", "run")])
def test_a_module_in_the_working_folder_hides_ours(tmp_path, command):
    shutil.copy(ROOT / "evaluate.py", tmp_path)
    (tmp_path / "agents.py").write_text(FOREIGN)
    assert_explained(python(*command, folder=tmp_path, path=[ROOT]), "agents.py hides")


@pytest.mark.parametrize("uninstalled", [False, True])
def test_another_package_is_installed_over_ours(tmp_path, uninstalled):
    for package in ("agents", "yard_lab"):
        shutil.copytree(ROOT / package, tmp_path / package)
    (tmp_path / "agents/__init__.py").write_text(FOREIGN)
    if uninstalled:
        (tmp_path / "agents/__init__.py").unlink()
    (tmp_path / "yard_env").symlink_to(ROOT / "yard_env")
    no_checkout = "import os, sys; sys.path = [p for p in sys.path if not os.path.isfile(p + '/pyproject.toml')]"
    run = python("-c", f"{no_checkout}; {YARD[1]}", "plan", "example", folder=tmp_path, path=[tmp_path])
    assert_explained(run, "overwritten or removed")


def test_a_dead_worker_is_not_bad_input():
    with pytest.raises(RunError, match="a worker process died"):
        list(Workers(2).run(dict.fromkeys("ab", partial(os._exit, 1))))


@pytest.mark.parametrize(("failure", "said"), [(RunError("a worker died"), "a worker died"), (MemoryError(), "memory")])
def test_the_command_reports_a_failure(yard, monkeypatch, failure, said):
    def fail(*_, **__):
        raise failure

    monkeypatch.setattr("yard_env.bounds.explain_bound", fail)
    status, out, err = yard("bound", "example")
    assert (status, out) == (3, "")
    assert err.startswith("error: ") and said in err
