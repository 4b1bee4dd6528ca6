"""The simulator as Python sees it. It needs neither Gymnasium nor torch."""

import operator
import weakref

import numpy as np

from yard_env.decision import Candidate as Candidate
from yard_env.decision import Decision as Decision
from yard_env.decision import UnseenTimetableError
from yard_env.observation.versions import new_scratch, observation_layout, observe_one, observe_untimetabled
from yard_env.plan.cutting import cut_plan, require_inside
from yard_env.plan.records import Plan
from yard_env.scenario.model import Scenario
from yard_env.scenario.snapshot import Memory
from yard_env.sim.clock import OPEN, replay, replay_untimetabled
from yard_env.sim.journal import blank_journal, read_journal
from yard_env.sim.packing import copy_state, pack
from yard_env.sim.resuming import memory_of
from yard_env.sim.state import FINISHED, MAX_CANDIDATES

_ONE_ACTION = list(np.arange(MAX_CANDIDATES, dtype=np.int64)[:, None])


def mean_wait_of(state: np.void) -> float:
    return int(state["car_minutes"]) / max(1, int(state["scored"] + state["waiting"]))


class Simulator:
    """One run of a scenario. It stands at a decision until `step` is told which candidate to carry out.

    `states`, `state`, `lineup`, `actions` and `history` are for the project's own use, and may change between releases.

    Args:
        scenario: The yard and its trains.
        observation_version: The version that `observation` gives unless it is asked for another. The default is 1,
            or 2 for a scenario with a timetable or closures.
    """

    def __init__(self, scenario: Scenario, *, observation_version: int | None = None) -> None:
        if observation_version is None:
            observation_version = 2 if scenario.departures or scenario.closures else 1
        self.scenario, self._layout = scenario, observation_layout(observation_version)
        self._opening, self.lineup = pack(scenario)
        self._scratch = new_scratch()
        self._replay = replay if scenario.departures else replay_untimetabled
        self._observe = observe_one if scenario.departures else observe_untimetabled
        self.actions = [OPEN]
        self._take_state(self._opening)
        self._replay(self.states, self.lineup, np.array(self.actions, np.int64))

    @property
    def now(self) -> int:
        """The time, in minutes from day 1, 00:00."""
        return int(self.state["now"])

    @property
    def finished(self) -> bool:
        """Whether the clock has reached the window's end."""
        return bool(self.state["decision"] == FINISHED)

    @property
    def car_minutes(self) -> int:
        """The score so far."""
        return int(self.state["car_minutes"])

    @property
    def mean_wait(self) -> float:
        """The mean wait so far, in minutes per car."""
        return mean_wait_of(self.state)

    @property
    def decision(self) -> Decision:
        """The decision that the run stands at."""
        if self.finished:
            raise RuntimeError("the run is finished: there is no decision to make")
        return Decision(self)

    def step(self, action: int) -> None:
        """Carry out one candidate, and run on to the next decision. A refused action changes nothing.

        Args:
            action: An index into `decision.candidates`.

        Raises:
            TypeError: The action is not a whole number.
            ValueError: There is no such candidate.
        """
        action = operator.index(action)
        if not 0 <= action < self.state["n_candidates"]:
            raise ValueError(f"action {action} is not one of the {self.state['n_candidates']} candidates")
        self._leave_decisions_behind()
        self.actions.append(action)
        self._replay(self.states, self.lineup, _ONE_ACTION[action])

    def observation(self, version: int | None = None) -> np.ndarray:
        """What the environment would show now, as a flat array.

        Args:
            version: The observation version. The default is the one that the simulator was made with.

        Raises:
            InputError: Version 1 is asked for a scenario with a timetable, which it cannot show.
        """
        layout = self._layout if version is None else observation_layout(version)
        if layout.version == 1 and self.scenario.departures:
            raise UnseenTimetableError(
                f"{self.scenario.name}: has a timetable, which observation version 1 cannot show; "
                "use a dispatcher that observes version 2, or the rule `cutoff`"
            )
        flat = np.empty(layout.size, np.float32)
        self._observe(self.states, self.lineup, self._scratch, flat)
        return flat

    def copy(self) -> "Simulator":
        """A run that goes on from here, apart from this one."""
        twin = object.__new__(Simulator)
        vars(twin).update(vars(self))
        twin.actions, twin._scratch = self.actions.copy(), new_scratch()
        twin._take_state(self.states)
        return twin

    def plan(self) -> Plan:
        """The finished run's plan, recorded by running its actions again."""
        if not self.finished:
            raise RuntimeError(f"the run stands at minute {self.now}: there is a plan only when it is finished")
        states, lineup = copy_state(self._opening), self.lineup._replace(journal=blank_journal(self.scenario))
        self._replay(states, lineup, np.array(self.actions, np.int64))
        return read_journal(self.scenario, lineup.journal[: states[0]["n_entries"]], states[0])

    def snapshot(self, minute: int | None = None) -> Scenario:
        """The rest of the run, as a scenario that opens with the yard as it stands. It goes on exactly as this one.

        Args:
            minute: An earlier minute of the run, from day 1, 00:00. The snapshot is then taken before that minute's
                first decision. The default is the decision that the run stands at.

        Raises:
            InputError: The minute is outside the run. A finished run has no snapshot of its end.
            ValueError: The run has not reached that minute.
        """
        plan, memory = self.history(minute)
        return cut_plan(self.scenario, plan, self.now if minute is None else minute, memory, so_far=True)

    def history(self, minute: int | None = None) -> tuple[Plan, Memory]:
        """What has been done, and what the dispatcher has in mind, at the moment that `snapshot` takes.

        Args:
            minute: As for `snapshot`.
        """
        now = self.now if minute is None else operator.index(minute)
        require_inside(self.scenario, now)
        if now > self.now:
            raise ValueError(f"the run stands at minute {self.now}, and has not reached minute {now}")
        states, lineup = copy_state(self._opening), self.lineup._replace(journal=blank_journal(self.scenario))
        s = states[0]
        s["stop_at"] = now + 1
        actions = np.array(self.actions, np.int64)
        for some in [actions] if minute is None else actions[:, None]:
            self._replay(states, lineup, some)
            if s["now"] == now or s["n_candidates"] == 0:
                break
        return read_journal(self.scenario, lineup.journal[: s["n_entries"]], s), memory_of(s, self.scenario, now)

    def __getstate__(self) -> tuple[Scenario, list[int], int]:
        return self.scenario, self.actions, self._layout.version

    def __setstate__(self, saved: tuple) -> None:
        Simulator.__init__(self, saved[0], observation_version=saved[2] if saved[2:] else 1)
        for action in saved[1][1:]:
            self.step(action)

    def _take_state(self, states: np.ndarray) -> None:
        self.states = copy_state(states)  # (1,)
        self.state = self.states[0]
        self._shown: list[weakref.ref[Decision]] = []

    def _remember(self, decision: Decision) -> None:
        self._shown.append(weakref.ref(decision))

    def _leave_decisions_behind(self) -> None:
        """Give a copy of the run to the decisions that someone has kept. Mostly there are none."""
        for shown in self._shown:
            if (decision := shown()) is not None:
                decision._look_at(self.copy())
        self._shown.clear()
