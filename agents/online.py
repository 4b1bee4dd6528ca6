"""Online dispatchers: finding one by name, and running one."""

import re
import zipfile
from collections.abc import Callable
from pathlib import Path

from agents import rules
from agents.cutoff import cutoff
from agents.lookahead import DEFAULT_EFFORT, LookAhead
from agents.ppo.checkpoint import SHIPPED
from agents.ppo.dispatcher import PPODispatcher
from agents.shipped import CHECKPOINTS
from agents.tuned import IndexRule
from agents.users_code import load_function
from yard_env.errors import InputError
from yard_env.plan.records import Plan
from yard_env.scenario.model import Scenario
from yard_env.simulator import Decision, Simulator

Dispatcher = Callable[[Decision], int]  # gives the index of the chosen candidate
RULES = ("fifo", "greedy", "cutoff", "tuned")  # the baselines
ONLINE = ("random", *RULES, "ppo", "lookahead")

_SHIPPED = {"ppo": SHIPPED, "ppo-v1": CHECKPOINTS / "ppo-v1.safetensors", "tuned": CHECKPOINTS / "tuned.toml"}


def load_dispatcher(agent: str | Path | Dispatcher, seed: int = 0) -> Dispatcher:
    """Find a dispatcher by name.

    Args:
        agent: A name in `ONLINE`, a checkpoint or a run's folder, a file of index weights, `file.py:function`,
            or a dispatcher, which is given back as it is. `lookahead@EFFORT:CHECKPOINT` sets the look-ahead's effort
            and its policy; either part may be left out. `sb3:FILE.zip` is a model that Stable-Baselines3 has
            saved. It is unpickled, which can run any code, so give only a file that you trust.
        seed: The seed of `random`. The others do not use it.

    Raises:
        InputError: There is no such dispatcher, or its file cannot be read.
    """
    if callable(agent):
        return agent
    if named := re.fullmatch(r"lookahead(?:@(\d+))?(?::(.+))?", str(agent)):
        if not isinstance(policy := load_dispatcher(named[2] or "ppo"), PPODispatcher):
            raise InputError(f"{agent}: the look-ahead is guided by a checkpoint from `yard train`, or by ppo")
        return LookAhead(policy, int(named[1] or DEFAULT_EFFORT))
    if isinstance(agent, str) and agent.startswith("sb3:"):
        from agents.sb3 import SavedModel  # late, because it loads torch

        return SavedModel(agent.removeprefix("sb3:"))
    if agent == "cutoff":
        return cutoff
    if agent in ("random", "fifo", "greedy"):
        return rules.at_random(seed) if agent == "random" else getattr(rules, str(agent))
    path = _SHIPPED.get(str(agent), Path(agent))
    if path.is_dir() and (path / "best.safetensors").is_file():
        path /= "best.safetensors"
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        raise InputError(
            f"{agent}: if this is a Stable-Baselines3 model, give it as sb3:{agent}. That unpickles it, which can run "
            "any code, so do it only with a file that you trust"
        )
    if path.is_file():
        return IndexRule.load(path) if path.suffix == ".toml" else PPODispatcher.load(path)
    if ":" in path.name:
        return load_function(*str(agent).rsplit(":", 1))
    raise InputError(
        f"{agent}: no such dispatcher; give one of {', '.join(ONLINE)}, a checkpoint, sb3:model.zip or file.py:function"
    )


def simulate(scenario: Scenario, dispatcher: Dispatcher) -> Simulator:
    """The finished run."""
    simulator = Simulator(scenario)
    while not simulator.finished:
        simulator.step(dispatcher(Decision(simulator)))
    return simulator


def dispatch(scenario: Scenario, agent: str | Path | Dispatcher = "ppo", seed: int = 0) -> Plan:
    """Run a dispatcher through a whole scenario, and give the plan that it makes.

    Args:
        scenario: The yard and its trains.
        agent: Whatever `load_dispatcher` takes.
        seed: The seed of `random`. The others do not use it.
    """
    return simulate(scenario, load_dispatcher(agent, seed)).plan()
