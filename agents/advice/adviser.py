"""The advice as a whole."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from agents.advice.alerts import Alert, alerts
from agents.advice.costs import FUTURES, SLIP, Cost, Scales
from agents.advice.course import Course, plan_so_far
from agents.advice.moves import Move, work_list
from agents.advice.options import NextJob, next_job
from agents.advice.shift import Shift
from agents.advice.steering import Steered, steer
from agents.advice.wishes import read_wish
from agents.lookahead import LookAhead
from agents.online import Dispatcher, load_dispatcher
from yard_env.plan.records import Plan
from yard_env.scenario.model import Scenario
from yard_env.sim.state import NOTICE

FORMAT = 1  # of `Advice.as_json`


class OwnChoice(NamedTuple):
    """The outcome of the user's own choices."""

    done: tuple[str, ...]  # each choice, with its time and tracks
    is_advised: bool  # whether the dispatcher would have done the same
    cost: Cost


@dataclass(frozen=True)
class Advice:
    """What to do next in a yard. Every `minute` in it counts from day 1, 00:00.

    Attributes:
        moves: The work list, in order of time. It follows the user's own choices, if there are any.
        warnings: What is about to go wrong if the work list is followed.
        next_hump: The advised hump job and its alternatives, each with its cost in car-hours and connections.
        next_pull: The same for the pullback engines.
        then: What the user's own choices cost against the advice, or None.
        basis: Sentences that say what the figures rest on.
        shift: The span that is advised on, with the scenario that was simulated.
        plan: The plan behind the work list. It stops soon after the work list does.
    """

    moves: tuple[Move, ...]
    warnings: tuple[Alert, ...]
    next_hump: NextJob
    next_pull: NextJob
    then: OwnChoice | None
    basis: tuple[str, ...]
    shift: Shift = field(repr=False, compare=False)
    plan: Plan = field(repr=False)

    def as_json(self) -> dict[str, Any]:
        """What `yard advise --json` prints."""
        shift, parts = self.shift, ("moves", "warnings", "next_hump", "next_pull", "then", "basis")
        times = {"now": shift.now, "until": shift.until, "priced_until": shift.priced_until}
        return {
            "format": FORMAT,
            "scenario": shift.scenario.name,
            **{name: shift.scenario.clock(minute) for name, minute in times.items()},
            **{name: self._plain(getattr(self, name)) for name in parts},
        }

    def _plain(self, value: Any) -> Any:
        if not isinstance(value, tuple):
            return value
        if not hasattr(value, "_asdict"):
            return [self._plain(item) for item in value]
        fields = {name: self._plain(item) for name, item in value._asdict().items()}
        if fields.get("minute") is not None:
            fields = {"time": self.shift.scenario.clock(fields["minute"])} | fields
        return fields | ({"verdict": value.verdict} if isinstance(value, Cost) else {})


def advise(
    scenario: Scenario,
    *,
    hours: float = 8,
    agent: str | Path | Dispatcher = "lookahead",
    then: str | Sequence[str] = (),
    seed: int = 0,
) -> Advice:
    """Advise a yardmaster from the minute at which a scenario opens, which is usually that of a snapshot.

    Args:
        scenario: The yard as it stands, and the trains to come. Its window plays no part.
        hours: The length of the work list.
        agent: Whatever `load_dispatcher` takes.
        then: The user's own choices, such as "hump M101", "pull C3 C7" or "hump wait".
        seed: The seed of `random`. The other dispatchers do not use it.

    Raises:
        InputError: `hours` is out of range, there is no such dispatcher, or a choice is not possible.
    """
    shift, dispatcher = Shift(scenario, hours), load_dispatcher(agent, seed)
    follower = dispatcher.policy if isinstance(dispatcher, LookAhead) else dispatcher  # which is far faster
    wishes = [read_wish(shift, text) for text in ([then] if isinstance(then, str) else then)]
    followed = advised = Course(shift.scenario, dispatcher)
    own = None
    if wishes:
        steered = steer(shift, dispatcher, wishes)
        followed, own = steered.course, _own_choice(shift, steered, advised, follower)
    first_moves, first_steps = _first_moves(shift, advised), advised.steps.copy()
    last_cut_off = shift.until + min(NOTICE, max(0, scenario.yard.max_delay - scenario.yard.departure_inspection))
    with ThreadPoolExecutor(1) as second_core:
        rest = second_core.submit(followed.run_to, last_cut_off)
        if follower is dispatcher:
            rest.result()  # it may not be safe on two threads
        hump, pull = (next_job(shift, kind, first_steps, first_moves, follower) for kind in ("hump", "pull"))
        rest.result()
    plan, basis = plan_so_far(followed.simulator), _basis(shift, has_stand_in=follower is not dispatcher)
    return Advice((*work_list(shift, plan),), (*alerts(shift, plan),), hump, pull, own, basis, shift, plan)


def _first_moves(shift: Shift, course: Course) -> list[Move]:
    """The work list, at least up to its first hump job and its first pull."""
    while True:
        moves = work_list(shift, plan_so_far(course.simulator))
        if not course.is_before(shift.until) or {"hump", "pull"} <= {move.kind for move in moves}:
            return moves
        course.run_to(min(shift.until, course.simulator.now + 30))


def _own_choice(shift: Shift, steered: Steered, advised: Course, follower: Dispatcher) -> OwnChoice:
    """Both courses have the dispatcher up to the last choice that overrules it, and its follower from there."""
    steps = steered.course.steps[: steered.n_steps]
    minute = steps[-1].minute if steps else shift.now
    advised.run_to(minute + 1)
    parted = next((n for n, pair in enumerate(zip(steps, advised.steps, strict=False), 1) if pair[0] != pair[1]), 0)
    alike = max(parted, sum(step.minute < minute for step in advised.steps))
    scales = Scales(shift, follower, advised.actions[:alike], minute)
    return OwnChoice(tuple(steered.done), not steps, scales.cost([step.action for step in steps]))


def _basis(shift: Shift, has_stand_in: bool) -> tuple[str, ...]:
    last_due = max((train.due for train in shift.listed), default=shift.now)
    follower = "the look-ahead's own policy" if has_stand_in else "the dispatcher"
    sentences = [
        f"Costs are against the advice. Each choice is simulated until {shift.time(shift.priced_until)}, "
        f"with {follower} making the later decisions."
    ]
    if shift.runs:
        sentences.append("A car that is still there then counts until its next train. Misses are missed connections.")
    if any(train.due > shift.now + NOTICE for train in shift.trains.values()):
        sentences.append(
            f"A figure is the mean of up to {FUTURES} simulations: one with the trains as listed, and the others with "
            f"those over {NOTICE // 60} hours away up to {SLIP} minutes early or late."
        )
    if last_due < shift.until + NOTICE:
        after = f"after {shift.time(last_due)}" if last_due > shift.now else "still to come"
        sentences.append(
            f"The input lists no train {after}. Cars that are too few for a train count until the work runs out, "
            "and the range allows for no more coming."
        )
    return tuple(sentences)
