"""Whatever makes a plan, by the name given on the command line: an online dispatcher, or the search."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from yard_env.cores import local_cores
from yard_env.errors import InputError
from yard_env.plan.records import Plan
from yard_env.scenario.model import Scenario
from yard_lab.compiling import expect_observations
from yard_lab.sweeps.cases import Agent, Case, Source

SEARCH, SEARCH_LABEL = "search", "search (knows the future)"


class Planned(NamedTuple):
    plan: Plan
    bound: int = 0  # car-minutes that the planner proved no plan without an undersized train can beat


Planner = Callable[[Scenario], Planned]


@dataclass
class Planners:
    seed: int = 0
    time_limit: float | None = None
    iterations: int | None = None
    workers: int | None = None
    interrupted: bool = False  # whether Ctrl-C has ended a search; later ones then give PPO's plan at once

    def load(self, names: list[str]) -> dict[str, Planner]:
        """Each planner, by its label."""
        if SEARCH not in names and (self.time_limit, self.iterations) != (None, None):
            raise InputError("--time-limit and --iterations are only for the search agent")
        if self.time_limit is not None and self.iterations is not None:
            raise InputError("give either --time-limit or --iterations, not both")
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"--time-limit is {self.time_limit}; it must be a number of seconds above 0")
        return {
            SEARCH_LABEL if name == SEARCH else name: self._search if name == SEARCH else self.online(Agent.load(name))
            for name in names
        }

    def online(self, agent: Agent) -> Planner:
        return lambda scenario: Planned(agent.plan(Case(Source(scenario), self.seed), scenario))

    def _search(self, scenario: Scenario) -> Planned:
        from agents.search import search
        from yard_lab.sweeps.workers import progress_bar

        expect_observations()
        with progress_bar(f"Searching {scenario.name}") as show:
            found = search(
                scenario,
                time_limit=0 if self.interrupted else self.time_limit,
                iterations=None if self.interrupted else self.iterations,
                seed=self.seed,
                threads=self.workers or local_cores(),
                progress=lambda share: show(share, 1),
            )
        if found.interrupted:
            self.interrupted = True
            print("The search was stopped; this is the best plan so far.", file=sys.stderr)
        return Planned(found.plan, found.bound)
