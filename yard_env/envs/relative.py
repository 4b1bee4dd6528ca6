"""The relative reward: car-minutes less a reference that no action can change, in units that suit a learner.

Arrivals cause nearly all of the variance of the plain reward, and the reference follows the same arrivals.
"""

import numpy as np

from yard_env.compiled import kernel
from yard_env.envs.batch import Steps, YardBatch, lineup_of, put_row
from yard_env.envs.episodes import Replay, ScenarioSource
from yard_env.observation.versions import new_scratch
from yard_env.reference.first_trains import first_train_wait, foreseen_wait
from yard_env.reference.usual import UsualWait, usual_wait
from yard_env.sim.state import Lineup, record
from yard_env.simulator import Simulator

USUAL_SCALE = 5000  # car-minutes in one unit of reward, in a yard where `_USUAL_LEVEL` cars wait
_USUAL_LEVEL = 350
_TIMETABLE_SCALE = 1.5  # a missed connection costs more than any one choice without a timetable

ACCOUNT = record(
    scale=np.float64,  # car-minutes in one unit of reward
    paid=np.float64,  # the reference's car-minutes that rewards have included
)


@kernel
def _settle(
    states: np.ndarray,
    lineups: Lineup,
    scratch: np.ndarray,
    references: np.ndarray,
    accounts: np.ndarray,
    rewards: np.ndarray,
) -> None:
    for i in range(len(states)):
        s, account = states[i], accounts[i]
        allowed = references[i, s.now] - foreseen_wait(s, lineup_of(lineups, i), scratch[0].connections)
        rewards[i] = (rewards[i] + allowed - account.paid) / account.scale
        account.paid = allowed


class Ledger:
    """The reference of each of several yards, and how much of it their rewards have included."""

    def __init__(self, size: int) -> None:
        self.accounts = np.zeros(size, ACCOUNT)
        self._references = np.zeros((size, 0))  # car-minutes up to each minute
        self._scratch = new_scratch()

    def open(self, i: int, simulator: Simulator) -> UsualWait:
        """Start yard `i`'s account, for a run that stands at its first decision."""
        usual, account = usual_wait(simulator), self.accounts[i]
        waiting = usual.queue.astype(np.float32) + usual.smooth.astype(np.float32)
        level, reference = np.mean(waiting[simulator.scenario.opens :]), usual.car_minutes
        account["scale"] = USUAL_SCALE * (np.maximum(level, 20) / _USUAL_LEVEL) ** 0.75  # a percent counts alike
        account["paid"] = 0
        if simulator.scenario.departures:
            reference = first_train_wait(simulator)
            foreseen = foreseen_wait(simulator.state, simulator.lineup, self._scratch[0]["connections"])
            account["paid"] = reference[simulator.now] - foreseen - simulator.car_minutes
            account["scale"] *= _TIMETABLE_SCALE
        self._references = put_row(self._references, i, reference)
        return usual

    def settle(self, states: np.ndarray, lineups: Lineup, rewards: np.ndarray) -> None:
        """Turn the plain rewards of the step just taken into relative ones, in place. All have a row for each yard."""
        _settle(states, lineups, self._scratch, self._references, self.accounts, rewards)


class RelativeBatch(YardBatch):
    def __init__(self, size: int, scenario: ScenarioSource, strict: bool = False, version: int = 1) -> None:
        super().__init__(size, scenario, strict, version)
        self.ledger = Ledger(size)

    def step(self, actions: np.ndarray) -> Steps:
        out = super().step(actions)
        self.ledger.settle(self.states, self.lineups, out.rewards)
        return out

    def _open(self, i: int, drawn: Replay) -> tuple[np.ndarray, Lineup]:
        simulator = Simulator(drawn.scenario)
        self._take_reference(i, simulator)
        return simulator.states, simulator.lineup

    def _take_reference(self, i: int, simulator: Simulator) -> UsualWait:
        return self.ledger.open(i, simulator)
