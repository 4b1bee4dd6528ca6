"""The rules of the three areas' tracks. Added to a `Schedule`, they leave just the legal plans."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExprT

from agents.exact.schedule import Cut, Schedule


class Stay(NamedTuple):
    """The part of a cut that goes to one classification track."""

    cut: Cut
    here: IntVar
    takes: dict[int, IntVar]  # cars, for each pull of its group
    taken: dict[int, IntVar]  # whether there are any
    left: IntVar  # cars standing at the window's end
    gone: IntVar  # no earlier than its last car leaves


class _Use(NamedTuple):
    done: IntVar
    cars: LinearExprT
    start: LinearExprT
    end: LinearExprT


class Tracks:
    """Tracks are numbered from 0."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.model, self.scenario = schedule, schedule.model, schedule.scenario
        yard, pulls = self.scenario.yard, schedule.pulls
        self._latest = self.scenario.window_end + yard.departure_inspection + yard.outbound_interval * len(pulls)

        # A train that enters sooner than its inspection needs only takes a track for longer.
        entries = [_Use(h.done, h.train.size, h.start - yard.inspection, h.start) for h in schedule.humps]
        self.receiving = self._share(yard.receiving, entries)
        self.departures = self._departures()
        exits = [_Use(p.done, p.size, p.start, leaves) for p, leaves in zip(pulls, self.departures, strict=True)]
        self.departure = self._share(yard.departure, exits)

        self.bowl: list[list[Stay]] = [[] for _ in yard.classification]
        for index, cut in enumerate(schedule.cuts):
            self._spread(index, cut)
        for stays, capacity in zip(self.bowl, yard.classification, strict=True):
            self._keep_order(stays)
            self._keep_within(stays, capacity)
        self._time_pulls()
        self._skip_relabellings()

    def _span(self, start: LinearExprT, end: LinearExprT, present: IntVar) -> IntervalVar:
        return self.model.new_optional_interval_var(start, self.model.number(0, self._latest), end, present, "")

    def _share(self, capacities: Sequence[int], uses: list[_Use]) -> list[dict[int, IntVar]]:
        """Give each use a track to itself that is long enough. The longest few are all that can be needed."""
        tracks = sorted(range(len(capacities)), key=lambda track: -capacities[track])[: len(uses)]
        choices = [{track: self.model.flag() for track in tracks} for _ in uses]
        spans = defaultdict(list)
        for use, choice in zip(uses, choices, strict=True):
            self.model.add(sum(choice.values()) == use.done)
            for track, chosen in choice.items():
                self.model.add(use.cars <= capacities[track]).only_enforce_if(chosen)
                spans[track].append(self._span(use.start, use.end, chosen))
        for track in tracks:
            self.model.add_no_overlap(spans[track])
        return choices

    def _departures(self) -> list[IntVar]:
        yard, model, slots = self.scenario.yard, self.model, []
        departures = [model.number(self.scenario.opens, self._latest) for _ in self.schedule.pulls]
        for pull, leaves in zip(self.schedule.pulls, departures, strict=True):
            model.add(leaves >= pull.end + yard.departure_inspection)
            slots.append(model.new_optional_fixed_size_interval_var(leaves, yard.outbound_interval, pull.done, ""))
        model.add_no_overlap(slots)
        return departures

    def _spread(self, index: int, cut: Cut) -> None:
        """Share a cut's cars out over tracks and pulls."""
        pulls = {number: pull for number, pull in enumerate(self.schedule.pulls) if index in pull.takes}
        model, end, stays = self.model, self.scenario.window_end, []
        for track in range(len(self.bowl)) if cut.track is None else [cut.track]:
            takes = {number: model.number(0, cut.cars) for number in pulls}
            taken = {number: model.at_least(cars, 1) for number, cars in takes.items()}
            left, gone = model.number(0, cut.cars), model.number(self.scenario.opens, end)
            model.add(left == 0).only_enforce_if(~model.at_least(gone, end))
            for number, pull in pulls.items():
                model.add(gone >= pull.end).only_enforce_if(taken[number])
            stays.append(Stay(cut, model.at_least(left + sum(takes.values()), 1), takes, taken, left, gone))
            self.bowl[track].append(stays[-1])
        for number, pull in pulls.items():
            model.add(sum(stay.takes[number] for stay in stays) == pull.takes[index])
        pulled = sum(pull.takes[index] for pull in pulls.values())
        model.add(sum(stay.left for stay in stays) + pulled == cut.cars * cut.present)

    def _keep_order(self, stays: list[Stay]) -> None:
        """A track holds one block at a time, and its oldest cars leave first."""
        for front, behind in permutations(stays, 2):
            if front.cut.train == behind.cut.train:
                self.model.add_bool_or(~front.here, ~behind.here)
            elif behind.cut.train is not None:
                in_order = [front.here, self.schedule.before[front.cut.train, behind.cut.train]]
                if front.cut.block != behind.cut.block:
                    self.model.add(front.gone <= behind.cut.humped).only_enforce_if([*in_order, behind.here])
                    continue
                for number, taken in behind.taken.items():
                    self.model.add(front.gone <= self.schedule.pulls[number].end).only_enforce_if([*in_order, taken])

    def _keep_within(self, stays: list[Stay], capacity: int) -> None:
        spans, cars = [], []
        for stay in stays:
            spans.append(self._span(stay.cut.sorted, self.scenario.window_end, stay.here))
            spans += [self._span(stay.cut.sorted, self.schedule.pulls[n].end, flag) for n, flag in stay.taken.items()]
            cars += [stay.left, *stay.takes.values()]
        self.model.add_cumulative(spans, cars, capacity)

    def _time_pulls(self) -> None:
        """A pull takes the time that its tracks and cuts need, and has those tracks to itself."""
        worked: list[list[IntervalVar]] = [[] for _ in self.bowl]
        for number, pull in enumerate(self.schedule.pulls):
            cuts = [[stay.taken[number] for stay in stays if number in stay.taken] for stays in self.bowl]
            visits = [self.model.any_of(flags) for flags in cuts]
            minutes = self.schedule.pull_minutes(visits, [flag for flags in cuts for flag in flags])
            self.model.add(pull.minutes == minutes).only_enforce_if(pull.done)
            for spans, visit in zip(worked, visits, strict=True):
                spans.append(self.model.new_optional_interval_var(pull.start, pull.minutes, pull.end, visit, ""))
        for spans in worked:
            self.model.add_no_overlap(spans)

    def _skip_relabellings(self) -> None:
        """Of two like tracks that start empty, the lower one is the first that the list of cuts uses."""
        stocked, alike = {stock.track - 1 for stock in self.scenario.inventory}, defaultdict(list)
        for track, capacity in enumerate(self.scenario.yard.classification):
            if track not in stocked:
                alike[capacity].append(self.bowl[track])
        for lower, higher in (pair for tracks in alike.values() for pair in pairwise(tracks)):
            for count, stay in enumerate(higher, 1):
                self.model.add_bool_or(~stay.here, *(other.here for other in lower[:count]))
