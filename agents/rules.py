"""The plain rules. None of them holds, and all admit trains in order of arrival, except `random`."""

from collections.abc import Callable

import numpy as np

from yard_env.simulator import Decision


def fifo(decision: Decision) -> int:
    """Hump the oldest train, and make the largest legal pull at once."""
    return int(decision.state["senior"])


def greedy(decision: Decision) -> int:
    """Hump the longest train, and make the pull with the most cars an engine-minute at once."""
    return int(decision.state["senior" if decision.kind == "admit" else "best"])


def at_random(seed: int) -> Callable[[Decision], int]:
    """Choose evenly among the legal candidates."""
    rng = np.random.default_rng(seed)
    return lambda decision: int(rng.integers(len(decision)))
