"""The Gymnasium environment."""

from dataclasses import replace
from typing import Any

import gymnasium
import numpy as np

from yard_env.envs import episodes
from yard_env.envs.render import draw_yard, write_yard
from yard_env.observation.versions import new_scratch
from yard_env.plan.records import Plan
from yard_env.scenario.model import Scenario
from yard_env.simulator import Decision, Simulator


class HumpYardEnv(gymnasium.Env[np.ndarray, Any]):
    """A hump yard that stops at each decision. The action picks a candidate; the reward is negative car-minutes.

    Args:
        scenario: A preset's name, a path, "example", a `Scenario`, or a function from a seed to a `Scenario`.
            A preset or a function gives new traffic in each episode. From a list of these, each episode draws one.
        strict: Whether an illegal action raises. Otherwise it is carried out as action 0 and flagged in `info`.
        render_mode: "ansi" for text or "rgb_array" for a picture.
        observation_version: 1 as in `HumpYard-v0`, or 2 as in `HumpYard-v1`, which also shows timetables and closures,
            and where the window's end truncates the episode instead of terminating it.
    """

    metadata: dict[str, Any] = {"render_modes": ["ansi", "rgb_array"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        scenario: episodes.ScenarioSource = episodes.DEFAULT_PRESET,
        *,
        strict: bool = False,
        render_mode: str | None = None,
        observation_version: int = 1,
    ) -> None:
        require_render_mode(render_mode)
        self.observation_space = episodes.observation_space(observation_version)
        self.action_space = episodes.action_space()
        self.render_mode, self._strict, self._version = render_mode, strict, observation_version
        self._sources = episodes.Sources(scenario, observation_version)
        self._simulator: Simulator | None = None
        self._paid = 0  # car-minutes already given as reward
        self._n_candidates = 0  # in the last observation
        self._truncated = False

    @property
    def simulator(self) -> Simulator:
        if self._simulator is None:
            raise gymnasium.error.ResetNeeded("call reset() first")
        return self._simulator

    @property
    def scenario(self) -> Scenario:
        """This episode's scenario."""
        return self.simulator.scenario

    @property
    def decision(self) -> Decision:
        """The pending decision, as dispatchers take it."""
        return self.simulator.decision

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """`options={"scenario": ...}` sets the scenario for this episode alone."""
        super().reset(seed=seed)
        own = (options or {}).get("scenario")
        sources = self._sources if own is None else episodes.Sources(own, self._version)
        self._drawn = sources.draw(self.np_random)
        self._simulator, self._paid, self._truncated = self._drawn._run(self._version), 0, False
        return self._observe()

    def step(self, action: Any) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        simulator, action = self.simulator, int(action)
        if self._truncated:
            raise gymnasium.error.ResetNeeded("the episode has been truncated at the window's end; call reset()")
        illegal = not 0 <= action < max(1, self._n_candidates)
        if illegal and self._strict:
            raise ValueError(f"action {action} is masked: there are {self._n_candidates} candidates")
        before = simulator.now
        if not simulator.finished:
            simulator.step(0 if illegal else action)
        reward, self._paid = float(self._paid - simulator.car_minutes), simulator.car_minutes
        observation, info = self._observe()
        info |= {"minutes": simulator.now - before, "illegal_action": illegal}
        if not simulator.finished:
            return observation, reward, False, False, info
        info |= {"mean_wait": simulator.mean_wait, "replay": replace(self._drawn, actions=bytes(simulator.actions[1:]))}
        self._truncated = episodes.ends_by_truncation(self._version)
        return observation, reward, not self._truncated, self._truncated, info

    def action_masks(self) -> np.ndarray:
        """Whether each of the 32 actions is legal now."""
        _ = self.simulator  # there is none before the first reset
        return episodes.action_masks(self._n_candidates)

    def plan(self) -> Plan:
        """The plan of the episode that has just ended."""
        return self.simulator.plan()

    def render(self) -> Any:
        return self.render_mode and render(self.simulator, self.render_mode)

    def _observe(self) -> tuple[np.ndarray, dict[str, Any]]:
        simulator = self.simulator
        observation, self._n_candidates = simulator.observation(), int(simulator.state["n_candidates"])
        if simulator.finished and episodes.ends_by_truncation(self._version):
            run = simulator.states, simulator.lineup
            self._n_candidates = episodes.observe_past_the_end(*run, new_scratch(), observation)
        return observation, {"time": simulator.now, "action_mask": self.action_masks().astype(np.int8)}


def require_render_mode(mode: str | None) -> None:
    if mode not in (None, *HumpYardEnv.metadata["render_modes"]):
        raise ValueError(f"render_mode is {mode!r}; choose from {HumpYardEnv.metadata['render_modes']}")


def render(simulator: Simulator, mode: str) -> Any:
    return write_yard(simulator) if mode == "ansi" else draw_yard(simulator)
