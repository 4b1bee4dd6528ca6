"""The search's kernels: the likeliest ways from a state through one stretch of time, and an estimate of each."""

from typing import NamedTuple

import numpy as np

from agents.lone_hump import lone_hump
from agents.ppo.dispatcher import Scorers, score_candidates
from agents.search.snapshots import restore, save
from yard_env.compiled import kernel
from yard_env.observation.outlook import look_ahead
from yard_env.observation.versions import observe
from yard_env.sim.clock import OPEN, step
from yard_env.sim.pulls import scrambled
from yard_env.sim.state import NONE, STATE, Lineup, Record, record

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
QUEUE_MINUTES = 2880  # how far the hump's queue is followed
# The guess of the wait in the bowl, in car-minutes, chosen on validation seeds. It fades out before the window ends.
PER_CAR, PER_GATHER, PER_ENGINE_MINUTE, FADE_MINUTES = 100.0, 0.3, 10.0, 240


class Workspace(NamedTuple):
    """One thread's working memory."""

    state: np.ndarray  # the bytes of a state
    spans: np.ndarray
    scratch: np.ndarray  # (1,)
    observation: np.ndarray
    layers: np.ndarray
    scores: np.ndarray  # (candidates,)
    ends: np.ndarray  # (trains,)


@kernel
def _policy(s: Record, lineup: Lineup, net: Scorers, workspace: Workspace) -> int:
    observe(s, lineup, workspace.scratch[0], workspace.observation)
    return score_candidates(net, s.decision, s.n_candidates, workspace.observation, workspace.layers, workspace.scores)


@kernel
def _resume(snapshot: np.ndarray, lineup: Lineup, workspace: Workspace, until: int) -> Record:
    restore(snapshot, workspace.spans, workspace.state)
    s = workspace.state.view(STATE)[0]
    s.stop_at = until
    step(s, lineup, OPEN)
    return s


@kernel
def branch(
    parents: np.ndarray,
    lineup: Lineup,
    net: Scorers,
    workspace: Workspace,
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
            s = _resume(parents[p], lineup, workspace, until)
            for action in way.actions[: way.length]:
                step(s, lineup, action)
            while s.n_candidates and way.length < MAX_PATH:
                best = _policy(s, lineup, net, workspace)
                for other in range(s.n_candidates):
                    if other != best:
                        _queue_way(ways, w, other, way.regret + workspace.scores[best] - workspace.scores[other])
                way.actions[way.length] = best
                way.length += 1
                step(s, lineup, best)
            if s.n_candidates:
                way.length = UNUSED
            way.key, way.cost = _key(s, until), _committed(s, until)
            save(workspace.state, workspace.spans, children[p, w])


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
    return key


@kernel
def _scored(s: Record, first: int, end: int) -> int:
    return max(0, min(end, s.yard.window_end) - max(first, s.yard.window_start))


@kernel
def _committed(s: Record, at: int) -> int:
    """Car-minutes up to `at`, and of running pulls up to their end."""
    cost = s.car_minutes + s.waiting * _scored(s, s.now, at)
    for engine in s.engines[: s.yard.n_engines]:
        cost += engine.cars * _scored(s, at, engine.pull_end)
    return cost


@kernel
def estimate(
    snapshots: np.ndarray,
    chosen: np.ndarray,
    lineup: Lineup,
    net: Scorers,
    workspace: Workspace,
    until: int,
    out: np.ndarray,
) -> None:
    """The final score of each chosen state, less a constant: the policy runs on to `until`, and the rest is guessed."""
    for i in range(len(chosen)):
        s = _resume(snapshots[chosen[i]], lineup, workspace, until)
        while s.n_candidates:
            step(s, lineup, _policy(s, lineup, net, workspace))
        out[i] = _committed(s, until) + _cost_to_come(s, lineup, workspace, until)


@kernel
def _cost_to_come(s: Record, lineup: Lineup, workspace: Workspace, at: int) -> float:
    """The wait for a lone hump with the true arrivals, and a guess of the wait in the bowl."""
    if at >= s.yard.window_end:
        return 0.0
    end, cost, o = at + QUEUE_MINUTES, 0.0, workspace.scratch[0].outlook
    for i in range(lone_hump(s, lineup, end, workspace.ends)):
        if workspace.ends[i] > at:
            cost += lineup.trains[i].cars * _scored(s, max(at, lineup.trains[i].due), min(end, workspace.ends[i]))
    look_ahead(s, lineup, o, True)
    bowl, cars = 0.0, s.waiting
    for g in range(s.yard.n_groups):
        bowl += PER_GATHER * o.prospects[0, g].gather
    for engine in s.engines[: s.yard.n_engines]:
        cars -= engine.cars
        bowl += PER_ENGINE_MINUTE * max(0, engine.ready - at)
    return cost + (bowl + PER_CAR * cars) * min(1.0, (s.yard.window_end - at) / FADE_MINUTES)
