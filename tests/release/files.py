"""What is read from the released files, as plain data."""

import csv
import pickle

import openpyxl

from tests.release.pinned import FIXTURES, digest, scenario_digests
from tests.release.plans import judged
from yard_env import load_scenario
from yard_env.network import read_network, simulate
from yard_env.plan.reader import read_plan


def unpickled(name):
    return pickle.loads((FIXTURES / f"pickles/{name}.pickle").read_bytes())


def cells(path):
    """The rows of each sheet of a workbook, or of each file in a CSV folder."""
    if path.is_dir():
        return {file.name: [*csv.reader(file.read_text(encoding="utf-8").splitlines())] for file in path.iterdir()}
    return {sheet.title: [*sheet.values] for sheet in openpyxl.load_workbook(path)}


def _scenario(name, yard=None):
    return scenario_digests(load_scenario(FIXTURES / name, yard=yard and FIXTURES / yard))


def _plan(scenario_name, plan_name, **settings):
    scenario = load_scenario(FIXTURES / scenario_name, settings=settings)
    plan, disagreements = read_plan(scenario, FIXTURES / plan_name)
    return judged(scenario, plan) | {"disagreements": len(disagreements)}


def _network(name):
    return dict(simulate(read_network(FIXTURES / name)).measures)


def _simulator():
    """It was pickled in the middle of its run."""
    simulator = unpickled("simulator")
    stood = {"now": simulator.now, "car_minutes": simulator.car_minutes, "kind": simulator.decision.kind}
    stood["candidates"] = digest(simulator.decision.candidates)
    while not simulator.finished:
        simulator.step(0)
    return stood | judged(simulator.scenario, simulator.plan())


READINGS = {
    "train list and yard file": lambda: _scenario("examples/trains.csv", "examples/yard.toml"),
    "scenario workbook": lambda: _scenario("scenario.xlsx"),
    "scenario folder": lambda: _scenario("scenario"),
    "plan workbook": lambda: _plan("scenario.xlsx", "plan.xlsx"),
    "plan folder": lambda: _plan("scenario", "plan"),
    "plan under stricter rules": lambda: _plan("scenario.xlsx", "plan.xlsx", inspection=40, max_train=30),
    "network folder": lambda: _network("network"),
    "network workbook": lambda: _network("network.xlsx"),
    "pickled scenario": lambda: scenario_digests(unpickled("noisy_scenario")),
    "pickled noise": lambda: scenario_digests(unpickled("noise").disturb(unpickled("scenario"), seed=1)),
    "pickled plan": lambda: judged(unpickled("scenario"), unpickled("plan")),
    "pickled simulator": _simulator,
}
