"""Random yards with traffic to match, from light to overloaded."""

import math

import numpy as np

from yard_env.scenario.durations import typical_pull_minutes
from yard_env.scenario.model import Yard
from yard_env.traffic.generator import Preset, Traffic


def random_preset(seed: int) -> Preset:
    rng = np.random.default_rng([seed, 2])
    n_blocks = int(rng.integers(5, 61))
    weights = rng.lognormal(0, rng.uniform(0.2, 1.0), n_blocks)
    shares = {f"B{number:02}": weight for number, weight in enumerate(weights / weights.sum(), 1)}
    mean_size, spread = rng.uniform(30, 110), rng.uniform(0.15, 0.45)
    sizes = np.rint(mean_size * np.exp(spread * np.linspace(-2, 2, 13))).astype(int).clip(5, 220)
    frequency = np.exp(-(np.linspace(-2, 2, 13) ** 2) / 2)
    yard = _random_yard(rng, [*shares], mean_size, int(sizes.max()))

    # Trains a minute that load the hump, or the engines building two-track trains of the least size, to a drawn level.
    two_tracks = typical_pull_minutes(yard, 2) + yard.pull_gap
    by_hump = rng.uniform(0.3, 1.05) / (mean_size / yard.hump_rate + yard.hump_interval)
    by_engines = rng.uniform(0.6, 1.5) * yard.pull_engines * yard.min_train / two_tracks / mean_size
    by_departures = 1.2 * len(yard.departure) * yard.min_train / (two_tracks + yard.inspection) / mean_size
    peak = 1 + rng.uniform(0, 0.6) * np.sin((np.arange(24) / 24 + rng.random()) * math.tau)
    by_hour = 60 * min(by_hump, by_engines, by_departures) * peak
    cuts = rng.uniform(3, 12) if rng.random() < 0.2 else None
    traffic = Traffic(tuple(by_hour), dict(zip(sizes.tolist(), frequency, strict=True)), shares, cuts)
    return Preset("random", yard, traffic)


def _random_yard(rng: np.random.Generator, blocks: list[str], mean_size: float, longest: int) -> Yard:
    def between(low: int, high: int) -> int:
        return int(rng.integers(low, high + 1))

    min_train, engines, by_cut = between(12, 45), between(1, 4), rng.random() < 0.1
    max_train = int(min_train * rng.uniform(1.4, 6))
    tracks = math.ceil(len(blocks) * rng.uniform(1.05, 1.3 if rng.random() < 0.5 else 2.5)) + 1
    length = max(min_train * rng.uniform(1.6, 3.2), 2.5 * mean_size / len(blocks) + min_train)
    lengths = np.linspace(0.4, 1.5, between(2, 6)) if rng.random() < 0.3 else np.ones(1)
    if len(lengths) > 1:
        tracks += len(blocks) // 8 + 1
    return Yard(
        receiving=(longest + 10,) * between(3, 14),
        classification=tuple(np.resize(np.rint(length * lengths[::-1]).astype(int), tracks).tolist()),
        departure=(max_train,) * between(2 * engines + 1, 4 * engines + 2),
        hump_rate=round(rng.uniform(1.2, 3.5), 1),
        hump_interval=between(4, 16),
        inspection=between(15, 90),
        pull_engines=engines,
        pull_base=0 if by_cut else between(5, 20),
        pull_extra_track=between(4, 20),
        pull_per_cut=between(1, 3) if by_cut else 0,
        pull_gap=between(4, 15),
        outbound_interval=between(3, 12),
        min_train=min_train,
        max_train=max_train,
        combinations=tuple(
            tuple(rng.choice(blocks, min(len(blocks), 2 + rng.poisson(1.3)), replace=False).tolist())
            if rng.random() < 0.3
            else tuple(blocks[(first := between(0, len(blocks) - 2)) : first + 2 + rng.poisson(1.5)])
            for _ in range(round(len(blocks) * rng.uniform(0.05, 0.45)))
        ),
    )
