"""A broken rule, and how places and times are named in messages."""

from typing import NamedTuple

from yard_env.scenario.model import DAY


class Breach(NamedTuple):
    """One way in which a plan breaks a rule. `train`, `track` and `time` are `None` where none is involved."""

    rule: str
    detail: str
    train: str | None = None
    track: str | None = None  # a label, such as "C4"
    time: int | None = None

    def __str__(self) -> str:
        place = (
            self.train and f"train {self.train}",
            self.track and f"track {self.track}",
            None if self.time is None else clock(self.time),
        )
        where = ", ".join(filter(None, place))
        return f"{self.rule} ({where}): {self.detail}" if where else f"{self.rule}: {self.detail}"


def clock(minute: int) -> str:
    """A time as people read it: minute 3,538 is "day 3 10:58"."""
    day, offset = divmod(minute, DAY)
    return f"day {day + 1} {offset // 60:02}:{offset % 60:02}"
