"""Why a yardmaster's own choice cannot be carried out, and from when it could be."""

from collections import Counter

from agents.advice.course import Course, plan_so_far
from agents.advice.options import describe
from agents.advice.shift import Shift, counted
from agents.advice.wishes import Wish
from yard_env.errors import InputError
from yard_env.plan.connections import shortest_pull
from yard_env.plan.cuts import cuts_of
from yard_env.plan.records import Plan
from yard_env.plan.timeline import or_never
from yard_env.sim.runs import BUILD_AHEAD


def refusal(shift: Shift, course: Course, wish: Wish, minute: int | None) -> InputError:
    """`minute` is when the job had to be chosen, or None if the shift passed without a chance. It uses up `course`."""
    simulator, at = course.simulator, shift.until if minute is None else minute
    plan, offered = plan_so_far(simulator), []
    if not simulator.finished and simulator.now == minute and (decision := simulator.decision).kind == wish.kind:
        offered = [f'"{describe(shift, decision, action)[0]}"' for action in range(len(decision))]
    if wish.wait:
        cause = "nothing is under way that could bring another choice, or a train has priority"
    else:
        cause = (_no_pull if wish.kind == "pull" else _no_train)(shift, plan, wish, at)
    when = f"before {shift.time(at)}" if minute is None else f"for the next {wish.kind or 'job'}, at {shift.time(at)}"
    sentences = [f'"{wish.text}" is not possible {when}: {cause}.']
    if wish.kind == "pull" and (later := _first_chance(shift, course, wish)) is not None:
        sentences.append(f"If the advice is followed, it is possible at {shift.time(later)}.")
    if offered:
        sentences.append(f"The choices at {shift.time(at)} {'include' if offered[6:] else 'are'}")
        sentences.append(f"{', '.join(offered[:6])}.")
    return InputError(" ".join(sentences))


def _no_train(shift: Shift, plan: Plan, wish: Wish, at: int) -> str:
    train, yard = next(train for train in shift.listed if train.name in wish.trains), shift.scenario.yard
    job, symbol = next((job for job in plan.inbound if job.train == train.name), None), shift.symbol(train.name)
    if train.due > at:
        ready = f", so it can be humped from {shift.time(train.due + yard.inspection)}" * (wish.kind == "hump")
        return f"{symbol} is not due until {shift.time(train.due)}{ready}"
    if job is None or job.entry > at:
        if wish.kind == "admit":
            return f"no free receiving track holds {symbol}, or an older train has priority"
        return f"{symbol} is still held outside, and needs {yard.inspection} minutes of inspection once it is in"
    if wish.kind == "admit":
        return f"{symbol} already entered R{job.track} at {shift.time(job.entry)}"
    if job.hump_start is not None and job.hump_start <= at:
        return f"{symbol} already goes over the hump at {shift.time(job.hump_start)}"
    if job.entry + yard.inspection > at:
        return f"{symbol} is under inspection until {shift.time(job.entry + yard.inspection)}"
    for span in shift.scenario.closed:
        if span.kind == "hump" and span.start < at + yard.hump_minutes(train.size) and at < span.end:
            return f"its job would meet the hump's closure from {shift.time(span.start)} to {shift.time(span.end)}"
    for other in plan.inbound if yard.priority_after is not None else ():
        due = shift.trains[other.train].due
        if due < train.due and due + or_never(yard.priority_after) <= at == other.hump_start:
            return f"{shift.symbol(other.train)} has waited since {shift.time(due)} and has priority"
    return f"the bowl has no room for the {counted(train.size, 'car')} of {symbol} until more is pulled"


def _no_pull(shift: Shift, plan: Plan, wish: Wish, at: int) -> str:
    yard, cuts = shift.scenario.yard, cuts_of(shift.scenario, plan)
    busy = {cut.track for cut in cuts if cut.pulled < at < cut.gone}
    cuts = [cut for cut in cuts if cut.sorted <= at <= cut.pulled and cut.track not in busy]
    if empty := sorted(wish.tracks - {cut.track for cut in cuts}):
        return f"C{empty[0]} is {'already being pulled' if empty[0] in busy else 'empty'}"
    if missing := sorted(wish.blocks - {cut.block for cut in cuts}):
        return f"no cars of {missing[0]} stand in the bowl ready to be pulled"
    cars: Counter[str] = Counter()
    for cut in cuts:
        if (not wish.tracks or cut.track in wish.tracks) and (not wish.blocks or cut.block in wish.blocks):
            cars[cut.block] += cut.cars
    lead = shortest_pull(yard) + yard.departure_inspection
    runs = [r for r in shift.runs.values() if (r.name in wish.trains if wish.trains else cars.keys() & {*r.blocks})]
    if runs:
        if not (run := next((run for run in runs if run.scheduled + yard.max_delay - lead >= at), None)):
            return f"it is too late to pull for {runs[-1].train}"
        called = f"{run.train} at {shift.time(run.scheduled)}"
        if (wish.tracks or wish.blocks) and (strangers := sorted(cars.keys() - {*run.blocks})):
            return f"{called} does not carry {strangers[0]}"
        if not cars.keys() & {*run.blocks}:
            return f"no cars for {called} stand in the bowl ready to be pulled"
        if run.scheduled - lead - at > BUILD_AHEAD:
            return f"it is too early, since {called} is built in the {BUILD_AHEAD // 60} hours before its cut-off"
        return f"{called} is full, has no departure track or is being pulled for, or that pull is not one on offer"
    if len(cars) > 1 and not any(cars.keys() <= {*blocks} for blocks in yard.combinations):
        return f"{' and '.join(sorted(cars))} may not share a train"
    if cars.total() < yard.min_train:
        return f"that is {counted(cars.total(), 'car')}, and a train needs {yard.min_train}"
    return "no engine and departure track are free for it, or that set of tracks is not one on offer"


def _first_chance(shift: Shift, course: Course, wish: Wish) -> int | None:
    while course.is_before(shift.until):
        decision = course.simulator.decision
        if decision.kind == "pull" and any(wish.fits(c.train, c.cars, c.tracks) for c in decision.candidates):
            return decision.now
        course.take(course.dispatcher(decision))
    return None
