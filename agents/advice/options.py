"""The next hump or pull, and the best few alternatives to it."""

from typing import NamedTuple

from agents.advice.costs import Cost, Scales
from agents.advice.course import Step, after
from agents.advice.moves import Move
from agents.advice.shift import Shift, consist, counted, track_list
from agents.advice.wishes import inbound_train
from agents.online import Dispatcher
from yard_env.simulator import Decision, Simulator

TRIED = 4  # alternatives that are simulated once, besides waiting
SHOWN = 2  # the best of those, which are simulated in every future


class Option(NamedTuple):
    """One thing that could be done."""

    choice: str  # as `then` takes it
    text: str
    cars: int
    cost: Cost | None  # None for the advice itself


class NextJob(NamedTuple):
    """The next choice for the hump or the pullback engines."""

    kind: str  # "hump" or "pull"
    minute: int | None  # from day 1, 00:00; None if there is nothing to do in the shift
    options: tuple[Option, ...]  # the advice, and then the alternatives from the cheapest
    note: str


def next_job(shift: Shift, kind: str, steps: list[Step], moves: list[Move], follower: Dispatcher) -> NextJob:
    """`steps` and `moves` are those of the advice."""
    move = next((move for move in moves if move.kind == kind), None)
    place = next((n for n, step in enumerate(steps) if step.kind == kind and step.minute < shift.until), None)
    if place is not None:
        before = [step.action for step in steps[:place]]
        simulator = after(Simulator(shift.scenario), before)
        if move is None or simulator.now <= move.minute:
            return _weighed(shift, simulator.decision, before, steps[place].action, move, follower)
    if move is None:
        return NextJob(kind, None, (), f"There is nothing to {kind} before {shift.time(shift.until)}.")
    only = Option(*_words(shift, kind, move.name, move.from_tracks, move.blocks), move.cars, None)
    return NextJob(kind, move.minute, (only,), "Nothing else is ready then, and waiting would bring no other choice.")


def _weighed(
    shift: Shift, decision: Decision, before: list[int], advised: int, move: Move | None, follower: Dispatcher
) -> NextJob:
    scales, candidates = Scales(shift, follower, [*before, advised], decision.now), decision.candidates
    tried = _worth_trying(decision, advised)
    shown = sorted(tried, key=lambda action: scales.cost([*before, action], futures=1).car_hours)[:SHOWN]
    shown += [action for action, candidate in enumerate(candidates) if candidate.hold and action != advised]
    costs = {action: scales.cost([*before, action]) for action in shown}
    options = [
        Option(*describe(shift, decision, action), candidates[action].size, costs.get(action))
        for action in (advised, *sorted(costs, key=costs.__getitem__))
    ]
    if candidates[advised].hold and move:
        following = f"{options[0].text}, then {decision.kind} {move.train} at {shift.time(move.minute)}"
        options[0] = options[0]._replace(text=following)
    return NextJob(decision.kind, decision.now, tuple(options), _why_it_stands(options[1:]))


def _worth_trying(decision: Decision, advised: int) -> list[int]:
    """The oldest trains, the runs that leave first, and the pulls with the most cars an engine-minute.

    The first job for each train or main block comes before a second one for any.
    """
    candidates, offered = decision.candidates, decision.state["candidates"]
    rank = [offered["seniority" if c.train else "merit"][action] for action, c in enumerate(candidates)]
    firsts: dict[object, int] = {}
    ranked = sorted((a for a, c in enumerate(candidates) if not c.hold), key=lambda a: -rank[a])
    for action in ranked:
        cars = candidates[action].cars
        firsts.setdefault(candidates[action].train or max(cars, key=cars.__getitem__), action)
    return [action for action in dict.fromkeys([*firsts.values(), *ranked]) if action != advised][:TRIED]


def _why_it_stands(alternatives: list[Option]) -> str:
    ahead = {option.choice: option.cost.verdict for option in alternatives if option.cost and option.cost.car_hours < 0}
    if better := next((choice for choice, verdict in ahead.items() if verdict == "better"), None):
        return (
            f"The dispatcher judges the next few hours only. Over the whole span, with the trains listed, "
            f'"{better}" does better. If you trust that list, take it: --then "{better}" gives its work list.'
        )
    return (
        f'"{next(iter(ahead))}" is ahead on average but not in every simulation, so the advice stands.' if ahead else ""
    )


def describe(shift: Shift, decision: Decision, action: int) -> tuple[str, str]:
    """A candidate as `then` takes it, and in full."""
    candidate, letter = decision.candidates[action], "C" if decision.kind == "pull" else "R"
    if candidate.hold:
        return f"{decision.kind} wait", "wait"
    tracks = tuple(f"{letter}{track}" for track in sorted(candidate.tracks))
    return _words(shift, decision.kind, candidate.train or "", tracks, candidate.cars)


def _words(shift: Shift, kind: str, name: str, tracks: tuple[str, ...], cars: dict[str, int]) -> tuple[str, str]:
    symbol, size = shift.symbol(name), counted(sum(cars.values()), "car")
    if kind != "pull":
        called = symbol if inbound_train(shift, symbol).name == name else name
        return f"{kind} {called}", f"{kind} {symbol} from {tracks[0]}, {size}"
    choice, text = f"pull {' '.join(tracks)}", f"pull {track_list(tracks)} ({consist(cars)})"
    if run := shift.runs.get(name):
        return f"{choice} for {name}", f"{text} for {symbol} at {shift.time(run.scheduled)}"
    return choice, text
