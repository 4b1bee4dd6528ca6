"""What is closed, taken or free at any minute of a plan."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate

from yard_env.plan.cuts import Cut
from yard_env.scenario.model import Scenario, Train

Span = tuple[int, int]  # its first minute, and the minute after its last


class Spans:
    """The times at which one resource is taken or closed."""

    def __init__(self, spans: Iterable[Span] = ()) -> None:
        self._spans = sorted(span for span in spans if span[0] < span[1])
        self._reach = list(accumulate((end for _, end in self._spans), max))

    def overlapping(self, start: int, end: int) -> Span | None:
        """The first span that has a minute from `start` up to, but without, `end`."""
        first = bisect_right(self._reach, start)
        return self._spans[first] if first < len(self._spans) and self._spans[first][0] < end else None


class Closures:
    """A scenario's closures, by resource."""

    def __init__(self, scenario: Scenario) -> None:
        spans: dict[tuple[str, int, bool], list[Span]] = defaultdict(list)
        for start, end, kind, number, announced in scenario.closed:
            spans[kind, number, announced].append((start, end))
        self._spans = defaultdict(Spans, {key: Spans(times) for key, times in spans.items()})

    def forbidding(self, kind: str, number: int, start: int, end: int) -> Span | None:
        """An announced closure that a job would overlap, or a breakdown during which it would start."""
        announced = self._spans[kind, number, True].overlapping(start, max(end, start + 1))
        return announced or self._spans[kind, number, False].overlapping(start, start + 1)


class _Track:
    def __init__(self, cuts: list[Cut]) -> None:
        self._coming, self._going = sorted(cuts, key=_came), sorted(cuts, key=lambda cut: cut.gone)
        self._came, self._gone = [*map(_came, self._coming)], [cut.gone for cut in self._going]
        self._brought = [0, *accumulate(cut.cars for cut in self._coming)]
        self._taken = [0, *accumulate(cut.cars for cut in self._going)]

    def load(self, start: int, end: int) -> tuple[str | None, int]:
        """The block that stands here at `start`, and its cars less those that a running pull takes by `end`."""
        came, gone = bisect_left(self._came, start), bisect_right(self._gone, start)
        if (cars := self._brought[came] - self._taken[gone]) <= 0 or not came:
            return None, 0
        leaving = sum(cut.cars for cut in self._going[gone : bisect_right(self._gone, end)] if cut.pulled < start)
        return self._coming[came - 1].block, cars - leaving


def _came(cut: Cut) -> int:
    return -1 if cut.inbound is None else cut.humped


class BowlRoom:
    """Whether a train would have fitted in the bowl, had its hump job started at some minute."""

    def __init__(self, scenario: Scenario, cuts: Iterable[Cut], closures: Closures) -> None:
        standing: dict[int | None, list[Cut]] = defaultdict(list)
        for cut in cuts:
            standing[cut.track].append(cut)
        self._yard, self._closures = scenario.yard, closures
        self._tracks = [_Track(standing[number + 1]) for number in range(len(self._yard.classification))]

    def fits(self, train: Train, start: int, *, closures: bool = True) -> bool | None:
        """None where the free tracks differ in length and the answer may depend on how they are handed out."""
        end, free, room = start + self._yard.hump_minutes(train.size), [], Counter[str]()
        for number, (track, capacity) in enumerate(zip(self._tracks, self._yard.classification, strict=True), 1):
            if closures and self._closures.forbidding("classification", number, start, end):
                continue
            block, cars = track.load(start, end)
            if block is None:
                free.append(capacity)
            else:
                room[block] += max(capacity - cars, 0)
        needs = [cars - room[block] for block, cars in train.cars.items() if cars > room[block]]
        if not needs:
            return True
        if sum(needs) > sum(free) or sum(-(-cars // max(free)) for cars in needs) > len(free):
            return False
        return True if sum(-(-cars // min(free)) for cars in needs) <= len(free) else None
