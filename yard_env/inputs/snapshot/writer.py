"""A scenario's snapshot as sheets, which read back the same."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from yard_env.inputs.names import Spelling
from yard_env.inputs.snapshot import cells as sc
from yard_env.scenario.model import Scenario
from yard_env.scenario.snapshot import Memory, Snapshot

Row = tuple[Any, ...]


def snapshot_tables(scenario: Scenario, spelling: Spelling) -> dict[str, pd.DataFrame]:
    """Every sheet of a snapshot. Without one they have no rows."""
    rows = _Sheets(scenario, scenario.snapshot, spelling).rows() if scenario.snapshot else {}
    return {name: pd.DataFrame(rows.get(name), columns=headers, dtype=object) for name, headers in sc.HEADERS.items()}


class _Sheets:
    def __init__(self, scenario: Scenario, snapshot: Snapshot, spelling: Spelling) -> None:
        self._scenario, self._snapshot, self._spelling = scenario, snapshot, spelling
        self._time, self._name, self._train = (
            sc.Clock(scenario.identity).write,
            spelling.write_block,
            spelling.write_train,
        )

    def rows(self) -> dict[str, list[Row]]:
        snapshot, now = self._snapshot, self._time(self._scenario.opens)
        noisy = [] if self._scenario.announced is None else [("noisy", "yes")]
        return {
            sc.HEAD: [("format", sc.FORMAT), ("now", now), ("next_train_number", snapshot.next_number), *noisy],
            sc.TRAINS: [*self._trains()],
            sc.CARS: [*self._cars()],
            sc.JOBS: [*self._jobs()],
            sc.USUAL: [(self._name(block), float(cars)) for block, cars in snapshot.usual_cars.items()],
            sc.MEMORY: [*self._memory(snapshot.memory)] if snapshot.memory else [],
            sc.ANNOUNCED: [
                (self._train(train.name), self._time(train.due), self._name(block), cars)
                for train in self._scenario.announced or ()
                for block, cars in train.cars.items()
            ],
        }

    def _trains(self) -> Iterator[Row]:
        snapshot, time = self._snapshot, self._time
        inside = {row.train for row in snapshot.received}
        for train in self._scenario.trains:
            if train.due <= self._scenario.opens and train.name not in inside:
                yield self._train(train.name), sc.OUTSIDE, None, None, None
        yield from ((self._train(row.train), f"R{row.track}", time(row.entry), None, None) for row in snapshot.received)
        for name, track, departs, ready in snapshot.outbound:
            yield self._name(name), f"D{track}", None, time(departs), time(ready)
        yield from ((self._name(name), sc.LEFT, None, time(left), None) for name, left in snapshot.left.items())

    def _cars(self) -> Iterator[Row]:
        snapshot = self._snapshot
        engines: dict[str | None, str] = {pull.train: sc.write_engine(pull.engine) for pull in snapshot.pulls}
        for area, cuts in (("C", snapshot.bowl), ("D", snapshot.aboard)):
            for track, block, cars, due, inbound, ids, outbound in cuts:
                known = (
                    self._time(due),
                    inbound and self._train(inbound),
                    sc.write_ids(self._spelling, ids) if ids else None,
                )
                yield f"{area}{track}", self._name(block), cars, engines.get(outbound) if area == "C" else None, *known
        for cut in snapshot.incoming:
            yield f"C{cut.track}", self._name(cut.block), cut.cars, sc.write_engine(sc.HUMP), None, None, None

    def _jobs(self) -> Iterator[Row]:
        snapshot, time = self._snapshot, self._time
        if job := snapshot.on_hump:
            yield sc.write_engine(sc.HUMP), self._train(job.train), time(job.hump_start), time(job.hump_end)
        for train, engine, start, end in snapshot.pulls:
            yield sc.write_engine(engine), self._name(train), time(start), time(end)
        for engine, until in ((sc.HUMP, snapshot.hump_rests_until), *snapshot.engines_rest_until.items()):
            if until is not None:
                yield sc.write_engine(engine), None, None, time(until)

    def _memory(self, memory: Memory) -> Iterator[Row]:
        yield "taken_at", None, self._time(self._scenario.opens)
        for name in ("counted_from", "pulls_held_until", "gives_up_at"):
            if (minute := getattr(memory, name)) is not None:
                yield name, None, self._time(minute)
        yield from ((name, None, getattr(memory, name)) for name in ("trains", "engine_minutes"))
        yield from ((name, None, "yes" if getattr(memory, name) else "no") for name in ("hump_held", "settled"))
        for name in ("arrived", "stocked"):
            yield from ((name, self._name(block), cars) for block, cars in getattr(memory, name).items())
