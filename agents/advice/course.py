"""One way through the shift, with the decisions that were made on it."""

from typing import NamedTuple

from agents.online import Dispatcher
from yard_env.plan.records import Plan
from yard_env.scenario.model import Scenario
from yard_env.simulator import Simulator


class Step(NamedTuple):
    """A decision and the candidate that was taken."""

    minute: int
    kind: str
    action: int


class Course:
    """A run under a dispatcher, which goes on as far as it is asked to."""

    def __init__(self, scenario: Scenario, dispatcher: Dispatcher) -> None:
        self.simulator, self.dispatcher = Simulator(scenario), dispatcher
        self.steps: list[Step] = []

    def take(self, action: int) -> None:
        self.steps.append(Step(self.simulator.now, self.simulator.decision.kind, action))
        self.simulator.step(action)

    def is_before(self, minute: int) -> bool:
        return not self.simulator.finished and self.simulator.now < minute

    def run_to(self, minute: int) -> None:
        """Make every decision before a minute."""
        while self.is_before(minute):
            self.take(self.dispatcher(self.simulator.decision))

    @property
    def actions(self) -> list[int]:
        return [step.action for step in self.steps]


def after(simulator: Simulator, actions: list[int]) -> Simulator:
    """A copy of a run that has gone on by these actions."""
    simulator = simulator.copy()
    for action in actions:
        simulator.step(action)
    return simulator


def plan_so_far(simulator: Simulator) -> Plan:
    return simulator.plan() if simulator.finished else simulator.history()[0]
