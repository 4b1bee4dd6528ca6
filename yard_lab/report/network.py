"""Report sections for a network run and for a comparison of plans."""

from collections.abc import Mapping

import pandas as pd

from yard_env.network import Outcome
from yard_env.network.ranking import verdict
from yard_lab.report import Section
from yard_lab.report.charts.network import network_map, queue_chart, time_distance


def headline(outcome: Outcome) -> dict[str, str]:
    measures = outcome.measures
    return {
        "cars": f"{measures['cars']:,}",
        "undelivered": f"{measures['undelivered']:,}",
        "trains per day": f"{round(measures['trains_per_day'], 2):,g}",
        "switches": f"{measures['switches']:,}",
        "car-km": f"{measures['car_km']:,}",
    }


def summary(outcome: Outcome) -> str:
    measures = outcome.measures
    return (
        f"Trains over {outcome.days} day{'s' * (outcome.days > 1)}: {measures['trains_run']:,} ran, "
        f"{measures['trains_cancelled']:,} cancelled, {measures['trains_without_route']:,} without a route."
    )


def run_sections(outcome: Outcome, tables: Mapping[str, pd.DataFrame]) -> list[Section]:
    """`tables` are the outcome's `result_tables`."""

    def shown(*names: str) -> dict[str, pd.DataFrame]:
        return {name.replace("_", " ").capitalize(): tables[name] for name in names if len(tables[name])}

    clock = "Times count from 00:00 of the row's day, so 26:30 is 02:30 the next morning."
    return [
        Section(
            "Summary",
            summary(outcome),
            shown("notices", "undelivered"),
            [network_map(outcome, tables["link_totals"], tables["undelivered"])],
            headline(outcome),
            "bad" if len(tables["notices"]) else "plain",
        ),
        Section("Trains", clock, shown("train_runs", "link_totals"), list(time_distance(outcome))),
        Section("Yards", "", shown("yard_totals", "queues"), [queue_chart(outcome)] if len(tables["queues"]) else []),
        Section("Cars", "Where every car stands once the last train has arrived.", shown("final_cars")),
    ]


def ranking_sections(ranking: pd.DataFrame) -> list[Section]:
    method = "On each criterion rank 1 is best. The total is the weighted sum of those ranks, and the lowest wins."
    return [Section("Ranking", f"{verdict(ranking)}\n\n{method}", {"Ranking": ranking})]
