"""Online dispatchers: finding one by name, and running one."""

from collections.abc import Callable
from pathlib import Path

from agents import rules
from yard_env.errors import InputError
from yard_env.plan.records import Plan
from yard_env.scenario.model import Scenario
from yard_env.sim.simulator import Decision, Simulator

Dispatcher = Callable[[Decision], int]  # gives the index of the chosen candidate
ONLINE = ("random", "fifo", "greedy")


def load_dispatcher(agent: str | Path | Dispatcher, seed: int = 0) -> Dispatcher:
    if callable(agent):
        return agent
    if agent in ONLINE:
        return rules.at_random(seed) if agent == "random" else getattr(rules, str(agent))
    raise InputError(f"{agent}: no such dispatcher")


def simulate(scenario: Scenario, dispatcher: Dispatcher) -> Simulator:
    """The finished run."""
    simulator = Simulator(scenario)
    while not simulator.finished:
        simulator.step(dispatcher(Decision(simulator)))
    return simulator


def dispatch(scenario: Scenario, agent: str | Path | Dispatcher = "ppo", seed: int = 0) -> Plan:
    """The plan that a dispatcher makes. Only `random` uses the seed."""
    return simulate(scenario, load_dispatcher(agent, seed)).plan()
