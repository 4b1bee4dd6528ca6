"""Turns the rows of a snapshot's sheets into a `Snapshot`, and traces each contradiction to its row."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

from yard_env.inputs.snapshot import cells as sc
from yard_env.inputs.snapshot.sheets import SnapshotRows
from yard_env.scenario.contradictions import contradictions
from yard_env.scenario.model import Scenario, Train
from yard_env.scenario.snapshot import Memory, OutboundTrain, ReceivedTrain, RunningPull, Snapshot, StandingCut
from yard_env.tables.problems import Place, Problems, warn

_TIMES_OF = {"R": ("entered",), "D": ("leaves", "ready"), sc.LEFT: ("leaves",), sc.OUTSIDE: ()}
_LISTS = ("received", "bowl", "incoming", "outbound", "aboard", "pulls")


def with_snapshot(scenario: Scenario, given: SnapshotRows) -> Scenario:
    """The scenario, which opens at the snapshot's minute, with that snapshot; or an `InputError`."""
    reader = _Reader(scenario, given)
    snapshot, announced = reader.snapshot(), reader.announced()
    reader.problems.raise_any()
    scenario = replace(scenario, announced=announced)
    for part, entry, cause in contradictions(scenario, snapshot):
        reader.problems.add(reader.places.get((part, entry), given.place.at(None)), cause)
    reader.problems.raise_any()
    if unlisted := [t.name for t in scenario.trains if t.due <= given.now and t.name not in reader.listed]:
        more = f" and {len(unlisted) - 1:,} more" if unlisted[1:] else ""
        cause = f"is due by now and not in {sc.TRAINS!r}, so it is held outside; drop sorted trains from the input"
        warn(given.place, f"train {unlisted[0]!r}{more}: {cause}")
    return replace(scenario, snapshot=snapshot)


class _Reader:
    def __init__(self, scenario: Scenario, given: SnapshotRows) -> None:
        self._scenario, self._given, self.problems = scenario, given, Problems()
        self._parts: dict[str, Any] = {part: [] for part in _LISTS}
        self._parts |= {"left": {}, "engines_rest_until": {}, "usual_cars": {}}
        self.places: dict[tuple[str, Any], Place] = {}  # of each entry of each part
        self.listed: set[str] = set()  # the inbound trains that have a row

    def snapshot(self) -> Snapshot:
        rows = self._given.rows
        for sheet, read in (
            (sc.TRAINS, self._train),
            (sc.JOBS, self._job),
            (sc.CARS, self._cut),
            (sc.USUAL, self._usual),
        ):
            for place, values in rows[sheet]:
                try:
                    read(place, *values)
                except ValueError as error:
                    self.problems.add(place, str(error))
            if sheet != sc.CARS:
                self.problems.raise_any()  # the next sheet refers to this one
        return Snapshot(**self._parts, next_number=self._given.next_number, memory=self._memory())

    def announced(self) -> tuple[Train, ...] | None:
        consists: dict[tuple[str, int], dict[str, int]] = defaultdict(dict)
        for _, (train, due, block, cars) in self._given.rows[sc.ANNOUNCED]:
            consists[train, due][block] = consists[train, due].get(block, 0) + cars
        return tuple(Train(*train, cars) for train, cars in consists.items()) if consists or self._given.noisy else None

    def _add(self, place: Place, part: str, entry: Any) -> None:
        self.places[part, len(self._parts[part])] = place
        self._parts[part].append(entry)

    def _put(self, place: Place, part: str, key: Any, value: Any, what: str) -> None:
        if self.places.setdefault((part, key), place) != place:
            raise ValueError(f"{what} is listed twice")
        self._parts[part][key] = value

    def _train(self, place: Place, names: tuple[str, str], track: tuple[str, int], *times: Any) -> None:
        (area, number), (entered, leaves, ready) = track, times
        for header, time in zip(sc.HEADERS[sc.TRAINS][2:], times, strict=True):
            if time is not None and header not in _TIMES_OF[area]:
                raise ValueError(f"{header} must be blank for a train whose track is {area}{number or ''}")
            if time is None and (area, header) in (("R", "entered"), (sc.LEFT, "leaves")):
                raise ValueError(f"{header} is blank")
        if area == "D":
            self._add(place, "outbound", OutboundTrain(self._outbound(names[1]), number, leaves, ready))
        elif area == sc.LEFT:
            self._put(place, "left", self._outbound(names[1], leaves), leaves, f"train {names[1]}")
        elif (name := self._inbound(names[0])) in self.listed:
            raise ValueError(f"train {name} is listed twice")
        else:
            self.listed.add(name)
            if area == "R":
                self._add(place, "received", ReceivedTrain(name, number, entered))

    def _job(self, place: Place, engine: int, names: tuple[str, str] | None, start: Any, end: Any) -> None:
        if names is None and start is None and end is not None:
            if engine != sc.HUMP:
                return self._put(place, "engines_rest_until", engine, end, f"the rest of engine {engine}")
            if self._parts.setdefault("hump_rests_until", end) != end:
                raise ValueError("the rest of the hump is listed twice")
            return None
        if names is None or start is None or (end is None and engine != sc.HUMP):
            raise ValueError("a job needs its train and start, and a pull its end; a rest has only an end")
        if engine != sc.HUMP:
            return self._add(place, "pulls", RunningPull(self._outbound(names[1]), engine, start, end))
        name, received = self._inbound(names[0]), self._parts["received"]
        entry = next((entry for entry, train in enumerate(received) if train.train == name), None)
        if entry is None:
            raise ValueError(f"train {name} is on the hump; give the track that it is humped from in {sc.TRAINS!r}")
        if self.places.setdefault(("hump", entry), place) != place:
            raise ValueError(f"the hump job of {name} is listed twice")
        cars = next(train.size for train in self._scenario.trains if train.name == name)
        end = start + self._scenario.yard.hump_minutes(cars) if end is None else end
        received[entry] = received[entry]._replace(hump_start=start, hump_end=end)
        return None

    def _cut(self, place: Place, track: tuple[str, int], block: str, cars: int, engine: Any, *known: Any) -> None:
        (area, number), (due, inbound, ids) = track, known
        if not cars and not ids:
            return
        cut = StandingCut(number, block, cars, due, inbound, ids or ())
        if engine is None:
            self._add(place, "bowl" if area == "C" else "aboard", cut)
        elif area == "D":
            raise ValueError("list the cars of a running job on their classification track")
        elif engine == sc.HUMP:
            if any(value is not None for value in known):
                raise ValueError(
                    "cars on the hump take their time, train and ids from the inbound list; leave those blank"
                )
            self._add(place, "incoming", cut)
        elif pulls := [pull for pull in self._parts["pulls"] if pull.engine == engine]:
            self._add(place, "bowl", cut._replace(outbound=pulls[0].train))
        else:
            raise ValueError(f"the cars are moved by engine {engine}, which has no pull in {sc.JOBS!r}")

    def _usual(self, place: Place, block: str, cars: float) -> None:
        self._put(place, "usual_cars", block, cars, f"block {block}")

    def _memory(self) -> Memory | None:
        if not (rows := self._given.rows[sc.MEMORY]):
            return None
        self.places["memory", None] = place = rows[0][0].at(None)
        fields: dict[str, Any] = {name: value for _, (name, block, value) in rows if block is None}
        for counted in ("arrived", "stocked"):
            fields[counted] = {block: value for _, (name, block, value) in rows if name == counted}
        if "counted_from" not in fields:
            self.problems.add(place, "counted_from is missing")
            return None
        if fields.pop("taken_at", None) != self._given.now:
            warn(place, "was not taken at the snapshot's time, so it is not used")
            return None
        return Memory(**fields)

    def _inbound(self, name: str) -> str:
        """A symbol that comes on several days means the latest train that is due."""
        scenario, wanted = self._scenario, name.casefold()
        alike = [t for t in scenario.trains if t.name == name] or [
            t for t in scenario.trains if wanted in (t.name.casefold(), re.sub(r"-d\d+b*$", "", t.name).casefold())
        ]
        if not alike:
            raise ValueError(f"train {name} is not among the inbound trains; list its cars there")
        if alike[0].due > scenario.opens:
            raise ValueError(f"train {name} is not due until {scenario.clock(alike[0].due)}, which is after now")
        return [train for train in alike if train.due <= scenario.opens][-1].name

    def _outbound(self, name: str, left: int | None = None) -> str:
        """A train of the timetable means its run that left then, or else the next that is at most a little late."""
        scenario = self._scenario
        runs = [run for run in scenario.runs if name.casefold() in (run.train.casefold(), run.name.casefold())]
        if name in scenario.scheduled or not runs:
            return name
        if left is not None:
            return min(runs, key=lambda run: abs(run.scheduled - left)).name
        coming = (run for run in runs if run.scheduled >= scenario.opens - sc.COMING)
        return next((run for run in coming if run.name not in self._parts["left"]), runs[-1]).name
