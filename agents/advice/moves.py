"""A plan as a work list."""

from collections import Counter, defaultdict
from typing import NamedTuple

from agents.advice.shift import Shift, track_list
from yard_env.plan.records import Plan, Way, outbound_trains, pulls_taken
from yard_env.plan.standing import begun

Tracks = tuple[str, ...]  # labels, such as "C3"
KINDS = ("depart", "admit", "hump", "pull")  # in the order in which they happen within one minute


class Move(NamedTuple):
    """One line of the work list."""

    kind: str  # one of KINDS
    minute: int  # from day 1, 00:00
    end_minute: int  # of the inspection, the hump job or the pull
    engine: int | None  # the pullback engine
    train: str  # the railroad's symbol
    name: str  # as plans call the train
    from_tracks: Tracks
    to_tracks: Tracks
    cars: int
    blocks: dict[str, int]

    @property
    def route(self) -> str:
        """Such as "C3, C7 to D2"."""
        return " to ".join(track_list(tracks) for tracks in (self.from_tracks, self.to_tracks) if tracks)


def work_list(shift: Shift, plan: Plan) -> list[Move]:
    """What starts before the shift ends, in order. Jobs that were already running are left out."""
    brought, taken, loads = defaultdict(list), defaultdict(list), defaultdict(list)
    for way, pull in zip(plan.itineraries, pulls_taken(plan), strict=True):
        brought[way.inbound].append(way)
        taken[pull].append(way)
        loads[way.outbound].append(way)
    given, moves = begun(shift.scenario), []

    def add(kind: str, start: int | None, end: int | None, name: str, ways: list[Way], off: Tracks, to: Tracks) -> None:
        if start is not None and end is not None:
            blocks: Counter[str] = Counter()
            for way in ways:
                blocks[way.block] += way.cars
            moves.append(Move(kind, start, end, None, shift.symbol(name), name, off, to, blocks.total(), dict(blocks)))

    inside = {job.train for job in given.inbound}
    for job in plan.inbound:
        ways, track = brought[job.train], (f"R{job.track}",)
        if job.train not in inside:
            add("admit", job.entry, job.entry + shift.scenario.yard.inspection, job.train, ways, (), track)
        if job not in given.inbound:
            add("hump", job.hump_start, job.hump_end, job.train, ways, track, _bowl_tracks(ways))
    running = {job[:3] for job in given.outbound}
    for place, (name, engine, start, end, _, number) in enumerate(plan.outbound):
        if (name, engine, start) not in running:
            add("pull", start, end, name, taken[place], _bowl_tracks(taken[place]), (f"D{number}",))
            moves[-1] = moves[-1]._replace(engine=engine)
    for name, train in outbound_trains(plan).items():
        add("depart", train.departure, train.departure, name, loads[name], (f"D{train.track}",), ())
    return sorted((m for m in moves if m.minute < shift.until), key=lambda m: (m.minute, KINDS.index(m.kind)))


def _bowl_tracks(ways: list[Way]) -> Tracks:
    return tuple(f"C{track}" for track in sorted({way.track for way in ways if way.track}))
