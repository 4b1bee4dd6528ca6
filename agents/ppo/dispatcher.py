"""A trained policy as a dispatcher: the scorers of agents/ppo/policy.py, compiled, so that it runs without torch."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from agents.ppo.checkpoint import read_checkpoint
from yard_env.compiled import kernel
from yard_env.observation.layouts import DECISIONS, Layout
from yard_env.observation.versions import LAYOUTS
from yard_env.sim.state import MAX_CANDIDATES
from yard_env.simulator import Decision

_KINDS = len(DECISIONS)


def scorer_names(layout: Layout) -> tuple[str, ...]:
    """There is one for each kind of decision, and a second set for yards with a timetable where those are shown."""
    return (*DECISIONS, *(f"timetabled_{kind}" for kind in DECISIONS if "timetabled" in layout.yard))


class Scorers(NamedTuple):
    """Each array has a leading axis for the scorer. Matrices are (inputs, outputs)."""

    row: np.ndarray
    yard: np.ndarray
    yard_bias: np.ndarray
    own: np.ndarray
    rivals: np.ndarray
    rivals_bias: np.ndarray
    score: np.ndarray
    direct: np.ndarray

    @classmethod
    def from_weights(cls, weights: Mapping[str, np.ndarray], layout: Layout) -> "Scorers":
        """Raises KeyError or ValueError if the weights are not those of a `YardPolicy`."""
        width = len(weights["scorers.pull.yard.bias"])

        def stacked(name: str, *shape: int) -> np.ndarray:
            layers = [weights[f"scorers.{scorer}.{name}"].T for scorer in scorer_names(layout)]
            return np.ascontiguousarray(np.stack(layers).reshape(len(layers), *shape), np.float32)

        return cls(
            *(stacked("row.weight", layout.candidate_width, width), stacked("yard.weight", len(layout.yard), width)),
            *(stacked("yard.bias", width), stacked("own.weight", width, width)),
            *(stacked("rivals.weight", width, width), stacked("rivals.bias", width)),
            *(stacked("score.weight", width), stacked("direct.weight", layout.candidate_width)),
        )

    @property
    def layout(self) -> Layout:
        return next(layout for layout in LAYOUTS.values() if len(layout.yard) == self.yard.shape[1])

    def scratch(self) -> np.ndarray:
        return np.zeros((MAX_CANDIDATES + 4, max(self.score.shape[1], self.yard.shape[1]) + 4), np.float32)


@kernel
def scorer_for(net: Scorers, decision: int, timetabled: int) -> int:
    return decision + _KINDS * (timetabled != 0 and len(net.score) > _KINDS)


@kernel(fastmath=True)
def _layer(start: np.ndarray, inputs: np.ndarray, matrix: np.ndarray, out: np.ndarray, used: np.ndarray) -> None:
    """out = start + inputs @ matrix. It lists in `used` the inputs that are not 0, and adds four rows at a time."""
    n = 0
    for i in range(len(inputs)):
        used[n] = i
        n += inputs[i] != 0
    for j in range(len(out)):
        out[j] = start[j]
    for k in range(0, n - 3, 4):
        a, b, c, d = used[k], used[k + 1], used[k + 2], used[k + 3]
        xa, xb, xc, xd = inputs[a], inputs[b], inputs[c], inputs[d]
        for j in range(len(out)):
            out[j] += xa * matrix[a, j] + xb * matrix[b, j] + xc * matrix[c, j] + xd * matrix[d, j]
    for i in used[n - n % 4 : n]:
        value = inputs[i]
        for j in range(len(out)):
            out[j] += value * matrix[i, j]


@kernel(fastmath=True)
def score_candidates(
    net: Scorers, kind: int, n: int, observation: np.ndarray, scratch: np.ndarray, scores: np.ndarray
) -> int:
    """Fill in the logits of the `n` candidates, and give the best."""
    width, spare = net.score.shape[1], scratch[MAX_CANDIDATES:]
    shared, mean, second, used = spare[0][:width], spare[1][:width], spare[2][:width], spare[3].view(np.uint32)
    zero, share, best = np.float32(0), np.float32(1 / n), 0
    columns = net.row.shape[1]
    _layer(net.yard_bias[kind], observation[: net.yard.shape[1]], net.yard[kind], shared, used)
    mean[:] = 0
    for c in range(n):
        start = len(observation) - (MAX_CANDIDATES - c) * columns
        row, first, direct = observation[start : start + columns], scratch[c][:width], zero
        _layer(shared, row, net.row[kind], first, used)
        for j in range(len(first)):
            first[j] = max(zero, first[j])
            mean[j] += share * first[j]
        for j in range(len(row)):
            direct += row[j] * net.direct[kind, j]
        scores[c] = direct
    _layer(net.rivals_bias[kind], mean, net.rivals[kind], shared, used)
    for c in range(n):
        _layer(shared, scratch[c][:width], net.own[kind], second, used)
        deep = zero
        for j in range(len(second)):
            deep += max(zero, second[j]) * net.score[kind, j]
        scores[c] += deep
        best = c if scores[c] > scores[best] else best
    return best


class PPODispatcher:
    """Takes the candidate that the policy scores highest."""

    def __init__(self, net: Scorers) -> None:
        self.net, self.layout = net, net.layout

    @classmethod
    def load(cls, path: str | Path) -> "PPODispatcher":
        saved = read_checkpoint(path)
        try:
            return cls(Scorers.from_weights(saved.weights, saved.layout))
        except (KeyError, ValueError) as error:
            raise saved.incompatible(f"its weights are not those of the scorer network ({error})") from error

    def __call__(self, decision: Decision) -> int:
        observation, scores = decision.observe(self.layout.version), np.empty(MAX_CANDIDATES, np.float32)
        kind = int(decision.state["decision"]) + _KINDS * (len(decision.lineup.runs) > 0)
        return score_candidates(self.net, kind, len(decision), observation, self.net.scratch(), scores)
