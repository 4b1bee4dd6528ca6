"""The likeliest ways from a state through one stretch of time, and an estimate of each."""

from typing import NamedTuple

import numpy as np

from agents.ppo.dispatcher import Scorers, score_candidates, scorer_for
from agents.rollouts.estimates import committed, cost_to_come
from agents.rollouts.stored import restore, save, used_spans
from yard_env.compiled import kernel
from yard_env.observation.versions import new_scratch, observe
from yard_env.sim.clock import OPEN, step
from yard_env.sim.packing import copy_state
from yard_env.sim.pulls import scrambled
from yard_env.sim.state import MAX_CANDIDATES, NONE, STATE, Lineup, Record, record

MAX_PATH = 250  # decisions in one stretch; a way with more is given up
PATH = record(
    length=np.int32,  # how many of `actions` are filled in
    regret=np.float32,  # the logits that they give up against the policy's choices
    key=np.int64,  # a hash of the state that they lead to
    cost=np.int64,  # that state's car-minutes
    actions=(np.int8, MAX_PATH),
)
UNUSED = -1  # as a path's length
MAX_REGRET = 12.0  # the logits that a way may give up against the policy's choices


class Workspace(NamedTuple):
    """One thread's working memory."""

    state: np.ndarray  # the bytes of a state
    spans: np.ndarray
    scratch: np.ndarray  # (1,)
    observation: np.ndarray
    layers: np.ndarray
    scores: np.ndarray  # (candidates,)
    ends: np.ndarray  # (trains,)

    @classmethod
    def make(cls, states: np.ndarray, lineup: Lineup, net: Scorers) -> "Workspace":
        return cls(
            copy_state(states).view(np.uint8),
            used_spans(states[0]),
            new_scratch(),
            np.zeros(net.layout.size, np.float32),
            net.scratch(),
            np.zeros(MAX_CANDIDATES, np.float32),
            np.zeros(len(lineup.trains) + len(lineup.announced), np.int32),
        )

    def rows(self, *shape: int) -> np.ndarray:
        """Room for stored states."""
        return np.zeros((*shape, int(np.diff(self.spans).sum())), np.uint8)


@kernel
def ask_policy(s: Record, lineup: Lineup, net: Scorers, work: Workspace) -> int:
    observe(s, lineup, work.scratch[0], work.observation)
    return score_candidates(
        net, scorer_for(net, s.decision, s.yard.timetabled), s.n_candidates, work.observation, work.layers, work.scores
    )


@kernel
def resume(stored: np.ndarray, lineup: Lineup, work: Workspace, until: int) -> Record:
    restore(stored, work.spans, work.state)
    s = work.state.view(STATE)[0]
    s.stop_at = until
    step(s, lineup, OPEN)
    return s


@kernel
def branch(
    parents: np.ndarray,
    lineup: Lineup,
    net: Scorers,
    work: Workspace,
    until: int,
    paths: Record,
    children: np.ndarray,
) -> None:
    """Fill `paths`, shape (parents, ways), and `children`, shape (parents, ways, bytes), with the ways up to `until`.

    The first way is the policy's. Each later one leaves an earlier one at the decision where the policy minds least.
    """
    for p in range(len(parents)):
        ways = paths[p]
        for way in ways:
            way.length, way.regret = UNUSED, MAX_REGRET
        ways[0].length = ways[0].regret = 0
        for w in range(len(ways)):
            way = ways[w]
            if way.length == UNUSED:
                break
            s = resume(parents[p], lineup, work, until)
            for action in way.actions[: way.length]:
                step(s, lineup, action)
            while s.n_candidates and way.length < MAX_PATH:
                best = ask_policy(s, lineup, net, work)
                for other in range(s.n_candidates):
                    if other != best:
                        _queue_way(ways, w, other, way.regret + work.scores[best] - work.scores[other])
                way.actions[way.length] = best
                way.length += 1
                step(s, lineup, best)
            if s.n_candidates:
                way.length = UNUSED
            way.key, way.cost = _key(s, until), committed(s, until)
            save(work.state, work.spans, children[p, w])


@kernel
def _queue_way(ways: Record, w: int, action: int, regret: float) -> None:
    """Insert, in order of regret, the way that leaves way `w` here by `action`."""
    i = len(ways) - 1
    if i > w and regret < ways[i].regret:
        while i > w + 1 and regret < ways[i - 1].regret:
            ways[i] = ways[i - 1]
            i -= 1
        ways[i] = ways[w]
        ways[i].actions[ways[w].length] = action
        ways[i].length, ways[i].regret = ways[w].length + 1, regret


@kernel
def _key(s: Record, at: int) -> int:
    """Equal for states with the same future, whichever tracks and engines play which part."""
    key = scrambled(scrambled(max(at, s.hump_ready)) + s.job.train + scrambled(s.pulls_paused_until > at))
    for track in s.bowl[: s.yard.n_bowl]:
        if track.cars + track.incoming > track.leaving:
            key += scrambled(scrambled(scrambled(track.block) + track.capacity) + track.cars - track.leaving)
    for track in s.receiving[: s.yard.n_receiving]:
        if track.train != NONE:
            key += scrambled(scrambled(-2 - track.train) + max(at, s.hump_ready, track.inspected))
    for engine in s.engines[: s.yard.n_engines]:
        key += scrambled(max(at, engine.ready))
    for train in s.departure[: s.yard.n_departure]:
        if train.run != NONE:
            key += scrambled(scrambled(scrambled(train.run) + train.departs) + train.cars)
    return key


@kernel
def estimate(
    stored: np.ndarray, chosen: np.ndarray, lineup: Lineup, net: Scorers, work: Workspace, until: int, out: np.ndarray
) -> None:
    """The final score of each chosen state, less a constant: the policy runs on to `until`, and the rest is guessed."""
    for i in range(len(chosen)):
        s = resume(stored[chosen[i]], lineup, work, until)
        while s.n_candidates:
            step(s, lineup, ask_policy(s, lineup, net, work))
        out[i] = committed(s, until) + cost_to_come(s, lineup, work.scratch[0], work.ends, until)
