"""The sections of a plan's report that follow the timetable's runs and single cars."""

from collections import Counter

import pandas as pd

from yard_env.limits import NEVER
from yard_env.plan.breach import clock, train_label
from yard_env.plan.connections import runs_in_window
from yard_env.plan.cuts import bowl_label, car_ids
from yard_env.plan.records import Plan, outbound_trains
from yard_env.plan.standing import standing_cuts
from yard_env.plan.timeline import timeline
from yard_env.scenario.model import Scenario
from yard_lab.report.page import Section
from yard_lab.verdict import Verdict


def timetable_section(verdict: Verdict) -> Section:
    """Dwell, connections and punctuality, with a row for each run and for each missed connection."""
    score, causes = verdict.score, verdict.missed_by_cause
    text = "A car's first train is the first run with its block that it could make in an otherwise empty yard. "
    tables = {"Runs": _runs(verdict)}
    if causes:
        cause, cars = next(iter(causes.items()))
        text += (
            f"The cars that miss it number {sum(causes.values()):,}; the commonest cause is '{cause}', with {cars:,}."
        )
        by_cause = pd.DataFrame(causes.items(), columns=["cause", "cars"])
        tables = {"Misses by cause": by_cause, **tables, "Missed connections": _misses(verdict)}
    else:
        text += "No car misses it."
    highlights = {
        "Mean dwell, min": f"{score.mean_dwell:,.1f}",
        "Connections made": "n/a" if score.connections_made is None else f"{score.connections_made:.1%}",
        "Runs on time": "n/a" if score.on_time is None else f"{score.on_time:.1%}",
        "Runs annulled": f"{score.annulled:,}",
    }
    return Section("Timetable", text, tables, highlights=highlights)


def _runs(verdict: Verdict) -> pd.DataFrame:
    scenario, plan = verdict.scenario, verdict.plan
    trains, pulls = outbound_trains(plan), Counter(job.train for job in plan.outbound)
    cars, missed = Counter[str | None](), Counter[str]()
    for way in plan.itineraries:
        cars[way.outbound] += way.cars
    for miss in verdict.misses:
        missed[miss.first_train] += miss.cars
    rows = []
    for name, _, scheduled, *_ in runs_in_window(scenario):
        train = trains.get(name)
        leaves = train.departure if train else None
        late = None if leaves is None else leaves - scheduled
        going = (_when(leaves, scenario), late, f"D{train.track}") if train else ("annulled", None, None)
        rows.append((name, clock(scheduled, scenario), *going, pulls[name], cars[name], missed[name]))
    columns = ["run", "scheduled", "leaves", "minutes late", "track", "pulls", "cars", "cars that miss it"]
    return pd.DataFrame(rows, columns=columns).convert_dtypes()


def _misses(verdict: Verdict) -> pd.DataFrame:
    scenario = verdict.scenario
    rows = [
        (
            run,
            clock(scheduled, scenario),
            inbound and train_label(inbound, scenario),
            block,
            cars,
            cause,
            left_on,
            ", ".join(ids),
        )
        for inbound, block, cars, run, scheduled, left_on, cause, ids in verdict.misses
    ]
    columns = ["first train", "scheduled", "inbound train", "block", "cars", "cause", "leaves on", "car ids"]
    table = pd.DataFrame(rows, columns=columns)
    return table if table["car ids"].any() else table.drop(columns="car ids")


def car_section(scenario: Scenario, plan: Plan) -> Section:
    """A row for each car whose id is known, with the longest wait first."""
    times, standing, rows = timeline(scenario, plan), standing_cuts(scenario, plan), []
    waits, symbols = times.stage_waits(scenario).sum(axis=0), scenario.identity.symbols
    for place, (way, ids) in enumerate(zip(plan.itineraries, car_ids(scenario, plan), strict=True)):
        groups = [(cut.inbound, cut.due, cut.ids) for _, cut in standing.get(place, ())]
        for train, due, cars in groups or [(way.inbound, times.due[place], ids)]:
            arrival = train and symbols.get(train, train), _when(due, scenario)
            journey = (*arrival, bowl_label(way.track), way.outbound, _when(times.departure[place], scenario))
            rows += [(car, way.block, *journey, waits[place]) for car in cars if car]
    columns = ["car", "block", "inbound train", "due", "track", "outbound train", "leaves", "scored wait, min"]
    table = pd.DataFrame(rows, columns=columns).sort_values(columns[-1], ascending=False, kind="stable")
    return Section("Cars", "Each car under its own id, with the longest wait first.", {"Cars": table})


def _when(minute: int | None, scenario: Scenario) -> str | None:
    return None if minute is None or minute == NEVER else clock(minute, scenario)
