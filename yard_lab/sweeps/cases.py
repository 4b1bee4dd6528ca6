"""The trials of a sweep: one dispatcher on one seeded case, small enough to send to another machine."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, fields, is_dataclass, replace
from datetime import date
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, Literal

import numpy as np

import agents
import yard_env
from agents.fixed import FixedPlan
from agents.lookahead import LookAhead
from agents.online import RULES, Dispatcher, dispatch, load_dispatcher
from agents.ppo.dispatcher import PPODispatcher
from agents.tuned import IndexRule
from agents.users_code import describe_failure
from yard_env.bounds import lower_bound
from yard_env.decision import UnseenTimetableError
from yard_env.errors import InputError, RunError
from yard_env.inputs.settings import Settings, with_settings
from yard_env.limits import NEVER
from yard_env.plan.checker import check
from yard_env.plan.connections import shortest_pull
from yard_env.plan.records import Plan
from yard_env.plan.score import score
from yard_env.scenario.model import DAY, Scenario
from yard_env.simulator import Decision
from yard_env.traffic import growth
from yard_env.traffic.generator import DAYS, WARM_UP_DAYS, Preset
from yard_env.traffic.noise import Noise
from yard_lab.compiling import expect_observations

_GROWTH: dict[str, Callable[[Scenario, int, int], Scenario]] = {
    "trains": growth.with_more_trains,
    "cars": growth.with_longer_trains,
    "blocks": growth.with_more_blocks,
    "percent": growth.with_load,
}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return hashlib.sha256(value.tobytes()).hexdigest()
    if is_dataclass(value):
        return {part.name: getattr(value, part.name) for part in fields(value) if part.name not in ("name", "reading")}
    return value.isoformat() if isinstance(value, date) else value.item()


def digest(*values: Any) -> str:
    """A hash of the contents of scenarios, presets, arrays and plain data."""
    return hashlib.sha256(json.dumps(values, default=_plain).encode()).hexdigest()


@cache
def code_digest() -> str:
    """Of all the code that a trial's result depends on."""
    packages = (Path(package.__file__ or "").parent for package in (yard_env, agents))
    files = [*(file for package in packages for file in sorted(package.rglob("*.py"))), Path(__file__)]
    return digest(np.__version__, *(file.read_text(encoding="utf-8") for file in files))


def require_same_code(expected: str) -> None:
    if code_digest() != expected:
        raise RunError("a worker runs another version of hump-yard or NumPy; install the same on every machine")


@dataclass(frozen=True)
class Source:
    """Fixed trains, or a family of generated ones."""

    traffic: Scenario | Preset

    @cached_property
    def key(self) -> str:
        return digest(self.traffic)


@dataclass(frozen=True)
class Case:
    """A scenario, by the steps that make it. Equal seeds give common random numbers."""

    source: Source
    seed: int = 0
    days: int = DAYS  # these three are for generated traffic
    load: float = 1.0
    warm_up: int = WARM_UP_DAYS
    settings: Settings = field(default_factory=dict)
    growth: tuple[Literal["trains", "cars", "blocks", "percent"], int] | None = None
    noise: Noise | None = None

    @property
    def key(self) -> str:
        return digest(vars(self) | {"source": self.source.key})

    def __hash__(self) -> int:
        return hash(self.key)

    def undisturbed(self) -> Scenario:
        scenario = self.source.traffic
        if isinstance(scenario, Preset):
            scenario = replace(scenario.generate(self.seed, self.days, self.load), window_start=self.warm_up * DAY)
        if self.growth:
            scenario = _GROWTH[self.growth[0]](scenario, self.growth[1], self.seed)
        return with_settings(scenario, self.settings)

    def scenario(self) -> Scenario:
        return self.noise.disturb(self.undisturbed(), self.seed) if self.noise else self.undisturbed()


@dataclass(frozen=True)
class Agent:
    """A dispatcher with its label. Weights travel with it, so workers need no shared disk."""

    name: str
    dispatcher: Dispatcher | None  # None is `random`, which takes each case's seed
    key: str | None  # None for a user's function or model: it may change unseen, so it runs here and is never cached
    fixed: bool = False  # plans for the announced trains, and then follows that plan

    @classmethod
    def load(cls, name: str) -> "Agent":
        if name == "random":
            return cls(name, None, name)
        dispatcher = load_dispatcher(name)
        if isinstance(dispatcher, LookAhead | PPODispatcher | IndexRule):
            expect_observations()
        if isinstance(dispatcher, LookAhead):
            return cls(name, dispatcher, digest(dispatcher.policy.net, dispatcher.effort))
        if isinstance(dispatcher, PPODispatcher | IndexRule):
            return cls(
                name, dispatcher, digest(dispatcher.net if isinstance(dispatcher, PPODispatcher) else dispatcher.tables)
            )
        return cls(name, dispatcher, name if name in RULES else None)

    def as_fixed_plan(self) -> "Agent":
        return Agent("fixed plan", self.dispatcher, self.key and digest("fixed", self.key), fixed=True)

    def handing_over(self, kind: str, rule: "Agent") -> "Agent":
        """This agent with one kind of decision made by `rule`."""
        if self.dispatcher is None or rule.dispatcher is None:
            raise InputError("random cannot take part in a hand-over")
        key = self.key and rule.key and digest(self.key, kind, rule.key)
        return Agent(f"{self.name}, {kind} by {rule.name}", _HandOver(self.dispatcher, kind, rule.dispatcher), key)

    def plan(self, case: Case, scenario: Scenario) -> Plan:
        dispatcher = self.dispatcher or load_dispatcher("random", case.seed)
        try:
            return dispatch(scenario, FixedPlan(dispatch(case.undisturbed(), dispatcher)) if self.fixed else dispatcher)
        except UnseenTimetableError:
            raise
        except Exception as error:
            if self.key is None:
                raise InputError(f"{self.name}: the dispatcher failed: {describe_failure(error)}") from error
            raise


@dataclass(frozen=True)
class _HandOver:
    usual: Dispatcher
    kind: str
    rule: Dispatcher

    def __call__(self, decision: Decision) -> int:
        return (self.rule if decision.kind == self.kind else self.usual)(decision)


@dataclass(frozen=True)
class Trial:
    case: Case
    agent: Agent
    labels: dict[str, Any] = field(default_factory=dict)  # columns of the result's row
    bounded: bool = False  # whether to give the lower bound and the gap
    code: str = field(default_factory=code_digest)

    @property
    def key(self) -> str | None:
        return self.agent.key and digest(self.code, self.case.key, self.agent.key, self.bounded)

    def run(self) -> dict[str, Any]:
        """The measures of the agent's plan, which is checked too."""
        require_same_code(self.code)
        scenario = self.case.scenario()
        plan = self.agent.plan(self.case, scenario)
        measured = score(scenario, plan)
        row = {"faults": len(check(scenario, plan)), **measured.as_dict()}
        row |= {name: value for name, value in asdict(measured).items() if isinstance(value, float)}  # not rounded
        row["cars_in"] = sum(train.size for train in scenario.trains if train.due >= scenario.window_start)
        if growth.has_dated_runs(scenario):
            row["stranded_cars"] = _stranded_cars(scenario)
        if self.bounded:
            bound = _lower_bound(self.case, measured.undersized_trains > 0)
            row |= {"lower_bound": bound, "gap": measured.gap_to(bound)}
        return row


def _stranded_cars(scenario: Scenario) -> int:
    """Cars that come too late for the last run with their block. Having no first train, they miss no connection."""
    yard, last = scenario.yard, {block: run.scheduled for run in scenario.runs for block in run.blocks}
    passage = yard.inspection + shortest_pull(yard) + yard.departure_inspection
    return sum(
        cars
        for train in scenario.trains
        for block, cars in train.cars.items()
        if last.get(block, NEVER) < train.due + yard.hump_minutes(train.size) + passage
    )


@lru_cache(maxsize=16)
def _lower_bound(case: Case, undersized: bool) -> int:
    """Trials of one case are run one after another, and so share its bound."""
    return lower_bound(case.scenario(), undersized=undersized)
