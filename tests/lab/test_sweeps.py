import json
import shutil
import subprocess
import sys
import time
from dataclasses import replace

import pandas as pd
import pytest

from agents.ppo.checkpoint import SHIPPED, read_checkpoint, write_checkpoint
from yard_env import Noise
from yard_env.errors import RunError
from yard_env.traffic.presets import presets
from yard_lab.study.capacity import Limit, crossing, load_text
from yard_lab.sweeps.cases import Agent, Case, Source, Trial
from yard_lab.sweeps.statistics import interval_text
from yard_lab.sweeps.sweeper import Sweeper
from yard_lab.sweeps.workers import Workers

SCENARIO = presets()["small"].generate(0, days=4)


def trials(agent="ppo", scenario=SCENARIO, count=4):
    source, loaded = Source(scenario), Agent.load(str(agent))
    return [Trial(Case(source, seed, noise=Noise.at_level(60)), loaded) for seed in range(count)]


@pytest.fixture
def ran(monkeypatch):
    """The seeds of the trials that were simulated."""
    seeds, run = [], Trial.run
    monkeypatch.setattr(Trial, "run", lambda trial: seeds.append(trial.case.seed) or run(trial))
    return seeds


def test_processes_give_the_same_results_as_one():
    assert Sweeper(None, Workers(2)).run(trials(), "").equals(Sweeper(None, Workers(1)).run(trials(), ""))


def test_a_sweep_resumes_and_mends_damaged_trials(tmp_path, ran):
    sweeper = Sweeper(tmp_path, Workers(1))
    first = sweeper.run(trials(count=3), "")
    (tmp_path / f"{trials()[1].key}.json").write_text('{"faults"')
    assert sweeper.run(trials(), "").iloc[:3].equals(first)
    assert ran == [0, 1, 2, 1, 3]


def test_a_changed_input_checkpoint_or_code_is_never_answered_from_old_trials(tmp_path, ran):
    sweeper, path = Sweeper(tmp_path / "cells", Workers(1)), shutil.copy(SHIPPED, tmp_path / "mine.safetensors")
    sweeper.run(trials(path, count=1), "")
    sweeper.run(trials(path, count=1), "")
    assert len(ran) == 1
    last = SCENARIO.trains[-1]
    sweeper.run(trials(path, replace(SCENARIO, trains=(*SCENARIO.trains[:-1], last._replace(due=last.due - 1))), 1), "")
    saved = read_checkpoint(path)
    write_checkpoint(path, {name: weights * 2 for name, weights in saved.weights.items()}, saved.card)
    sweeper.run(trials(path, count=1), "")
    assert len(ran) == 3
    with pytest.raises(RunError, match="another version"):
        sweeper.run([replace(trials(path)[0], code="older")], "")


def test_a_users_function_is_never_cached(tmp_path, ran):
    (tmp_path / "mine.py").write_text("first = lambda decision: 0")
    for _ in range(2):
        Sweeper(tmp_path / "cells").run(trials(f"{tmp_path}/mine.py:first", count=2), "")
    assert ran == [0, 1, 0, 1]


def test_a_limit_is_where_the_curve_last_rises_through_the_ceiling():
    table = pd.DataFrame({"load": [0.5, 1, 2, 3], "wait": [600, 300, 400, 800]})
    assert [crossing(table, "load", "wait", ceiling) for ceiling in (500, 100, 900)] == [
        (2.25, ""),
        (0.5, "under "),
        (3, "over "),
    ]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers on the loopback address, each in a folder of its own."""
    distributed = pytest.importorskip("distributed")
    processes, found = [], tmp_path / "scheduler.json"

    def start(program, *options):
        folder = tmp_path / f"machine{len(processes)}"
        folder.mkdir()
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", found, *options]
        processes.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        wait_for(lambda: found.exists() and found.read_text().endswith("}"))
        address = json.loads(found.read_text())["address"]
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny")
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_identical_results_though_a_worker_is_killed(tmp_path, cluster, yard, monkeypatch):
    address, workers = cluster
    checkpoint = shutil.copy(SHIPPED, tmp_path / "mine.safetensors")
    sweep = trials(checkpoint, count=40)
    checkpoint.unlink()  # workers must not need the client's files
    kept = []
    monkeypatch.setattr(
        "yard_lab.sweeps.sweeper.write_atomic", lambda *_: kept.append(1) or (len(kept) == 5 and workers[0].kill())
    )
    remote = Sweeper(tmp_path / "cells", Workers(scheduler=address)).run(sweep, "")
    assert workers[0].poll() is not None
    assert remote.equals(Sweeper(None, Workers(1)).run(sweep, ""))

    (tmp_path / "tiny.toml").write_text(
        "steps=256\nenvironments=8\nrollout_steps=32\ndays=3\nvalidation_seeds=1\nrandom_yards=0"
    )
    digests = []
    for name, where in (("there", ("--scheduler", address)), ("here", ("--workers", 1))):
        assert yard("train", "--config", tmp_path / "tiny.toml", "--seeds", 2, "--out", tmp_path / name, *where)[0] == 0
        digests.append([read_checkpoint(tmp_path / name / f"seed_{n}/last.safetensors").card["sha256"] for n in (0, 1)])
    assert digests[0] == digests[1]
    assert digests[0][0] != digests[0][1]


def test_a_difference_that_rounds_to_nothing_has_no_minus_sign():
    assert interval_text({"difference": -0.01, "low": -0.3, "high": -0.001}) == "+0.0 (-0.3 to +0.0)"
    today = load_text(presets()["small"].generate(0, 3), Limit(0.9999, ""))
    assert today == "1.00 times today's load (+0.0 trains and +0 cars a day)"
