"""A broken rule, and how places, times, trains and cars are named in messages."""

from collections.abc import Iterable
from typing import NamedTuple

from yard_env.scenario.identity import Identity
from yard_env.scenario.model import Scenario

_IDS_SHOWN = 3


class Breach(NamedTuple):
    """One way in which a plan breaks a rule. `train`, `track` and `time` are `None` where none is involved.

    Attributes:
        rule: A short name for the rule, such as "hump conflict".
        detail: What is wrong, in words.
        train: The train's name in the plan.
        track: A label, such as "C4".
        time: Minutes from day 1, 00:00.
    """

    rule: str
    detail: str
    train: str | None = None
    track: str | None = None
    time: int | None = None

    def __str__(self) -> str:
        return self.describe()

    def describe(self, scenario: Scenario | None = None) -> str:
        """The breach as one line, with the railroad's own dates and train symbols if `scenario` has them."""
        place = (
            self.train and f"train {train_label(self.train, scenario)}",
            self.track and f"track {self.track}",
            None if self.time is None else clock(self.time, scenario),
        )
        where = ", ".join(filter(None, place))
        return f"{self.rule} ({where}): {self.detail}" if where else f"{self.rule}: {self.detail}"


def clock(minute: int, scenario: Scenario | None = None) -> str:
    """A time as people read it: minute 3,538 is "day 3 10:58", or "2026-03-16 10:58" in a scenario with dates."""
    return (scenario.identity if scenario else Identity()).clock(minute)


def train_label(name: str, scenario: Scenario | None) -> str:
    """A train's name in the plan, with the railroad's symbol if that differs: "i198 [198]"."""
    symbol = scenario.identity.symbols.get(name, name) if scenario else name
    return name if symbol == name else f"{name} [{symbol}]"


def some_ids(ids: Iterable[str]) -> str:
    """The first few known car ids, in brackets after a space, to follow the word "cars"; nothing if none is known."""
    known = [*filter(None, ids)]
    more = f" and {len(known) - _IDS_SHOWN:,} more" if len(known) > _IDS_SHOWN else ""
    return f" ({', '.join(known[:_IDS_SHOWN])}{more})" if known else ""
