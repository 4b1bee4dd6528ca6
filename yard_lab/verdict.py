"""The judgement of one plan that `yard plan`, `yard check`, `yard evaluate` and the report share."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from yard_env.bounds import lower_bound
from yard_env.plan.checker import Breach, check
from yard_env.plan.reader import read_plan
from yard_env.plan.records import Plan
from yard_env.plan.score import Score, score
from yard_env.scenario.model import Scenario

STAGE_LABELS = {
    "held": "held outside",
    "inspection": "inspection",
    "hump_queue": "hump queue",
    "humping": "humping",
    "bowl": "bowl",
    "pull": "pull",
}
TIMETABLE_STAGE_LABELS = STAGE_LABELS | {"departure": "departure track"}


@dataclass(frozen=True)
class Verdict:
    breaches: tuple[Breach, ...]
    score: Score
    lower_bound: int  # car-minutes; it allows for undersized trains only if this plan has one

    @property
    def legal(self) -> bool:
        return not self.breaches

    @property
    def gap(self) -> float | None:
        """The most that a better plan could save, as a share of this one's score. A plan with a breach has none."""
        return self.score.gap_to(self.lower_bound) if self.legal else None

    @property
    def summary(self) -> str:
        if self.legal:
            return "The plan keeps every rule."
        count = len(self.breaches)
        rules = ", ".join(f"{rule} ({times:,})" for rule, times in Counter(b.rule for b in self.breaches).items())
        return f"The plan has {count:,} {'breach' if count == 1 else 'breaches'}: {rules}."

    def as_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "faults": len(self.breaches),
            **self.score.as_dict(),
            "lower_bound": self.lower_bound,
            "gap": None if self.gap is None else round(self.gap, 4),
            "breaches": [breach._asdict() for breach in self.breaches],
        }

    def measures(self) -> dict[str, str]:
        """The measures in words, by label."""
        s, cars = self.score, max(self.score.cars, 1)
        stages = (
            f"{TIMETABLE_STAGE_LABELS[stage]} {minutes / cars:,.1f}" for stage, minutes in s.stage_car_minutes.items()
        )
        return {
            "Total wait": f"{s.car_minutes:,} car-minutes over {s.cars:,} cars",
            "Lower bound": f"{self.lower_bound:,} car-minutes" + ("" if self.gap is None else f"; gap {self.gap:.1%}"),
            "Mean wait": f"{s.mean_wait:,.2f} min (least {s.min_wait:,}, 95% {s.p95_wait:,}, most {s.max_wait:,})",
            "By stage, min": ", ".join(stages),
            "Mean dwell": f"{s.mean_dwell:,.2f} min, to departure",
            "Cars processed": f"{s.cars_processed:,} ({s.cars_per_day:,.1f} a day)",
            "Outbound trains": f"{s.trains:,} ({s.trains_per_day:,.1f} a day), {s.undersized_trains:,} undersized",
            "Held outside": f"{s.held_trains:,} trains, {s.held_minutes:,} min in all, {s.max_held:,} min at most",
            "Utilisation": ", ".join(f"{resource} {share:.0%}" for resource, share in s.utilisation.items()),
        }


def judge(scenario: Scenario, plan: Plan, *, found: Iterable[Breach] = (), bound: int | None = None) -> Verdict:
    """Check and score a plan. `found` are breaches known already; `bound` saves working out `lower_bound(scenario)`."""
    measured = score(scenario, plan)
    if measured.undersized_trains:  # the tighter bound holds only for plans that keep the minimum train size
        bound = lower_bound(scenario, undersized=True)
    return Verdict((*check(scenario, plan), *found), measured, lower_bound(scenario) if bound is None else bound)


def judge_file(scenario: Scenario, path: str | Path) -> tuple[Plan, Verdict]:
    """Read a plan and judge it, disagreements between its sheets included."""
    plan, found = read_plan(scenario, path)
    return plan, judge(scenario, plan, found=found)


def print_verdict(verdict: Verdict, title: str = "", console: Console | None = None) -> None:
    """Print every breach, the measures and the conclusion."""
    console = console or Console()
    if title:
        console.print(Text(printable(title), "bold"), soft_wrap=True)
    if verdict.breaches:
        console.out("\n".join(printable(str(breach)) for breach in verdict.breaches), end="\n\n", highlight=False)
    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column(style="cyan", no_wrap=True)
    for label, value in verdict.measures().items():
        table.add_row(label, value)
    console.print(table)
    console.print(Text(verdict.summary, "bold green" if verdict.legal else "bold red"))


def printable(text: str) -> str:
    """Names come from other people's files, so control characters are spelled out, not sent to the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
