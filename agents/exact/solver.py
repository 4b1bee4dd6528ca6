"""Prove a bound with tracks to spare, fit that schedule to the tracks, and search all plans if that costs more."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace

from ortools.sat.python.cp_model import FEASIBLE, OPTIMAL, CpModel, CpSolver

from agents.exact.plans import plan_of
from agents.exact.schedule import Schedule, most_pulls
from agents.exact.tracks import Tracks
from yard_env.bounds import lower_bound
from yard_env.errors import InputError
from yard_env.plan.records import Plan
from yard_env.scenario.model import Scenario

_SMALL_TRAINS, _SMALL_PULLS, _SMALL_MODEL = 8, 12, 20_000
_LARGEST_MODEL = 200_000
_RELAXED_SHARE = 0.7  # of the budget
_FITTING = 1.0  # the budget for fitting a schedule to the tracks, given even when the rest is spent


@dataclass(frozen=True)
class Solution:
    """The solver's best plan, and what it has proved.

    Attributes:
        plan: The best plan found.
        car_minutes: That plan's score.
        bound: The car-minutes that no legal plan without an undersized train can beat.
        proven: Whether the plan meets the bound, and so is optimal.
        interrupted: Whether Ctrl-C stopped the search.
    """

    plan: Plan
    car_minutes: int
    bound: int
    proven: bool
    interrupted: bool = False


def refusal(scenario: Scenario) -> str:
    """Why the solver cannot take this scenario, or "" if its models have all the scenario's rules."""
    rules = {
        "a timetable": bool(scenario.departures),
        "closures": bool(scenario.closed),
        "priority_after": scenario.yard.priority_after is not None,
        "a snapshot": scenario.snapshot is not None,
    }
    missing = " or ".join(name for name, used in rules.items() if used)
    return missing and f"the exact solver cannot honour {missing}"


def is_small(scenario: Scenario) -> bool:
    """Whether `solve` is worth trying. It never is with a timetable, closures, `priority_after` or a snapshot.

    Args:
        scenario: The yard and its traffic.
    """
    return (
        not refusal(scenario)
        and len(scenario.trains) <= _SMALL_TRAINS
        and sum(most_pulls(scenario).values()) <= _SMALL_PULLS
        and _model_size(scenario) <= _SMALL_MODEL
    )


def solve(scenario: Scenario, time_limit: float = 60.0, *, work: float | None = None, seed: int = 0) -> Solution | None:
    """The best plan without an undersized train found within the budget, or by Ctrl-C.

    Args:
        scenario: The yard and its traffic.
        time_limit: The budget, in seconds.
        work: A budget in CP-SAT's deterministic seconds. It replaces the time limit, and the result repeats exactly.
        seed: The seed of the solver's search.

    Returns:
        None if no plan was found, and at once for a scenario far too large.

    Raises:
        InputError: The scenario has a timetable, closures, `priority_after` or a snapshot.
    """
    if reason := refusal(scenario):
        raise InputError(f"{scenario.name}: {reason}")
    if _model_size(scenario) > _LARGEST_MODEL:
        return None
    search = _Search(time_limit if work is None else work, work is not None, seed)
    best = None
    try:
        for solution in _solutions(scenario, search):
            best = solution
            if solution.proven:
                break
    except KeyboardInterrupt:  # between two runs of the solver
        search.interrupted = True
    return None if best is None else replace(best, interrupted=search.interrupted)


def _solutions(scenario: Scenario, search: "_Search") -> Iterator[Solution]:
    """Each is at least as good as the last."""
    schedule, bound = Schedule(scenario), lower_bound(scenario)
    model, score = schedule.model, schedule.car_minutes
    if relaxed := search.run(model, _RELAXED_SHARE * search.left):
        bound = max(bound, math.ceil(relaxed.best_objective_bound))
    tracks = Tracks(schedule)
    model.add(score >= bound)
    if relaxed and (fitted := search.run(_with_hump_times(schedule, relaxed), _FITTING, stoppable=False)):
        yield _solution(tracks, fitted, bound)
        _start_from(model, fitted)
        model.add(score <= fitted.value(score))
    if search.left > 0 and not search.interrupted and (full := search.run(model, search.left)):
        yield _solution(tracks, full, max(bound, math.ceil(full.best_objective_bound)))


def _solution(tracks: Tracks, solved: CpSolver, bound: int) -> Solution:
    car_minutes = solved.value(tracks.schedule.car_minutes)
    return Solution(plan_of(tracks, solved.value), car_minutes, bound, proven=car_minutes == bound)


def _model_size(scenario: Scenario) -> int:
    """About the number of constraints."""
    cuts = len(scenario.inventory) + sum(len(train.cars) for train in scenario.trains)
    return len(scenario.yard.classification) * cuts * (cuts + scenario.cars // scenario.yard.min_train)


def _with_hump_times(schedule: Schedule, relaxed: CpSolver) -> CpModel:
    """A copy of the model in which each train is humped when `relaxed` says, or not at all."""
    model = schedule.model.clone()
    _start_from(model, relaxed)
    for hump in schedule.humps:
        model.add(hump.start == relaxed.value(hump.start)).only_enforce_if(hump.done)
    return model


def _start_from(model: CpModel, solved: CpSolver) -> None:
    for index, value in enumerate(solved.response_proto.solution):
        model.add_hint(model.get_int_var_from_proto_index(index), value)


@dataclass
class _Search:
    """Runs of the solver that draw on one budget."""

    left: float
    deterministic: bool
    seed: int
    interrupted: bool = False

    def run(self, model: CpModel, budget: float, stoppable: bool = True) -> CpSolver | None:
        """The solver, if it found a solution."""
        solver = CpSolver()
        settings = solver.parameters
        settings.num_workers, settings.random_seed = 1, self.seed % 2**31
        settings.linearization_level = 0  # the linear relaxation of size times end is too weak to pay
        settings.catch_sigint_signal = False  # its handler would replace Python's
        setattr(settings, "max_deterministic_time" if self.deterministic else "max_time_in_seconds", max(budget, 0))
        with ThreadPoolExecutor(1) as pool:  # Ctrl-C reaches Python only while it waits
            running = pool.submit(solver.solve, model)
            while not running.done():
                try:
                    if self.interrupted and stoppable:
                        solver.stop_search()
                    wait([running], timeout=0.05)
                except KeyboardInterrupt:
                    self.interrupted = True
        status = running.result()
        self.left -= solver.deterministic_time if self.deterministic else solver.wall_time
        return solver if status in (OPTIMAL, FEASIBLE) else None
