"""The sections of a report on one plan."""

import numpy as np
import pandas as pd

from yard_env.plan.breach import clock, train_label
from yard_env.plan.records import Plan
from yard_env.plan.timeline import timeline, wait_stages
from yard_env.scenario.model import Scenario
from yard_lab.report.charts import plan as charts
from yard_lab.report.journeys import car_section, timetable_section
from yard_lab.report.occupancy import occupancy
from yard_lab.report.page import Section
from yard_lab.report.picture import YardPicture
from yard_lab.verdict import TIMETABLE_STAGE_LABELS, Verdict, judge


def plan_sections(scenario: Scenario, plan: Plan, verdict: Verdict | None = None) -> list[Section]:
    """The verdict with the yard's picture, occupancy, schedule and waits, and any reading, timetable and car ids.

    Args:
        scenario: The scenario that the plan is for.
        plan: Any plan, legal or not.
        verdict: The plan's verdict, if it has been judged already.
    """
    verdict = verdict or judge(scenario, plan)
    schedule = Section(
        "Schedule",
        "Hump jobs, pull jobs and the block on each classification track. Drag across the chart to zoom in, "
        f"double-click to zoom out, and point at a bar for its train and times.{_clock_note(scenario)}",
        figures=[charts.schedule_chart(scenario, plan)],
    )
    return [
        _headline(scenario, verdict),
        *([Section("Input", "\n\n".join(scenario.reading.lines()))] if scenario.reading else []),
        *([timetable_section(verdict)] if scenario.departures else []),
        _occupancy(scenario, plan),
        schedule,
        _waits(scenario, plan, verdict),
        *([car_section(scenario, plan)] if scenario.has_car_ids else []),
    ]


def _clock_note(scenario: Scenario) -> str:
    return "".join(
        f" The clocks go {'forward' if forward > 0 else 'back'} to {clock(at, scenario)}, so the time axis "
        f"{'includes the time that they skip' if forward > 0 else 'draws the time that they repeat at half its width'}."
        for at, forward in scenario.identity.clock_changes
        if scenario.opens <= at <= scenario.window_end
    )


def _headline(scenario: Scenario, verdict: Verdict) -> Section:
    score = verdict.score
    window = f"Scored from {clock(scenario.window_start, scenario)} to {clock(scenario.window_end, scenario)}. "
    text = "\n\n".join([verdict.summary, *verdict.notes, window])
    tables = {"Measures": pd.DataFrame(verdict.measures().items(), columns=["measure", "value"])}
    if verdict.legal:
        rivals = "legal plan" if score.undersized_trains else "legal plan without an undersized train"
        text += f"No {rivals} can score below the bound, so the gap is the most that a better one could save."
    else:
        text += "The measures are of the plan as written; they cannot be compared with those of a legal plan."
        rows = [
            (rule, train and train_label(train, scenario), track, None if at is None else clock(at, scenario), detail)
            for rule, detail, train, track, at in verdict.breaches
        ]
        tables["Breaches"] = pd.DataFrame(rows, columns=["rule", "train", "track", "time", "detail"])
    highlights = {
        "Mean wait, min": f"{score.mean_wait:,.1f}",
        "Car-minutes": f"{score.car_minutes:,}",
        "Lower bound": f"{verdict.lower_bound:,}",
        "Gap": "n/a" if verdict.gap is None else f"{verdict.gap:.1%}",
        "Cars a day": f"{score.cars_per_day:,.0f}",
        "Undersized trains": f"{score.undersized_trains:,}",
    }
    picture = YardPicture(scenario, verdict.plan, at=scenario.window_start)
    return Section("Verdict", text, tables, (), highlights, "good" if verdict.legal else "bad", picture)


def _occupancy(scenario: Scenario, plan: Plan) -> Section:
    full = occupancy(scenario, plan)
    places = [
        ("receiving area", sum(full.receiving.capacities), full.receiving.cars),
        ("departure area", sum(full.departure.capacities), full.departure.cars),
        *((f"C{index + 1}", scenario.yard.classification[index], cars) for index, cars in enumerate(full.bowl)),
    ]
    rows = [
        (place, capacity, cars.levels.max(), round(cars.mean(scenario.window_start), 2))
        for place, capacity, cars in places
    ]
    warm_up = " The shaded warm-up is not scored." if scenario.opens < scenario.window_start else ""
    return Section(
        "Occupancy",
        "Cars over time against capacity. A train takes a whole receiving or departure track, so those areas run out "
        f"of tracks before they run out of room.{warm_up}{_clock_note(scenario)}",
        {"Cars by place": pd.DataFrame(rows, columns=["place", "capacity", "peak", "mean in the window"])},
        [
            charts.area_chart(scenario, "Receiving area", full.receiving, full.held),
            charts.bowl_chart(scenario, full.bowl),
            charts.track_chart(scenario, full.bowl),
            charts.area_chart(scenario, "Departure area", full.departure),
        ],
    )


def _waits(scenario: Scenario, plan: Plan, verdict: Verdict) -> Section:
    score, minutes = verdict.score, np.array([*verdict.score.stage_car_minutes.values()])
    stages = [TIMETABLE_STAGE_LABELS[stage] for stage in wait_stages(scenario)]
    if not score.car_minutes:
        return Section("Waits", "No car waits inside the window.")
    means, shares = minutes / score.cars, 100 * minutes / score.car_minutes
    by_stage = pd.DataFrame({"stage": stages, "car-minutes": minutes, "mean wait": means, "share, %": shares})
    by_block = _waits_by_block(scenario, plan, stages)
    overall = pd.DataFrame([means], ["all cars"], stages)
    return Section(
        "Waits",
        f"The longest stage is '{stages[minutes.argmax()]}', with {shares.max():.0f}% of the wait. "
        f"Block {by_block.index[0]} waits longest, {by_block['mean wait'].iloc[0]:,.0f} minutes a car.",
        {"Wait by stage": by_stage.round(2), "Wait by block": by_block.round(2).reset_index()},
        [charts.wait_chart("Mean wait by stage", overall), charts.wait_chart("Mean wait by block", by_block[stages])],
    )


def _waits_by_block(scenario: Scenario, plan: Plan, stages: list[str]) -> pd.DataFrame:
    """Cars, car-minutes and the mean wait in all and in each stage; the block that waits longest comes first."""
    times = timeline(scenario, plan)
    cars = times.scored_cars(scenario)
    ways = pd.DataFrame((times.stage_waits(scenario) * cars).T, columns=stages)
    blocks = ways.assign(cars=cars, block=[way.block for way in plan.itineraries])[cars > 0].groupby("block").sum()
    total = blocks[stages].sum(axis=1)
    table = pd.DataFrame({"cars": blocks["cars"], "car-minutes": total, "mean wait": total / blocks["cars"]})
    return table.join(blocks[stages].div(blocks["cars"], axis=0)).sort_values("mean wait", ascending=False)
