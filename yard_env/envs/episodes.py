"""What the single and the batched environment share: their spaces and where their scenarios come from."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
from gymnasium import spaces

from yard_env.errors import InputError
from yard_env.observation.layouts import LIMIT
from yard_env.observation.versions import observation_layout
from yard_env.scenario.model import Scenario
from yard_env.sim.state import MAX_CANDIDATES
from yard_env.traffic.generator import Preset, split_seed
from yard_env.traffic.presets import presets

ScenarioSource = str | Path | Scenario | Preset | Callable[[int], Scenario]
Shown = TypeVar("Shown", bound=Scenario | Preset)
DEFAULT_PRESET = "like-set5"


def observation_space(version: int) -> spaces.Box:
    return spaces.Box(-LIMIT, LIMIT, (observation_layout(version).size,), np.float32)


def action_space() -> spaces.Discrete:
    return spaces.Discrete(MAX_CANDIDATES)


def scenario_drawer(source: ScenarioSource, version: int) -> Callable[[np.random.Generator], Scenario]:
    """A preset or a function of a seed gives a new scenario each episode, always from the training seeds."""
    if isinstance(source, str) and source in presets():
        source = presets()[source]
    if isinstance(source, str | Path):
        from yard_env.inputs.loading import load_scenario

        source = load_scenario(source)
    if isinstance(source, Scenario | Preset):
        _shown(source, version)
    if isinstance(source, Scenario):
        return lambda _: source
    generate = source.generate if isinstance(source, Preset) else source
    if not callable(generate):
        raise TypeError(f"scenario must be a path, a preset, a Scenario or a function of a seed, not {source!r}")
    return lambda rng: _shown(generate(training_seed(rng)), version)


def _shown(scenario: Shown, version: int) -> Shown:
    """Refuse what this version of the observation cannot show."""
    if version == 1 and (scenario.departures or scenario.closures):
        raise InputError(
            f"{scenario.name}: has {'a timetable' if scenario.departures else 'closures'}, which HumpYard-v0 and its "
            "observation version 1 cannot show; use HumpYard-v1, or observation_version=2"
        )
    return scenario


def training_seed(rng: np.random.Generator) -> int:
    return split_seed("train", int(rng.integers(2**31)))


def action_masks(n_candidates: np.ndarray | int) -> np.ndarray:
    """Shape (..., MAX_CANDIDATES). Action 0 is always legal: a run with no decision in it still takes one step."""
    return np.arange(MAX_CANDIDATES) < np.maximum(n_candidates, 1)[..., None]
