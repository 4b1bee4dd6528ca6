"""The world: scenarios, the simulator, the Gymnasium environments and plans.

Importing the package registers `HumpYard-v0` and `-v1`. The names below are the public API, and load on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from yard_env import _moved, _registration

if TYPE_CHECKING:
    from yard_env.envs.single import HumpYardEnv as HumpYardEnv
    from yard_env.errors import InputError as InputError
    from yard_env.inputs.loading import load_scenario as load_scenario
    from yard_env.observation.versions import observation_layout as observation_layout
    from yard_env.observation.versions import split_observation as split_observation
    from yard_env.plan.checker import check as check
    from yard_env.plan.records import Plan as Plan
    from yard_env.plan.score import score as score
    from yard_env.plan.writer import write_plan as write_plan
    from yard_env.scenario.model import Scenario as Scenario
    from yard_env.scenario.model import Stock as Stock
    from yard_env.scenario.model import Train as Train
    from yard_env.scenario.model import Yard as Yard
    from yard_env.scenario.operations import Closure as Closure
    from yard_env.scenario.operations import Departure as Departure
    from yard_env.scenario.snapshot import Memory as Memory
    from yard_env.scenario.snapshot import OutboundTrain as OutboundTrain
    from yard_env.scenario.snapshot import ReceivedTrain as ReceivedTrain
    from yard_env.scenario.snapshot import RunningPull as RunningPull
    from yard_env.scenario.snapshot import Snapshot as Snapshot
    from yard_env.scenario.snapshot import StandingCut as StandingCut
    from yard_env.simulator import Decision as Decision
    from yard_env.simulator import Simulator as Simulator
    from yard_env.traffic.noise import Noise as Noise

_HOMES = {
    "HumpYardEnv": "envs.single",
    "InputError": "errors",
    "split_observation": "observation.versions",
    "observation_layout": "observation.versions",
    "check": "plan.checker",
    "Plan": "plan.records",
    "score": "plan.score",
    "write_plan": "plan.writer",
    "load_scenario": "inputs.loading",
    **dict.fromkeys(("Scenario", "Stock", "Train", "Yard"), "scenario.model"),
    **dict.fromkeys(("Closure", "Departure"), "scenario.operations"),
    **dict.fromkeys(("Snapshot", "ReceivedTrain", "StandingCut"), "scenario.snapshot"),
    **dict.fromkeys(("OutboundTrain", "RunningPull", "Memory"), "scenario.snapshot"),
    "Noise": "traffic.noise",
    **dict.fromkeys(("Decision", "Simulator"), "simulator"),
}
__all__ = [*_HOMES]

_moved.install()
_registration.install()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
