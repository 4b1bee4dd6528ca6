"""The generated scenarios that dispatchers are fitted and validated on."""

import math
from dataclasses import dataclass, replace

import numpy as np

from agents.cutoff import cutoff
from yard_env.scenario.model import DAY, Scenario
from yard_env.simulator import Simulator
from yard_env.traffic.generator import Preset, split_seed
from yard_env.traffic.noise import Noise
from yard_env.traffic.presets import presets
from yard_env.traffic.random_yard import random_preset
from yard_env.traffic.timetables import random_closures, random_timetable

# Congested traffic is the hardest to learn, so it comes most often. The other presets stay unseen.
_OFFICIAL_LIKE = {"like-set2": 0.25, "like-set3": 0.2, "like-set4": 0.25, "like-set5": 0.3}
_SHORT_DAYS = 4  # of the run that a short episode is cut from
_MOST_NOISE = 150  # standard deviation, in minutes


@dataclass(frozen=True, kw_only=True)
class Curriculum:
    """The shares are of all episodes, and are drawn independently. agents/ppo/recipes/default.toml explains them."""

    days: int = 10
    random_yards: float = 0.4
    noisy: float = 0.25
    timetabled: float = 0.0
    disrupted: float = 0.0
    harsh: float = 0.0
    surges: float = 0.0
    short: float = 0.0
    own: Preset | None = None  # takes the place of the presets, and keeps its own timetable and closures

    def __call__(self, seed: int) -> Scenario:
        """A training episode, scored from its first minute."""
        rng, operations, hardships = (np.random.default_rng([seed, stream]) for stream in (3, 9, 12))
        if rng.random() < self.random_yards:
            preset, load = random_preset(seed), 1.0
        else:
            preset = self.own or presets()[rng.choice([*_OFFICIAL_LIKE], p=[*_OFFICIAL_LIKE.values()])]
            load = rng.uniform(0.9, 1.15)
        timetabled, disrupted = operations.random(2) < (self.timetabled, self.disrupted)
        harsh, surge, short = hardships.random(3) < (self.harsh, self.surges, self.short)
        if preset is not self.own:
            preset = _operated(_harsh(preset, hardships) if harsh else preset, seed, operations, timetabled, disrupted)
        scenario = preset.generate(seed, min(self.days, _SHORT_DAYS) if short else self.days, load)
        if surge:
            scenario = _with_surge(scenario, preset, hardships)
        if rng.random() < self.noisy:
            noise = Noise.at_level(rng.uniform(0, _MOST_NOISE))
            scenario = replace(noise, breakdowns=disrupted * operations.uniform(0, 5)).disturb(scenario, seed)
        scenario = replace(scenario, window_start=0)
        return _short(scenario, hardships) if short else scenario

    def validation(self, count: int, days: int = 18) -> dict[str, list[Scenario]]:
        """`count` scenarios of each kind, from the validation seeds."""
        seeds = [split_seed("validation", index) for index in range(count)]
        kinds = {"own": self.own} if self.own else {name: presets()[name] for name in _OFFICIAL_LIKE}
        found = {name: [preset.generate(seed, days) for seed in seeds] for name, preset in kinds.items()}
        seeds = [split_seed("validation", index) for index in range(3 * count)]
        if self.random_yards:
            found["random"] = [random_preset(seed).generate(seed, self.days) for seed in seeds]
        if self.timetabled and not self.own:
            found["timetabled"] = [*map(replace(self, timetabled=1, harsh=0, short=0), seeds)]
        if self.harsh and not self.own:
            found["harsh"] = [*map(Curriculum(days=self.days, random_yards=0, noisy=0, harsh=1), seeds[:count])]
        return found


def _operated(preset: Preset, seed: int, rng: np.random.Generator, timetabled: bool, disrupted: bool) -> Preset:
    """The preset with a random timetable, or with random closures and perhaps priority, or with both."""
    yard = preset.yard
    if timetabled:
        delay, inspection = (rng.random(2) < (0.35, 0.25)).tolist()
        yard = replace(
            yard,
            max_delay=int(rng.integers(10, 121)) * delay,
            outbound_inspection=int(rng.integers(15, 200)) if inspection else None,
        )
        preset = replace(preset, departures=random_timetable(yard, preset.traffic.cars_a_day, seed))
    if disrupted:
        yard = replace(yard, priority_after=int(rng.integers(180, 721)) if rng.random() < 0.5 else None)
        preset = replace(preset, closures=random_closures(yard, seed) if rng.random() < 0.8 else ())
    return replace(preset, yard=yard)


def _harsh(preset: Preset, rng: np.random.Generator) -> Preset:
    """A bowl with little more than a track a block, of which many are too short for a train."""
    count = math.ceil(len(preset.traffic.block_shares) * rng.uniform(1.3, 1.7)) + 1
    shortest, longest = preset.yard.min_train * rng.uniform((0.4, 2), (0.8, 3))
    lengths = np.rint(np.geomspace(longest, shortest, rng.integers(3, 7))).astype(int)
    return replace(preset, yard=replace(preset.yard, classification=np.resize(lengths, count).tolist()))


def _with_surge(scenario: Scenario, preset: Preset, rng: np.random.Generator) -> Scenario:
    """For one to two and a half days, from a fifth to three fifths more trains come."""
    start, length = rng.integers(scenario.window_end), rng.uniform(1, 2.5) * DAY
    others = preset.generate(
        int(rng.integers(2**31)) + split_seed("train", 0), -(-scenario.window_end // DAY), rng.uniform(0.2, 0.6)
    )
    names = scenario.unused_names()
    added = (train._replace(name=next(names)) for train in others.trains if start <= train.due < start + length)
    return replace(scenario, trains=(*scenario.trains, *added))


def _short(scenario: Scenario, rng: np.random.Generator) -> Scenario:
    """From three hours to a day, starting from the yard as a rule leaves it."""
    length = min(int(rng.integers(180, DAY + 1)), scenario.window_end)
    start = int(rng.integers(scenario.window_end - length + 1))
    simulator = Simulator(replace(scenario, window_end=start + length))
    while not simulator.finished and simulator.now < start:
        simulator.step(cutoff(simulator.decision))
    return simulator.scenario if simulator.finished else simulator.snapshot()
