"""Judge the likeliest ways through the next minutes by letting the policy run on, and start on the best."""

from typing import NamedTuple

import numpy as np

from agents.lookahead.belief import believe, straying
from agents.ppo.dispatcher import PPODispatcher, Scorers
from agents.rollouts.branching import PATH, Workspace, ask_policy, branch, resume
from agents.rollouts.estimates import committed, cost_to_come
from agents.rollouts.stored import save
from yard_env.compiled import kernel
from yard_env.errors import InputError
from yard_env.limits import NEVER
from yard_env.sim.clock import OPEN, step
from yard_env.sim.state import MAX_CANDIDATES, NOTICE, STATE, TRAIN, Lineup, Record
from yard_env.simulator import Decision

DEFAULT_EFFORT = 16  # ways that are tried at each decision
MAX_EFFORT = 10_000
STRETCH = 30  # minutes in which a way may depart from the policy
HORIZONS = (260, 300, 340)  # minutes ahead at which a way is judged; the mean of several is steadier than one
TRUST = 60.0  # car-minutes that a way must save for each logit by which the policy dislikes it
PUNCTUAL = 15  # minutes by which trains may stray on average and still be taken at their word
GUESSES = 12  # of the arrivals, where they stray more; each gets a third of the effort
NOISY_STRETCH, NOISY_TRUST = 1, 150.0  # so short that every guess tries the same first steps


class Kit(NamedTuple):
    """The working memory for one scenario, on one thread."""

    work: Workspace
    trains: np.ndarray  # TRAIN: those of the believed lineup
    announced: np.ndarray
    root: np.ndarray  # (1, bytes): the state at the decision
    paths: np.ndarray  # (1, ways) PATH
    children: np.ndarray  # (1, ways, bytes): the state at the end of each
    values: np.ndarray  # (candidates,): the score of the best way that starts with each; infinite if none was tried

    @classmethod
    def make(cls, states: np.ndarray, lineup: Lineup, net: Scorers, ways: int) -> "Kit":
        work = Workspace.make(states, lineup, net)
        trains, announced = np.zeros((2, len(work.ends)), TRAIN)
        paths = np.zeros((1, ways), PATH)
        return cls(work, trains, announced, work.rows(1), paths, work.rows(1, ways), np.zeros(MAX_CANDIDATES))


@kernel
def enter_belief(states: np.ndarray, lineup: Lineup, kit: Kit, strays: int, guess: int) -> Lineup:
    """Store in `kit.root` a copy of the state that is cut off from the truth. Gives its lineup."""
    work, raw = kit.work, states.view(np.uint8)
    for i in range(len(raw)):
        work.state[i] = raw[i]
    believed = believe(work.state.view(STATE)[0], lineup, kit.trains, kit.announced, strays, guess)
    save(work.state, work.spans, kit.root[0])
    return believed


@kernel
def _straying(states: np.ndarray, lineup: Lineup) -> int:
    return straying(states[0], lineup)


@kernel
def weigh_choices(
    states: np.ndarray, lineup: Lineup, net: Scorers, kit: Kit, stretch: int, trust: float, strays: int, guess: int
) -> int:
    """Fill in `kit.values`, and give the best candidate."""
    work, ways, now = kit.work, kit.paths[0], states[0].now
    believed = enter_belief(states, lineup, kit, strays, guess)
    branch(kit.root, believed, net, work, now + stretch, kit.paths, kit.children)
    kit.values[:] = np.inf
    in_sight = states[0].yard.window_end <= now + NOTICE  # then nothing is estimated, and no caution is needed
    best, differ = ways[0].actions[0], in_sight
    for way in ways:
        differ |= way.length > 0 and way.actions[0] != best
    for w in range(len(ways) * differ):
        if ways[w].length > 0 and not _repeats(ways, w):
            first = ways[w].actions[0]
            value = judge(kit.children[0, w], believed, net, work, now) + (not in_sight) * trust * ways[w].regret
            kit.values[first] = min(kit.values[first], value)
            best = first if kit.values[first] < kit.values[best] else best
    if in_sight and len(ways) > 1:
        first = states[0].senior
        kit.values[first] = min(kit.values[first], _finish_with_fifo(kit.root[0], believed, work))
        best = first if kit.values[first] < kit.values[best] else best
    return best


@kernel
def _finish_with_fifo(stored: np.ndarray, lineup: Lineup, work: Workspace) -> int:
    """The final score if the `fifo` rule makes every decision from a stored state on."""
    s = resume(stored, lineup, work, NEVER)
    while s.n_candidates:
        step(s, lineup, s.senior)
    return s.car_minutes


@kernel
def _repeats(ways: Record, w: int) -> bool:
    """Whether a likelier way leads to the same future, and costs no more."""
    found = False
    for other in ways[:w]:
        found |= other.length > 0 and other.key == ways[w].key and other.cost <= ways[w].cost
    return found


@kernel
def judge(stored: np.ndarray, lineup: Lineup, net: Scorers, work: Workspace, now: int) -> float:
    """The score that a stored state is heading for under the policy, less a constant."""
    s, total = resume(stored, lineup, work, now), 0.0
    for ahead in HORIZONS:
        s.stop_at = until = min(now + ahead, s.yard.window_end)
        step(s, lineup, OPEN)
        while s.n_candidates:
            step(s, lineup, ask_policy(s, lineup, net, work))
        total += committed(s, until) + cost_to_come(s, lineup, work.scratch[0], work.ends, until)
    return total / len(HORIZONS)


class LookAhead:
    """A policy with a look-ahead. It is deterministic, keeps nothing between decisions and sees what the policy sees.

    Args:
        policy: The policy that proposes the ways and runs on from them.
        effort: The most ways that are tried at each decision. Time grows about in proportion.
    """

    def __init__(self, policy: PPODispatcher, effort: int = DEFAULT_EFFORT) -> None:
        if not 1 <= effort <= MAX_EFFORT:
            raise InputError(f"the look-ahead's effort is {effort}; it must be from 1 to {MAX_EFFORT:,}")
        self.policy, self.effort = policy, effort
        self._kept: tuple[Lineup, Kit] | None = None

    def __call__(self, decision: Decision) -> int:
        if self._kept is None or self._kept[0] is not decision.lineup:
            self.policy(decision)  # it refuses a scenario that its observation cannot show
            self._kept = decision.lineup, Kit.make(decision.states, decision.lineup, self.policy.net, self.effort)
        if (strays := _straying(decision.states, decision.lineup)) > PUNCTUAL:
            return self._best_over_guesses(decision, self._kept[1], strays)
        return weigh_choices(decision.states, decision.lineup, self.policy.net, self._kept[1], STRETCH, TRUST, 0, 0)

    def _best_over_guesses(self, decision: Decision, kit: Kit, strays: int) -> int:
        """Of the candidates that are judged under every guess of the arrivals, the best on average."""
        ways, net = max(min(2, self.effort), self.effort // 3), self.policy.net
        kit, totals = kit._replace(paths=kit.paths[:, :ways], children=kit.children[:, :ways]), 0.0
        for guess in range(GUESSES):
            weigh_choices(decision.states, decision.lineup, net, kit, NOISY_STRETCH, NOISY_TRUST, strays, guess)
            if not np.isfinite(totals := totals + kit.values).any():
                return self.policy(decision)
        return int(np.argmin(totals))

    def __reduce__(self) -> tuple[type, tuple[PPODispatcher, int]]:
        return LookAhead, (self.policy, self.effort)
