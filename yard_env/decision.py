"""What a dispatcher is shown: one decision and its candidates."""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from yard_env.errors import InputError
from yard_env.observation.layouts import DECISIONS
from yard_env.sim.state import ASSIGN, MAX_CANDIDATES, NONE, PULL

if TYPE_CHECKING:
    from yard_env.simulator import Simulator


class UnseenTimetableError(InputError):
    """A dispatcher asked for observation version 1 in a yard with a timetable."""


class Candidate(NamedTuple):
    """One legal choice.

    Attributes:
        hold: Whether this is the choice to wait. A hold has no train, cars or tracks.
        train: The name of the inbound train, or of the timetabled run that a pull is for. Another pull has none.
        cars: The number of cars of each block that it moves.
        tracks: The receiving track (admit, hump) or the classification tracks (assign, pull), numbered from 1.
        minutes: The length of the hump job or the pull.
    """

    hold: bool
    train: str | None
    cars: dict[str, int]
    tracks: tuple[int, ...]
    minutes: int

    @property
    def size(self) -> int:
        """The number of cars that it moves."""
        return sum(self.cars.values())


class Decision:
    """A moment at which the dispatcher must choose. It goes on showing that moment after the simulator has moved on.

    Args:
        simulator: A run that is not finished. `Simulator.decision` is the usual way to get one.
    """

    def __init__(self, simulator: "Simulator") -> None:
        self._look_at(simulator)
        simulator._remember(self)

    def __len__(self) -> int:
        """The number of candidates."""
        return int(self.state["n_candidates"])

    @property
    def kind(self) -> str:
        """One of "admit", "hump", "assign" and "pull"."""
        return DECISIONS[self.state["decision"]]

    @property
    def now(self) -> int:
        """The time, in minutes from day 1, 00:00."""
        return self._simulator.now

    @cached_property
    def candidates(self) -> list[Candidate]:
        """The legal choices. A dispatcher answers with an index into this list."""
        return [self._describe(c) for c in self.state["candidates"][: len(self)]]

    @property
    def action_mask(self) -> np.ndarray:
        """For each of the 32 actions, 1 if it is legal and 0 if not, as int8."""
        return (np.arange(MAX_CANDIDATES) < len(self)).astype(np.int8)

    @cached_property
    def observation(self) -> np.ndarray:
        """What the environment would show, in the simulator's observation version."""
        return self._simulator.observation()

    def observe(self, version: int) -> np.ndarray:
        """The observation in a version of your choice.

        Args:
            version: 1, as in `HumpYard-v0`, or 2, as in `HumpYard-v1`.

        Raises:
            InputError: Version 1 is asked for in a yard with a timetable, which it cannot show.
        """
        return self._simulator.observation(version)

    def __reduce__(self) -> tuple[type, tuple["Simulator"]]:
        return Decision, (self._simulator,)

    def _look_at(self, simulator: "Simulator") -> None:
        self._simulator, self.state = simulator, simulator.state
        self.states, self.lineup, self.scratch = simulator.states, simulator.lineup, simulator._scratch  # for kernels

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
            run = None if c["run"] == NONE else scenario.runs[c["run"]].name
            return Candidate(False, run, cars, tuple(track + 1 for track in tracks), int(c["minutes"]))
        train = scenario.trains[c["train"]]
        cars = dict(train.cars)
        if s["decision"] == ASSIGN:
            cars = {scenario.blocks[s["job"]["cuts"]["block"][s["job"]["cursor"]]]: int(c["cars"])}
        return Candidate(False, train.name, cars, (int(c["track"]) + 1,), int(c["minutes"]))
