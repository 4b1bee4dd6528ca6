"""The stretch of time that is advised on, and the railroad's words for what is in it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import groupby

from agents.lookahead.belief import OVERDUE
from yard_env.errors import InputError
from yard_env.limits import DAY, MAX_DAYS
from yard_env.scenario.model import Scenario, Train
from yard_env.scenario.operations import Closure, spans_of
from yard_env.sim.state import NOTICE

MAX_HOURS = 72
_AFTERMATH = 16 * 60  # minutes after the work list's end, and a day from now at least, up to which choices are priced
_DAY_MARK = re.compile(r"(?<=.)-d\d+b*$")  # which the name of a train that comes on several days ends in


class Shift:
    """Times are minutes from day 1, 00:00.

    Attributes:
        now: When the work list starts.
        until: When it ends.
        priced_until: The end of the span over which choices are compared.
        scenario: What a yardmaster can know. Its window ends a day after that span, out of any dispatcher's sight.
        listed: Every inbound train that is known, with those too late to be in `scenario`.
    """

    def __init__(self, given: Scenario, hours: float) -> None:
        if not 1 / 60 <= hours <= MAX_HOURS:
            raise InputError(f"cannot advise on {hours:g} hours; give from one minute to {MAX_HOURS} hours")
        self.now, self.until = given.opens, given.opens + round(hours * 60)
        self.priced_until = max(self.now + DAY, self.until + _AFTERMATH)
        trains = _known_trains(given)
        self.scenario = replace(
            given,
            trains=tuple(train for train in trains if train.due <= self.priced_until + NOTICE),
            announced=None,
            closures=tuple(row for row in given.closures if row.announced or _has_begun(given, row)),
            window_start=self.now,
            window_end=min(self.priced_until + DAY + NOTICE, MAX_DAYS * DAY),
        )
        self.listed = trains
        self.trains = {train.name: train for train in self.scenario.trains}
        self.runs = {run.name: run for run in self.scenario.runs}

    def time(self, minute: int) -> str:
        """A time as it is said now: "10:58", with the day or the date only if that is not today's."""
        clock = self.scenario.clock(minute)
        return clock[-5:] if clock[:-5] == self.scenario.clock(self.now)[:-5] else clock

    def symbol(self, train: str) -> str:
        """What the railroad calls an inbound train or a run."""
        if train in self.runs:
            return self.runs[train].train
        return self.scenario.identity.symbols.get(train) or _DAY_MARK.sub("", train)


def _known_trains(given: Scenario) -> tuple[Train, ...]:
    """Those that have come, and the others as they are announced."""
    if given.announced is None:
        return given.trains
    come = {train.name: train for train in given.trains if train.due <= given.opens}
    expected = (train for train in given.announced if train.name not in come and train.due + NOTICE > given.opens)
    return (*come.values(), *(t if t.due > given.opens else t._replace(due=given.opens + OVERDUE) for t in expected))


def _has_begun(given: Scenario, breakdown: Closure) -> bool:
    today = given.opens // DAY + 1
    spans = spans_of([breakdown], given.identity, range(today - breakdown.end // DAY, today + 1), 1)
    return any(span.start <= given.opens < span.end for span in spans)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def consist(cars: Mapping[str, int]) -> str:
    """Such as "CHI 22, DET 9", with the most cars first."""
    return ", ".join(f"{block} {cars[block]}" for block in sorted(cars, key=lambda block: (-cars[block], block)))


def track_list(labels: Iterable[str]) -> str:
    """Tracks of one area in order, such as "C1-C4, C7"."""
    ordered, parts = sorted(labels, key=lambda label: int(label[1:])), []
    for _, group in groupby(enumerate(ordered), lambda item: int(item[1][1:]) - item[0]):
        row = [label for _, label in group]
        parts += [f"{row[0]}-{row[-1]}"] if row[2:] else row
    return ", ".join(parts)
