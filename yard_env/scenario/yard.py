"""A yard's tracks, engines and operating times."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from yard_env import limits
from yard_env.errors import InputError
from yard_env.limits import MAX_PULL, out_of_range


@dataclass(frozen=True, kw_only=True)
class Yard:
    """Tracks, engines and operating times. The defaults are the yard of the official sets 2-5.

    Attributes:
        receiving: The capacity of each receiving track, in cars.
        classification: The capacity of each classification track, in cars.
        departure: The capacity of each departure track, in cars.
        hump_rate: The cars that go over the hump in a minute.
        hump_interval: The minutes from the end of one hump job to the start of the next.
        inspection: The minutes from a train's entry until it may be humped.
        pull_engines: The number of pullback engines.
        pull_base: The minutes that any pull takes.
        pull_extra_track: The minutes added for each track after the first.
        pull_per_cut: The minutes added for each cut.
        pull_gap: The minutes that an engine rests between two pulls.
        outbound_interval: The least minutes between two departures.
        min_train: The fewest cars of an outbound train that is not in the timetable.
        max_train: The most cars of an outbound train.
        combinations: The sets of blocks that may share an outbound train that is not in the timetable.
        outbound_inspection: The minutes from a train's last pull until it may leave. None means `inspection`.
        max_delay: The minutes after its scheduled time by which a timetabled train must be ready.
        priority_after: The minutes of waiting after which an inbound train goes before all others. None means never.

    Raises:
        InputError: A value is out of range, or two contradict each other.
    """

    receiving: tuple[int, ...] = (185,) * 10
    classification: tuple[int, ...] = (60,) * 42
    departure: tuple[int, ...] = (207,) * 7
    hump_rate: float = 2.2
    hump_interval: int = 10
    inspection: int = 45
    pull_engines: int = 2
    pull_base: int = 10
    pull_extra_track: int = 15
    pull_per_cut: int = 0
    pull_gap: int = 10
    outbound_interval: int = 10
    min_train: int = 25
    max_train: int = 150
    combinations: tuple[tuple[str, ...], ...] = ()
    outbound_inspection: int | None = None
    max_delay: int = 0
    priority_after: int | None = None

    def __post_init__(self) -> None:
        for area in ("receiving", "classification", "departure"):
            object.__setattr__(self, area, tuple(getattr(self, area)))
        object.__setattr__(self, "combinations", tuple(tuple(dict.fromkeys(c)) for c in self.combinations))
        if problems := list(self._problems()):
            raise InputError(*problems)

    @property
    def longest_train(self) -> int:
        """The most cars that one pull can bring to the longest departure track."""
        return min(MAX_PULL, self.max_train, max(self.departure))

    @property
    def departure_inspection(self) -> int:
        """The minutes from a train's last pull until it may leave."""
        return self.inspection if self.outbound_inspection is None else self.outbound_inspection

    @cached_property
    def _exact_rate(self) -> Fraction:
        return Fraction(str(self.hump_rate))

    def hump_minutes(self, cars: int) -> int:
        """Minutes to hump a train, in exact arithmetic: 55 cars at 2.2 take 25.

        Args:
            cars: The train's length.
        """
        return -(-cars * self._exact_rate.denominator // self._exact_rate.numerator)

    def _problems(self) -> Iterator[str]:
        for area in ("receiving", "classification", "departure"):
            tracks = getattr(self, area)
            yield from out_of_range(f"the number of {area} tracks", len(tracks), 1, limits.MAX_TRACKS)
            for capacity in dict.fromkeys(tracks):
                yield from out_of_range(f"the capacity of a {area} track", capacity, 1, limits.MAX_TRACK_CARS)
        if not (math.isfinite(self.hump_rate) and 0.01 <= self.hump_rate <= 1000):
            yield f"hump_rate is {self.hump_rate}; it must be from 0.01 to 1000 cars a minute"
        for name in ("hump_interval", "inspection", "outbound_interval"):
            yield from out_of_range(name, getattr(self, name), 0, limits.MAX_MINUTES)
        for name in ("pull_base", "pull_extra_track", "pull_per_cut", "pull_gap"):
            yield from out_of_range(name, getattr(self, name), 0, limits.MAX_MINUTES)
        for name in ("outbound_inspection", "max_delay", "priority_after"):
            yield from out_of_range(name, getattr(self, name) or 0, 0, limits.MAX_MINUTES)
        if self.pull_base == self.pull_per_cut == 0:
            yield "pull_base and pull_per_cut are both 0; a pull must take time"
        yield from out_of_range("pull_engines", self.pull_engines, 1, limits.MAX_ENGINES)
        yield from out_of_range("min_train", self.min_train, 1, MAX_PULL)
        yield from out_of_range("max_train", self.max_train, 1, limits.MAX_CARS)
        if self.min_train > self.max_train:
            yield f"the minimum train size ({self.min_train}) is above the maximum ({self.max_train})"
        if self.departure and self.min_train > max(self.departure) > 0:
            yield f"the minimum train size ({self.min_train}) fits no departure track (at most {max(self.departure)})"
        yield from out_of_range("the number of combinations", len(self.combinations), 0, limits.MAX_COMBINATIONS)
        listed = sum(map(len, self.combinations))
        yield from out_of_range(
            "the number of blocks listed in combinations", listed, 0, limits.MAX_COMBINATION_ENTRIES
        )
