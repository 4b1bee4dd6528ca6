"""Carry out a yardmaster's own choices. The dispatcher makes every other decision."""

from collections import Counter, deque
from collections.abc import Sequence
from typing import NamedTuple

from agents.advice.course import Course, plan_so_far
from agents.advice.moves import Move, work_list
from agents.advice.obstacles import refusal
from agents.advice.shift import Shift
from agents.advice.wishes import Wish
from agents.online import Dispatcher
from yard_env.simulator import Decision


class Steered(NamedTuple):
    course: Course
    n_steps: int  # up to and with the last one that overruled the dispatcher
    done: list[str]  # a sentence for each choice


def steer(shift: Shift, dispatcher: Dispatcher, wishes: Sequence[Wish]) -> Steered:
    """The wishes of each kind are its next jobs, in the order given."""
    course, n_steps, done = Course(shift.scenario, dispatcher), 0, []
    pending, seen = deque(wishes), Counter[str]()
    while True:
        moves = work_list(shift, plan_so_far(course.simulator))
        for kind in ("admit", "hump", "pull"):
            made = [move for move in moves if move.kind == kind]
            for move in made[seen[kind] :]:  # with those that were no choice, and so no decision
                if (wish := _first(pending, kind)) and _is_carried_out(shift, course, wish, move, made):
                    pending.remove(wish)
                    done.append(f"{kind} {move.train} at {shift.time(move.minute)} ({move.route})")
            seen[kind] = len(made)
        if not pending:
            return Steered(course, n_steps, done)
        if not course.is_before(shift.until):
            raise refusal(shift, course, pending[0], None)
        decision = course.simulator.decision
        advised = action = dispatcher(decision)
        if wish := _first(pending, decision.kind):
            action = _choose(shift, course, decision, wish, advised)
            if wish.wait:
                pending.remove(wish)
                done.append(f"do not {decision.kind} at {shift.time(decision.now)}")
        course.take(action)
        n_steps = n_steps if action == advised else len(course.steps)


def _first(pending: deque[Wish], kind: str) -> Wish | None:
    return next((w for w in pending if w.kind == kind or (not w.kind and kind in ("hump", "pull"))), None)


def _is_carried_out(shift: Shift, course: Course, wish: Wish, move: Move, made: list[Move]) -> bool:
    """Whether a move is the one wished for. It is refused if it takes that one's place."""
    if wish.fits(move.name, move.blocks, [int(label[1:]) for label in move.from_tracks]):
        return True
    if wish.kind == "admit" and (train := shift.trains.get(wish.trains[0])):
        entry = next((other.minute for other in made if other.name == train.name), None)
        if train.due > move.minute or entry == move.minute:
            return False
    raise refusal(shift, course, wish, move.minute)


def _choose(shift: Shift, course: Course, decision: Decision, wish: Wish, advised: int) -> int:
    candidates = decision.candidates
    fitting = [a for a, c in enumerate(candidates) if not c.hold and wish.fits(c.train, c.cars, c.tracks)]
    if fitting:
        alike = [action for action in fitting if candidates[action].train == candidates[fitting[0]].train]
        return advised if advised in fitting else max(alike, key=lambda action: candidates[action].size)
    if candidates[advised].hold or wish.kind == "admit":
        return advised
    if candidates[-1].hold and (wish.wait or _is_being_inspected(shift, course, wish)):
        return len(candidates) - 1
    raise refusal(shift, course, wish, decision.now)


def _is_being_inspected(shift: Shift, course: Course, wish: Wish) -> bool:
    since = course.simulator.now - shift.scenario.yard.inspection
    return any(job.train in wish.trains and job.entry > since for job in plan_so_far(course.simulator).inbound)
