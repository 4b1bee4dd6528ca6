"""The generated scenarios that dispatchers are fitted and validated on."""

from dataclasses import dataclass, replace

import numpy as np

from yard_env.scenario.model import Scenario
from yard_env.traffic.generator import Preset, split_seed
from yard_env.traffic.noise import Noise
from yard_env.traffic.presets import presets
from yard_env.traffic.random_yard import random_preset

# Congested traffic is the hardest to learn, so it comes most often. The other presets stay unseen.
_OFFICIAL_LIKE = {"like-set2": 0.25, "like-set3": 0.2, "like-set4": 0.25, "like-set5": 0.3}
_MOST_NOISE = 150  # standard deviation, in minutes


@dataclass(frozen=True, kw_only=True)
class Curriculum:
    days: int = 10
    random_yards: float = 0.4
    noisy: float = 0.25
    own: Preset | None = None  # takes the place of the presets

    def __call__(self, seed: int) -> Scenario:
        """A training episode, scored from its first minute."""
        rng = np.random.default_rng([seed, 3])
        if rng.random() < self.random_yards:
            scenario = random_preset(seed).generate(seed, self.days)
        else:
            preset = self.own or presets()[rng.choice([*_OFFICIAL_LIKE], p=[*_OFFICIAL_LIKE.values()])]
            scenario = preset.generate(seed, self.days, load=rng.uniform(0.9, 1.15))
        if rng.random() < self.noisy:
            scenario = Noise.at_level(rng.uniform(0, _MOST_NOISE)).disturb(scenario, seed)
        return replace(scenario, window_start=0)

    def validation(self, count: int, days: int = 18) -> dict[str, list[Scenario]]:
        """`count` scenarios of each kind, from the validation seeds."""
        seeds = [split_seed("validation", index) for index in range(count)]
        kinds = {"own": self.own} if self.own else {name: presets()[name] for name in _OFFICIAL_LIKE}
        found = {name: [preset.generate(seed, days) for seed in seeds] for name, preset in kinds.items()}
        if self.random_yards:
            seeds = [split_seed("validation", index) for index in range(3 * count)]
            found["random"] = [random_preset(seed).generate(seed, self.days) for seed in seeds]
        return found
