"""A picture of the yard that plays a plan. It needs no chart library.

`movements.py` lists what moves when. In the page, `moment.js` finds what stands where at one minute, `layout.js` lays
the tracks, `drawing.js` draws them with the parts in `marks.js`, `board.js` has the words around them, and `player.js`
has the controls.
"""

import json
from dataclasses import dataclass
from pathlib import Path

from yard_env.plan.records import Plan
from yard_env.scenario.model import Scenario
from yard_lab.report.picture.movements import movements

_SCRIPTS = ("moment.js", "layout.js", "marks.js", "drawing.js", "board.js", "player.js")


@dataclass(frozen=True)
class YardPicture:
    """The yard's tracks and cars, with a slider and a play button. Times are minutes from day 1, 00:00.

    Attributes:
        scenario: The scenario that the plan is for.
        plan: Any plan, legal or not.
        start: The slider's first minute. None means when the run opens.
        end: The slider's last minute. None means when the window ends.
        at: The minute that is shown first, and on paper. None means `start`.

    Raises:
        ValueError: `start`, `at` and `end` are not in order.
    """

    scenario: Scenario
    plan: Plan
    start: int | None = None
    end: int | None = None
    at: int | None = None

    def __post_init__(self) -> None:
        start, at, end = self._minutes()
        if not start <= at <= end:
            raise ValueError(f"the picture starts at minute {start}, shows {at} and ends at {end}: not in order")

    def html(self) -> str:
        """One element for the body of any page, with its own style, data and script."""
        start, at, end = self._minutes()
        data = {"start": start, "at": at, "end": end, **movements(self.scenario, self.plan, start, end)}
        text = json.dumps(data, separators=(",", ":"), default=int).replace("<", r"\u003c")
        return (
            f'<div class="yard-picture"><style>{_read("picture.css")}</style>{_read("picture.html")}'
            f'<script type="application/json">{text}</script>'
            f'<script>(() => {{\n"use strict";\n{"".join(map(_read, _SCRIPTS))}}})();</script></div>'
        )

    def _minutes(self) -> tuple[int, int, int]:
        start = self.scenario.opens if self.start is None else self.start
        return start, start if self.at is None else self.at, self.scenario.window_end if self.end is None else self.end


def _read(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
