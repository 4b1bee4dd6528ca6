"""The simulator as Python sees it. It needs neither Gymnasium nor torch."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from yard_env.observation.layout import DECISIONS, SIZE
from yard_env.observation.observe import observe_one
from yard_env.observation.outlook import OUTLOOK
from yard_env.plan.records import Plan
from yard_env.scenario.model import Scenario
from yard_env.sim.clock import OPEN, open_run, replay
from yard_env.sim.journal import blank_journal, read_journal
from yard_env.sim.packing import copy_state, pack
from yard_env.sim.state import ASSIGN, FINISHED, MAX_CANDIDATES, PULL

_ONE_ACTION = list(np.arange(MAX_CANDIDATES, dtype=np.int64)[:, None])


class Candidate(NamedTuple):
    """One legal choice. A hold has no train, cars or tracks."""

    hold: bool
    train: str | None  # the inbound train; None for a pull
    cars: dict[str, int]  # by block
    tracks: tuple[int, ...]  # from 1: the receiving track (admit, hump) or classification tracks (assign, pull)
    minutes: int  # of the hump or pull job

    @property
    def size(self) -> int:
        return sum(self.cars.values())


class Decision:
    """What a dispatcher is shown. It is valid until the simulator moves on."""

    def __init__(self, simulator: "Simulator") -> None:
        self._simulator = simulator
        self.state = simulator.state

    def __len__(self) -> int:
        """The number of candidates."""
        return int(self.state["n_candidates"])

    @property
    def kind(self) -> str:
        """One of "admit", "hump", "assign" and "pull"."""
        return DECISIONS[self.state["decision"]]

    @property
    def now(self) -> int:
        return self._simulator.now

    @cached_property
    def candidates(self) -> list[Candidate]:
        return [self._describe(c) for c in self.state["candidates"][: len(self)]]

    @cached_property
    def observation(self) -> np.ndarray:
        return self._simulator.observation()

    def _describe(self, c: np.void) -> Candidate:
        s, scenario = self.state, self._simulator.scenario
        if c["hold"]:
            return Candidate(True, None, {}, (), 0)
        if s["decision"] == PULL:
            tracks, wanted = c["tracks"][: c["n_tracks"]].tolist(), int(c["cars"])
            cars: dict[str, int] = {}
            for track in s["bowl"][tracks]:
                block, taken = scenario.blocks[track["block"]], min(int(track["cars"]), wanted)
                cars[block] = cars.get(block, 0) + taken
                wanted -= taken
            return Candidate(False, None, cars, tuple(track + 1 for track in tracks), int(c["minutes"]))
        train = scenario.trains[c["train"]]
        cars = dict(train.cars)
        if s["decision"] == ASSIGN:
            cars = {scenario.blocks[s["job"]["cuts"]["block"][s["job"]["cursor"]]]: int(c["cars"])}
        return Candidate(False, train.name, cars, (int(c["track"]) + 1,), int(c["minutes"]))


class Simulator:
    """One run of a scenario. It stands at a decision until `step` is told which candidate to carry out.

    `states`, `state`, `line` and `actions` are for the project's own kernels, and may change between releases.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._opening, self.line = pack(scenario)
        self._outlook = np.zeros(1, OUTLOOK)
        self.actions = [OPEN]
        self._take_state(self._opening)
        open_run(self.states, self.line)

    @property
    def now(self) -> int:
        return int(self.state["now"])

    @property
    def finished(self) -> bool:
        return bool(self.state["decision"] == FINISHED)

    @property
    def car_minutes(self) -> int:
        """The score so far."""
        return int(self.state["car_minutes"])

    @property
    def mean_wait(self) -> float:
        """Minutes a car, so far."""
        return self.car_minutes / max(1, int(self.state["scored"] + self.state["waiting"]))

    @property
    def decision(self) -> Decision:
        if self.finished:
            raise RuntimeError("the run is finished: there is no decision to make")
        return Decision(self)

    def step(self, action: int) -> None:
        if not 0 <= action < self.state["n_candidates"]:
            raise ValueError(f"action {action} is not one of the {self.state['n_candidates']} candidates")
        self.actions.append(int(action))
        replay(self.states, self.line, _ONE_ACTION[action])

    def observation(self) -> np.ndarray:
        flat = np.empty(SIZE, np.float32)
        observe_one(self.states, self.line, self._outlook, flat)
        return flat

    def copy(self) -> "Simulator":
        """A run that goes on from here, apart from this one."""
        twin = object.__new__(Simulator)
        vars(twin).update(vars(self))
        twin.actions, twin._outlook = self.actions.copy(), np.zeros(1, OUTLOOK)
        twin._take_state(self.states)
        return twin

    def plan(self) -> Plan:
        """The finished run's plan, recorded by running its actions again."""
        if not self.finished:
            raise RuntimeError(f"the run stands at minute {self.now}: there is a plan only when it is finished")
        states, line = copy_state(self._opening), self.line._replace(journal=blank_journal(self.scenario))
        replay(states, line, np.array(self.actions, np.int64))
        return read_journal(self.scenario, line.journal[: states[0]["n_entries"]])

    def __getstate__(self) -> tuple[Scenario, list[int]]:
        return self.scenario, self.actions

    def __setstate__(self, saved: tuple[Scenario, list[int]]) -> None:
        Simulator.__init__(self, saved[0])
        for action in saved[1][1:]:
            self.step(action)

    def _take_state(self, states: np.ndarray) -> None:
        self.states = copy_state(states)  # (1,)
        self.state = self.states[0]
