"""What the single and the batched environment share: their spaces, and how an episode starts and ends."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np
from gymnasium import spaces

from yard_env.errors import InputError
from yard_env.limits import DAY
from yard_env.observation.layouts import LIMIT
from yard_env.observation.versions import observation_layout, observe_one
from yard_env.plan.records import Plan
from yard_env.scenario.model import Scenario
from yard_env.sim.clock import open_run
from yard_env.sim.packing import copy_state
from yard_env.sim.state import MAX_CANDIDATES, Lineup
from yard_env.simulator import Simulator
from yard_env.traffic.generator import Preset, split_seed
from yard_env.traffic.presets import presets

OneSource = str | Path | Scenario | Preset | Callable[[int], Scenario]
ScenarioSource = OneSource | Sequence[OneSource]
Shown = TypeVar("Shown", bound=Scenario | Preset)
DEFAULT_PRESET = "like-set5"
_MASKS = np.arange(MAX_CANDIDATES) < np.arange(MAX_CANDIDATES + 1).clip(1)[:, None]  # by the number of candidates


@dataclass(frozen=True)
class Replay:
    """An episode's scenario and actions, from which its plan can be made again. It is in the last `info`.

    Attributes:
        source: The scenario, or the preset that generated it.
        seed: The seed that the preset was given.
        actions: The actions that were carried out, one to a byte.
    """

    source: Scenario | Preset
    seed: int = 0
    actions: bytes = b""

    @property
    def scenario(self) -> Scenario:
        """The episode's yard and trains."""
        return self.source.generate(self.seed) if isinstance(self.source, Preset) else self.source

    def plan(self) -> Plan:
        """The plan that the episode's actions made."""
        return self._run().plan()

    def _run(self, version: int | None = None) -> Simulator:
        simulator = Simulator(self.scenario, observation_version=version)
        for action in self.actions:
            simulator.step(action)
        return simulator


class Sources:
    """Where episodes come from. A preset or a function gives new traffic each time, always from the training seeds."""

    def __init__(self, given: ScenarioSource, version: int) -> None:
        listed = given if isinstance(given, Sequence) and not isinstance(given, str) else [given]
        if not listed:
            raise ValueError("scenario is an empty list")
        self._version, self._sources = version, [_loaded(source, version) for source in listed]

    def draw(self, rng: np.random.Generator) -> Replay:
        """The next episode, with no actions yet."""
        source = self._sources[rng.integers(len(self._sources)) if len(self._sources) > 1 else 0]
        if isinstance(source, Scenario):
            return Replay(source)
        seed = training_seed(rng)
        return Replay(source, seed) if isinstance(source, Preset) else Replay(_shown(source(seed), self._version))


def training_seed(rng: np.random.Generator) -> int:
    return split_seed("train", int(rng.integers(2**31)))


def _loaded(source: OneSource, version: int) -> Scenario | Preset | Callable[[int], Scenario]:
    if isinstance(source, str) and source in presets():
        source = presets()[source]
    if isinstance(source, str | Path):
        from yard_env.inputs.loading import load_scenario

        source = load_scenario(source)
    if isinstance(source, Scenario | Preset):
        return _shown(source, version)
    if not callable(source):
        raise TypeError(
            f"scenario must be a path, a preset, a Scenario, a function of a seed or a list of them, not {source!r}"
        )
    return source


def _shown(scenario: Shown, version: int) -> Shown:
    """Refuse what this version of the observation cannot show."""
    if version == 1 and (scenario.departures or scenario.closures):
        raise InputError(
            f"{scenario.name}: has {'a timetable' if scenario.departures else 'closures'}, which HumpYard-v0 and its "
            "observation version 1 cannot show; use HumpYard-v1, or observation_version=2"
        )
    return scenario


def observation_space(version: int) -> spaces.Box:
    return spaces.Box(-LIMIT, LIMIT, (observation_layout(version).size,), np.float32)


def action_space() -> spaces.Discrete:
    return spaces.Discrete(MAX_CANDIDATES)


def action_masks(n_candidates: np.ndarray | int) -> np.ndarray:
    """Shape (..., MAX_CANDIDATES). Action 0 is always legal: a run with no decision in it still takes one step."""
    return _MASKS.take(n_candidates, 0)


def ends_by_truncation(version: int) -> bool:
    """Whether the window's end is a time limit. In `HumpYard-v0` it terminates the episode."""
    return version > 1


def observe_past_the_end(states: np.ndarray, lineup: Lineup, scratch: np.ndarray, flat: np.ndarray) -> int:
    """Show in `flat` the decision that a finished run would face next, and give the number of its candidates.

    A critic bootstraps from this. It could not from the finished state, which is unlike all that it is trained on.
    """
    going_on = copy_state(states)
    going_on["yard"]["window_end"] += DAY
    open_run(going_on, lineup)
    going_on["yard"]["window_end"] += DAY  # out of the observation's sight
    observe_one(going_on, lineup, scratch, flat)
    return int(going_on["n_candidates"][0])
