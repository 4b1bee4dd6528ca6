"""The judgement of one plan that `yard plan`, `yard check`, `yard evaluate` and the report share."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from yard_env.bounds import lower_bound
from yard_env.plan.breach import Breach, clock, train_label
from yard_env.plan.checker import check, not_judged
from yard_env.plan.misses import Miss, missed_connections
from yard_env.plan.records import Plan
from yard_env.plan.score import Score, score
from yard_env.plan.timeline import timeline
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
_LONG_HOLD = 12 * 60  # minutes outside the yard


@dataclass(frozen=True)
class Verdict:
    """A plan's breaches, its measures and its lower bound."""

    breaches: tuple[Breach, ...]
    score: Score
    lower_bound: int  # car-minutes; it allows for undersized trains only if this plan has one
    scenario: Scenario = field(repr=False)
    plan: Plan = field(repr=False)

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
            judged = " that could be judged" if not_judged(self.scenario, self.plan) else ""
            return f"The plan keeps every rule{judged}."
        count = len(self.breaches)
        rules = ", ".join(f"{rule} ({times:,})" for rule, times in Counter(b.rule for b in self.breaches).items())
        return f"The plan has {count:,} {'breach' if count == 1 else 'breaches'}: {rules}."

    @cached_property
    def misses(self) -> list[Miss]:
        return missed_connections(self.scenario, self.plan)

    @property
    def missed_by_cause(self) -> dict[str, int]:
        """The cars that miss their first train, with the commonest cause first."""
        cars: Counter[str] = Counter()
        for miss in self.misses:
            cars[miss.cause] += miss.cars
        return dict(cars.most_common())

    @cached_property
    def cars_before_window(self) -> int:
        """The cars whose wait is over when the scored window starts."""
        return int(timeline(self.scenario, self.plan).cars.clip(0).sum()) - self.score.cars

    @property
    def cars_after_window(self) -> int:
        """The cars of a train list that are due too late to be planned. Only its reading knows of them."""
        reading, planned = self.scenario.reading, sum(train.size for train in self.scenario.trains)
        return max(reading.cars - planned, 0) if reading and self.scenario.announced is None else 0

    @property
    def notes(self) -> list[str]:
        """What a reader should know beside the breaches: a very long hold, and what could not be judged."""
        return [*filter(None, [self._long_holds()]), *not_judged(self.scenario, self.plan)]

    def _long_holds(self) -> str | None:
        scenario, entries = self.scenario, {job.train: job.entry for job in self.plan.inbound}
        end, limit = scenario.window_end, scenario.yard.priority_after
        holds = {t.name: min(entries.get(t.name, end), end) - max(t.due, scenario.opens) for t in scenario.trains}
        if not (long := [name for name, minutes in holds.items() if minutes > _LONG_HOLD]):
            return None
        worst = max(long, key=holds.__getitem__)
        advice = "To let long-waiting trains go first, set priority_after, as in --set priority_after=480."
        if limit is not None:
            remedy = "a lower value may help" if limit > _LONG_HOLD / 2 else "the yard has too little room for them"
            advice = f"priority_after is {limit:,} minutes already; {remedy}."
        return (
            f"{_counted(len(long), 'train is', 'trains are')} held outside for over 12 hours; the longest hold is "
            f"{holds[worst] / 60:,.1f} hours, of train {train_label(worst, scenario)}. {advice}"
        )

    def as_json(self) -> dict[str, Any]:
        """The object that `--json` prints: `as_dict`, with the window, notes, reading and missed connections."""
        scenario, dated = self.scenario, self.scenario.identity.first_date
        about: dict[str, Any] = {
            "window_start": scenario.window_start,
            "window_end": scenario.window_end,
            "cars_before_window": self.cars_before_window,
            "first_date": dated and dated.isoformat(),
            "notes": self.notes,
            "fully_judged": not not_judged(scenario, self.plan),
            "breaches": [breach._asdict() | {"message": breach.describe(scenario)} for breach in self.breaches],
        }
        if scenario.reading:
            about |= {"reading": scenario.reading.as_dict(), "cars_after_window": self.cars_after_window}
        if scenario.departures:
            about["missed_by_cause"] = self.missed_by_cause
            about["missed_connections"] = [miss._asdict() for miss in self.misses]
        return self.as_dict() | about

    def as_dict(self) -> dict[str, Any]:
        """A row for tables: apart from `breaches`, it is flat and numeric."""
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
            "Scored window": self._window(),
            "Total wait": f"{s.car_minutes:,} car-minutes over {s.cars:,} cars",
            "Lower bound": f"{self.lower_bound:,} car-minutes" + ("" if self.gap is None else f"; gap {self.gap:.1%}"),
            "Mean wait": f"{s.mean_wait:,.2f} min (least {s.min_wait:,}, 95% {s.p95_wait:,}, most {s.max_wait:,})",
            "By stage, min": ", ".join(stages),
            "Mean dwell": f"{s.mean_dwell:,.2f} min, to departure",
            **self._timetable_measures(),
            "Cars processed": f"{s.cars_processed:,} ({s.cars_per_day:,.1f} a day)",
            "Outbound trains": f"{s.trains:,} ({s.trains_per_day:,.1f} a day), {s.undersized_trains:,} undersized",
            "Held outside": f"{s.held_trains:,} trains, {s.held_minutes:,} min in all, {s.max_held:,} min at most",
            "Utilisation": ", ".join(f"{resource} {share:.0%}" for resource, share in s.utilisation.items()),
        }

    def _window(self) -> str:
        scenario, early, late = self.scenario, self.cars_before_window, self.cars_after_window
        outside = [f"{_counted(early, 'car is', 'cars are')} done before it"] * bool(early)
        outside += [f"{_counted(late, 'car is', 'cars are')} due after it"] * bool(late)
        cars = f"{' and '.join(outside)}, and not scored" if outside else "every car of the plan is scored"
        return f"{clock(scenario.window_start, scenario)} to {clock(scenario.window_end, scenario)}; {cars}"

    def _timetable_measures(self) -> dict[str, str]:
        s = self.score
        if s.annulled is None:
            return {}
        made = "no car's first train is in the window"
        if s.connections_made is not None:
            made = f"{s.connections_made:.1%} of cars make their first train"
        on_time = "none goes" if s.on_time is None else f"{s.on_time:.1%} leave on time"
        causes = ", ".join(f"{cause} {cars:,}" for cause, cars in self.missed_by_cause.items())
        return {"Connections": made, "Missed, cars": causes or "none", "Runs": f"{on_time}, {s.annulled:,} annulled"}


def _counted(count: int, one: str, several: str) -> str:
    return f"{count:,} {one if count == 1 else several}"


def judge(
    scenario: Scenario, plan: Plan, *, found: Iterable[Breach] = (), bound: int | Callable[[], int] | None = None
) -> Verdict:
    """Check and score a plan. `found` are breaches known already; `bound` saves working out `lower_bound(scenario)`."""
    measured, breaches = score(scenario, plan), (*check(scenario, plan), *found)
    if measured.undersized_trains:  # the tighter bound holds only for plans that keep the minimum train size
        bound = lower_bound(scenario, undersized=True)
    bound = lower_bound(scenario) if bound is None else bound() if callable(bound) else bound
    return Verdict(breaches, measured, bound, scenario, plan)


def judge_file(scenario: Scenario, path: str | Path) -> tuple[Plan, Verdict]:
    """Read a plan and judge it, disagreements between its sheets included."""
    from yard_env.plan.reader import read_plan

    plan, found = read_plan(scenario, path)
    return plan, judge(scenario, plan, found=found)


def print_verdict(verdict: Verdict, title: str = "", console: Console | None = None) -> None:
    """Print every breach, the measures, the notes and the conclusion."""
    console = console or Console()
    if title:
        console.print(Text(printable(title), "bold"), soft_wrap=True)
    if verdict.breaches:
        lines = (printable(breach.describe(verdict.scenario)) for breach in verdict.breaches)
        console.out("\n".join(lines), end="\n\n", highlight=False)
    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column(style="cyan", no_wrap=True)
    for label, value in verdict.measures().items():
        table.add_row(label, value)
    console.print(table)
    for note in verdict.notes:
        console.print(Text(printable(note), "yellow"), soft_wrap=True)
    console.print(Text(verdict.summary, "bold green" if verdict.legal else "bold red"))


def printable(text: str) -> str:
    """Names come from other people's files, so control characters are spelled out, not sent to the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
