"""A beam of states that moves through the run in stretches of time."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from agents.ppo.dispatcher import Scorers
from agents.rollouts.branching import PATH, UNUSED, Workspace, branch, estimate
from agents.rollouts.stored import save
from yard_env.scenario.model import Scenario
from yard_env.sim.packing import pack

STRETCH = 45  # minutes
WAYS = 10  # tried from each state
LOOK_AHEAD = 150  # minutes that the policy runs on to judge a state
_MEMORY = 500_000_000  # bytes for the children of one stretch


class Beam:
    """The results do not depend on the number of threads."""

    def __init__(self, scenario: Scenario, net: Scorers, pool: ThreadPoolExecutor, threads: int) -> None:
        states, self._lineup = pack(scenario)
        self._net, self._pool, self._end = net, pool, scenario.window_end
        self._workspaces = [Workspace.make(states, self._lineup, net) for _ in range(threads)]
        self._states = self._workspaces[0].rows(1)  # (width, bytes), the most promising first
        save(self._workspaces[0].state, self._workspaces[0].spans, self._states[0])
        self._trails: list[tuple | None] = [None]  # each state's actions: (the trail before, the latest ones)
        self.widest = max(1, _MEMORY // (WAYS * self._states.shape[1]))

    def compile(self) -> None:
        """Load or compile the kernels, so that this is not taken from the time limit."""
        workspace, paths, none = self._workspaces[0], np.zeros((0, WAYS), PATH), self._states[:0]
        branch(none, self._lineup, self._net, workspace, 0, paths, none[:, None].copy())
        estimate(none, np.zeros(0, np.int64), self._lineup, self._net, workspace, 0, np.zeros(0))

    def advance(self, until: int, width: int) -> int:
        """Branch from the `width` best states, or follow the policy from the best if that is 0. Gives the number."""
        parents, ways = self._states[: max(1, width)], WAYS if width else 1
        paths = np.zeros((len(parents), ways), PATH)
        children = np.empty((*paths.shape, parents.shape[1]), np.uint8)
        lineup, net = self._lineup, self._net
        self._share(
            len(parents),
            lambda at, workspace: branch(parents[at], lineup, net, workspace, until, paths[at], children[at]),
        )

        paths_flat, children_flat = paths.ravel(), children.reshape(paths.size, -1)
        by_cost = np.argsort(paths_flat["cost"], kind="stable")
        by_cost = by_cost[paths_flat["length"][by_cost] != UNUSED]
        chosen = by_cost[np.sort(np.unique(paths_flat["key"][by_cost], return_index=True)[1])]
        if len(chosen) > 1:
            values, horizon = np.empty(len(chosen)), min(until + LOOK_AHEAD, self._end)
            self._share(
                len(chosen),
                lambda at, workspace: estimate(children_flat, chosen[at], lineup, net, workspace, horizon, values[at]),
            )
            chosen = chosen[np.argsort(values, kind="stable")[: max(4, 2 * width)]]
        if len(chosen):
            actions, lengths = paths_flat["actions"], paths_flat["length"]
            self._trails = [(self._trails[i // ways], actions[i, : lengths[i]].tobytes()) for i in chosen.tolist()]
            self._states = children_flat[chosen]
        return len(parents) if width else 0

    def best_actions(self) -> bytes:
        """Of the most promising state, from the run's opening."""
        parts, trail = [], self._trails[0]
        while trail:
            trail, actions = trail
            parts.append(actions)
        return b"".join(reversed(parts))

    def _share(self, count: int, work: Callable[[slice, Workspace], None]) -> None:
        bounds = np.linspace(0, count, min(count, len(self._workspaces)) + 1).astype(int).tolist()
        (first, *others), workspaces = (slice(*pair) for pair in pairwise(bounds)), self._workspaces
        running = [
            self._pool.submit(work, part, workspace) for part, workspace in zip(others, workspaces[1:], strict=False)
        ]
        work(first, workspaces[0])
        for future in running:
            future.result()
