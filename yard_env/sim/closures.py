"""Closures: whether the hump, an engine or a track can be used for a job, now or later."""

from yard_env.compiled import kernel
from yard_env.limits import NEVER
from yard_env.sim.state import NONE, WHOLE, Lineup, Record

KINDS = ("hump", "engine", "receiving", "classification", "departure")
_HUMP, _ENGINE, _RECEIVING, _BOWL = range(4)


@kernel
def is_open(gate: Record, start: int, end: int) -> bool:
    """Whether a job from `start`, which is now, to `end` meets no closure that is known."""
    return gate.closed_until <= start and end <= gate.closes_at


@kernel
def gate_of(s: Record, kind: int, number: int) -> Record:
    if kind == _HUMP:
        return s.hump_gate
    if kind == _ENGINE:
        return s.engines[number].gate
    if kind == _RECEIVING:
        return s.receiving[number].gate
    return s.bowl[number].gate if kind == _BOWL else s.departure[number].gate


@kernel
def apply_closures(s: Record, lineup: Lineup) -> None:
    """Close what has to close by now, and note the next minute at which something closes or reopens."""
    while s.n_closed < s.yard.n_closures:
        closure = lineup.closures[s.n_closed]
        if s.yard.no_more_breakdowns and not closure.announced:
            s.n_closed += 1
            continue
        if closure.start > s.now:
            break
        gate = gate_of(s, closure.kind, closure.number)
        gate.closed_until = max(gate.closed_until, closure.end)
        if closure.announced:
            gate.next = closure.following
            gate.closes_at = NEVER if gate.next == NONE else lineup.closures[gate.next].start
        s.n_closed += 1
    s.next_reopening = NEVER
    yard = s.yard
    for kind, count in enumerate((WHOLE(1), yard.n_engines, yard.n_receiving, yard.n_bowl, yard.n_departure)):
        for number in range(count):
            if s.now < gate_of(s, kind, number).closed_until:
                s.next_reopening = min(s.next_reopening, gate_of(s, kind, number).closed_until)
    starts = lineup.closures[s.n_closed].start if s.n_closed < s.yard.n_closures else NEVER
    s.closures_change = min(s.next_reopening, starts)


@kernel
def last_start(s: Record, lineup: Lineup, minutes: int, deadline: int) -> int:
    """The last minute, from now on, at which some engine can start a pull that ends by `deadline`; or NONE."""
    latest = NONE
    for engine in s.engines[: s.yard.n_engines]:
        opens, following = max(s.now, engine.ready, engine.gate.closed_until), engine.gate.next
        while opens + minutes <= deadline:
            closes = NEVER if following == NONE else lineup.closures[following].start
            if opens + minutes <= closes:
                latest = max(latest, min(closes, deadline) - minutes)
            if following == NONE:
                break
            opens, following = max(opens, lineup.closures[following].end), lineup.closures[following].following
    return latest


@kernel
def first_start(gate: Record, lineup: Lineup, earliest: int, minutes: int) -> int:
    """The first minute from `earliest` at which a job of this length meets no known closure."""
    start, following = max(earliest, gate.closed_until), gate.next
    while following != NONE and lineup.closures[following].start < start + minutes:
        start, following = max(start, lineup.closures[following].end), lineup.closures[following].following
    return start
