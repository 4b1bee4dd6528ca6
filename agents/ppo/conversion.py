"""Moves a policy's weights between observation versions. Version 2 starts with version 1's columns everywhere."""

from collections.abc import Mapping

import numpy as np

from agents.ppo.dispatcher import scorer_names
from yard_env.observation.layouts import DECISIONS, Layout


def convert(weights: Mapping[str, np.ndarray], source: Layout, target: Layout) -> dict[str, np.ndarray]:
    """New columns get no weight, and a timetable's scorers start as the plain ones.

    Going back drops what version 1 cannot show. The policy then acts as it would far from the window's ends.
    """
    if source is target:
        return dict(weights)
    shared_yard = min(len(source.yard), len(target.yard))

    def columns(matrix: np.ndarray, kept: int, width: int) -> np.ndarray:
        return np.pad(matrix[:, :kept], ((0, 0), (0, width - kept)))

    converted = {name: array for name, array in weights.items() if name.startswith("critic.")}
    for name in ("critic.deep.0.weight", "critic.direct.weight"):
        yard, others = np.split(weights[name], [len(source.yard)], axis=1)
        converted[name] = np.hstack([columns(yard, shared_yard, len(target.yard)), others])
    for number, scorer in enumerate(scorer_names(target)):
        kind = DECISIONS[number % len(DECISIONS)]
        prefix, shared = f"scorers.{kind}.", min(len(source.candidate[kind]), len(target.candidate[kind]))
        own = {name.removeprefix(prefix): array for name, array in weights.items() if name.startswith(prefix)}
        own["yard.weight"] = columns(own["yard.weight"], shared_yard, len(target.yard))
        for name in ("row.weight", "direct.weight"):
            own[name] = columns(own[name], shared, target.candidate_width)
        converted |= {f"scorers.{scorer}.{name}": array for name, array in own.items()}
    return converted
