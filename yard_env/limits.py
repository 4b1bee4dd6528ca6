"""The largest scenario accepted. The simulator's state is sized by the yard limits."""

from collections.abc import Iterator
from numbers import Real

DAY = 1440  # minutes
NEVER = 2**30  # the time of what does not happen: later than any minute of any run

MAX_PULL = 140  # cars that one pull job can move
MAX_TRACKS = 256  # in each of the three areas
MAX_TRACK_CARS = 1000
MAX_ENGINES = 32
MAX_BLOCKS = 256
MAX_COMBINATIONS = 256
MAX_COMBINATION_ENTRIES = 4096  # blocks listed, over all combinations
MAX_DAYS = 1000
MAX_CARS = 2_000_000
MAX_MINUTES = 10_000  # any one duration among the yard's parameters
MAX_RUNS = 200_000  # departures of timetabled trains, and likewise occurrences of closures


def out_of_range(what: str, value: object, low: int, high: int) -> Iterator[str]:
    """The problem, if a value is not a whole number from `low` to `high`."""
    if not (is_whole(value) and low <= value <= high):  # type: ignore[operator]
        yield f"{what} is {value}; it must be a whole number from {low} to {high:,}"


def is_whole(value: object) -> bool:
    return type(value) is int or (isinstance(value, Real) and float(value).is_integer())
