"""What every question of a study shares."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from yard_env.scenario.model import Scenario
from yard_env.traffic.noise import Noise
from yard_lab.sweeps.cases import Agent, Case, Source, Trial
from yard_lab.sweeps.statistics import means, paired

# One run of fixed trains turns on chance ties. Replicates with this much jitter give each answer an interval.
JITTER = Noise(deviation=10, heavy_tail=0)
SERVICE_LEVEL = 480  # minutes of mean wait, without a timetable
CONNECTIONS = 0.75


@dataclass(frozen=True)
class Study:
    scenario: Scenario
    agent: Agent
    seeds: range
    service_level: float | None = None  # the longest acceptable mean wait, in minutes
    connections: float = CONNECTIONS  # the least share of cars on their first train that counts as on schedule

    @cached_property
    def source(self) -> Source:
        return Source(self.scenario)

    def replicates(self, labels: dict[str, Any], **changes: Any) -> list[Trial]:
        """A trial for each seed; `changes` are fields of `Case`."""
        fields: dict[str, Any] = {"source": self.source, "noise": JITTER} | changes
        return [Trial(Case(seed=seed, **fields), self.agent, labels) for seed in self.seeds]


def summary(
    runs: pd.DataFrame, by: Sequence[str], measures: Sequence[str], base: pd.DataFrame, measure: str = "mean_wait"
) -> pd.DataFrame:
    """The means of each group of runs, and its paired difference from `base` in one measure.

    With a timetable, the connections made are added, and with a dated one the stranded cars.
    """
    measures = (*measures, "connections_made", "stranded_cars")
    rows = (
        dict(zip(by, values, strict=True)) | means(own, measures) | paired(own, base, measure)
        for values, own in runs.groupby(list(by), sort=False)
    )
    return pd.DataFrame(rows).drop(columns="wins")
