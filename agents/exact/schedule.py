"""A CP-SAT model of hump jobs and pulls in a yard with tracks to spare. No legal plan beats its best solution."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExprT, LiteralT

from yard_env.bounds.cuts import Cuts
from yard_env.scenario.durations import pull_minutes
from yard_env.scenario.model import Scenario, Train


class Hump(NamedTuple):
    train: Train
    done: IntVar
    start: IntVar
    end: LinearExprT


class Cut(NamedTuple):
    """One train's cars of one block, or one track's initial inventory."""

    block: str
    cars: int
    train: str | None
    track: int | None  # of initial inventory, from 0
    present: IntVar  # whether it reaches the bowl
    humped: LinearExprT
    sorted: LinearExprT


class Pull(NamedTuple):
    done: IntVar
    start: IntVar
    minutes: IntVar
    end: IntVar
    size: IntVar
    takes: dict[int, IntVar]  # cars, for each cut of its group


def most_pulls(scenario: Scenario) -> dict[tuple[str, ...], int]:
    """How many pulls of each connected group can end inside the window, by its cars and by the engines' time."""
    yard, cuts = scenario.yard, Cuts.of(scenario)
    cycle = pull_minutes(yard, 1, 1) + yard.pull_gap
    by_time = yard.pull_engines * ((scenario.window_end - scenario.opens + yard.pull_gap) // cycle)
    return {
        blocks: min(int(cuts.cars[cuts.group == group].sum()) // yard.min_train, by_time)
        for group, blocks in enumerate(cuts.groups)
    }


class Model(CpModel):
    """Shorthand for nameless variables."""

    def flag(self) -> IntVar:
        return self.new_bool_var("")

    def number(self, low: int, high: int) -> IntVar:
        return self.new_int_var(low, high, "")

    def at_least(self, value: LinearExprT, least: LinearExprT) -> IntVar:
        flag = self.flag()
        self.add(value >= least).only_enforce_if(flag)
        self.add(value < least).only_enforce_if(~flag)
        return flag

    def any_of(self, flags: list[IntVar]) -> IntVar:
        flag = self.flag()
        self.add_max_equality(flag, [0, *flags])
        return flag


class Schedule:
    """Jobs that end at or after the window's end are left out: they change no score and make room for none that do."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.model = scenario, Model()
        self.humps = list(self._humps())
        self.before = self._hump_order()
        self.cuts = list(self._cuts())
        self.pulls = [pull for group, count in most_pulls(scenario).items() for pull in self._pulls(group, count)]
        self._share_engines()
        self.car_minutes = self._score()
        self.model.minimize(self.car_minutes)

    def pull_minutes(self, tracks: list[IntVar], cuts: list[IntVar]) -> LinearExprT:
        return pull_minutes(self.scenario.yard, sum(tracks), sum(cuts))

    def _humps(self) -> Iterator[Hump]:
        yard, end, model, jobs = self.scenario.yard, self.scenario.window_end, self.model, []
        for train in self.scenario.trains:
            ready, minutes = max(train.due, self.scenario.opens) + yard.inspection, yard.hump_minutes(train.size)
            if ready + minutes < end:
                done, start = model.flag(), model.number(ready, end - minutes - 1)
                model.add(start == ready).only_enforce_if(~done)
                jobs.append(model.new_optional_fixed_size_interval_var(start, minutes + yard.hump_interval, done, ""))
                yield Hump(train, done, start, start + minutes)
        model.add_no_overlap(jobs)

    def _hump_order(self) -> dict[tuple[str | None, str | None], LiteralT]:
        """Whether one train's cars reach the bowl before another's. `None`, the initial inventory, is there first."""
        before: dict[tuple[str | None, str | None], LiteralT] = {}
        for hump in self.humps:
            before[None, hump.train.name] = True
        for pair in combinations(self.humps, 2):
            flag = self.model.flag()
            for (first, second), order in ((pair, flag), (pair[::-1], ~flag)):
                before[first.train.name, second.train.name] = order
                follows = second.start >= first.end + self.scenario.yard.hump_interval
                self.model.add(follows).only_enforce_if(order, first.done, second.done)
        return before

    def _cuts(self) -> Iterator[Cut]:
        opens = self.scenario.opens
        for track, block, cars in self.scenario.inventory:
            yield Cut(block, cars, None, track - 1, self.model.new_constant(1), opens, opens)
        for train, done, start, end in self.humps:
            for block, cars in sorted(train.cars.items()):
                yield Cut(block, cars, train.name, None, done, start, end)

    def _pulls(self, group: tuple[str, ...], count: int) -> list[Pull]:
        """One group's pulls, in order of start."""
        yard, model = self.scenario.yard, self.model
        cuts = {index: cut for index, cut in enumerate(self.cuts) if cut.block in group}
        pulls = [self._pull(cuts) for _ in range(count)]
        for index, cut in cuts.items():
            model.add(sum(pull.takes[index] for pull in pulls) <= cut.cars * cut.present)
        for number, pull in enumerate(pulls, 1):
            model.add(sum(earlier.size for earlier in pulls[:number]) <= self._take_sorted_cars(pull, cuts))
        for first, second in pairwise(pulls):
            model.add_implication(second.done, first.done)
            free = first.end + yard.pull_gap if yard.pull_engines == 1 else first.start
            model.add(second.start >= free).only_enforce_if(second.done)
        return pulls

    def _pull(self, cuts: dict[int, Cut]) -> Pull:
        """A pull that is not done starts and ends at the window's end."""
        yard, model, opens, last = self.scenario.yard, self.model, self.scenario.opens, self.scenario.window_end
        start, minutes, end = model.number(opens, last), model.number(0, last - opens), model.number(opens, last)
        done, size = model.flag(), model.number(0, yard.longest_train)
        takes = {index: model.number(0, cut.cars) for index, cut in cuts.items()}
        model.add(end == start + minutes)
        model.add(size == sum(takes.values()))
        model.add(size >= yard.min_train).only_enforce_if(done)
        model.add(end < last).only_enforce_if(done)
        model.add(size == 0).only_enforce_if(~done)
        model.add(start == last).only_enforce_if(~done)

        taken, by_block = [model.at_least(cars, 1) for cars in takes.values()], defaultdict(list)
        for cut, flag in zip(cuts.values(), taken, strict=True):
            by_block[cut.block].append(flag)
        blocks = {block: model.any_of(flags) for block, flags in by_block.items()}
        model.add(minutes >= self.pull_minutes([*blocks.values()], taken)).only_enforce_if(done)
        self._keep_to_one_combination(blocks)
        return Pull(done, start, minutes, end, size, takes)

    def _take_sorted_cars(self, pull: Pull, cuts: dict[int, Cut]) -> LinearExprT:
        """Let a pull take only cars that are sorted when it starts, and count those."""
        sorted_at = {cut.train: cut.sorted for cut in cuts.values()}
        ready = {train: self.model.at_least(pull.start, minute) for train, minute in sorted_at.items()}
        for index, cut in cuts.items():
            self.model.add(pull.takes[index] == 0).only_enforce_if(~ready[cut.train])
        return sum(cut.cars * ready[cut.train] for cut in cuts.values())

    def _keep_to_one_combination(self, blocks: dict[str, IntVar]) -> None:
        listed = [listed for listed in self.scenario.yard.combinations if not blocks.keys().isdisjoint(listed)]
        chosen = {combination: self.model.flag() for combination in listed or [tuple(blocks)]}  # else a lone block
        self.model.add_exactly_one(chosen.values())
        for block, flag in blocks.items():
            self.model.add_bool_or([~flag, *(chosen[combination] for combination in chosen if block in combination)])

    def _share_engines(self) -> None:
        gap, engines = self.scenario.yard.pull_gap, self.scenario.yard.pull_engines
        jobs = [
            self.model.new_optional_interval_var(pull.start, pull.minutes + gap, pull.end + gap, pull.done, "")
            for pull in self.pulls
        ]
        self.model.add_cumulative(jobs, [1] * len(jobs), engines)

    def _score(self) -> IntVar:
        """The score were no car pulled, less what each pull saves."""
        scenario, model = self.scenario, self.model
        start, end = scenario.window_start, scenario.window_end
        standing = sum(train.size * (end - max(train.due, start)) for train in scenario.trains)
        standing += sum(stock.cars for stock in scenario.inventory) * (end - start)
        savings = [model.number(0, standing) for _ in self.pulls]
        for pull, saved in zip(self.pulls, savings, strict=True):
            minutes = model.number(0, end - start)
            model.add_min_equality(minutes, [end - pull.end, end - start])
            model.add_multiplication_equality(saved, [pull.size, minutes])
        score = model.number(0, standing)
        model.add(score == standing - sum(savings))
        return score
