"""The Gymnasium environment."""

from typing import Any

import gymnasium
import numpy as np

from yard_env.envs import episodes
from yard_env.envs.render import draw_yard, write_yard
from yard_env.plan.records import Plan
from yard_env.scenario.model import Scenario
from yard_env.simulator import Decision, Simulator


class HumpYardEnv(gymnasium.Env[np.ndarray, Any]):
    """A hump yard that stops at each decision. The action picks a candidate; the reward is negative car-minutes.

    Args:
        scenario: A preset's name, a path, "example", a `Scenario`, or a function from a seed to a `Scenario`.
            A preset or a function gives new traffic in each episode.
        strict: Whether an illegal action raises. Otherwise it is carried out as action 0 and flagged in `info`.
        render_mode: "ansi" for text or "rgb_array" for a picture.
        observation_version: 1 as in `HumpYard-v0`, or 2 as in `HumpYard-v1`, which also shows timetables and closures.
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
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise ValueError(f"render_mode is {render_mode!r}; choose from {self.metadata['render_modes']}")
        self.observation_space = episodes.observation_space(observation_version)
        self.action_space = episodes.action_space()
        self.render_mode, self._strict, self._version = render_mode, strict, observation_version
        self._draw = episodes.scenario_drawer(scenario, observation_version)
        self._simulator: Simulator | None = None
        self._paid = 0  # car-minutes already given as reward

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
        draw = self._draw if own is None else episodes.scenario_drawer(own, self._version)
        self._simulator, self._paid = Simulator(draw(self.np_random), observation_version=self._version), 0
        return self._simulator.observation(), {"time": self._simulator.now}

    def step(self, action: Any) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        simulator, action = self.simulator, int(action)
        illegal = not 0 <= action < max(1, simulator.state["n_candidates"])
        if illegal and self._strict:
            raise ValueError(f"action {action} is masked: there are {simulator.state['n_candidates']} candidates")
        before = simulator.now
        if not simulator.finished:
            simulator.step(0 if illegal else action)
        reward, self._paid = float(self._paid - simulator.car_minutes), simulator.car_minutes
        info = {"time": simulator.now, "minutes": simulator.now - before, "illegal_action": illegal}
        return simulator.observation(), reward, simulator.finished, False, info

    def action_masks(self) -> np.ndarray:
        """Whether each of the 32 actions is legal now."""
        return episodes.action_masks(self.simulator.state["n_candidates"])

    def plan(self) -> Plan:
        """The plan of the episode that has just ended."""
        return self.simulator.plan()

    def render(self) -> Any:
        if self.render_mode is None:
            return None
        return write_yard(self.simulator) if self.render_mode == "ansi" else draw_yard(self.simulator)
