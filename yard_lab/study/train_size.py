"""The trade-off between the minimum train size, the number of trains and the wait."""

import pandas as pd

from yard_lab.report.charts.sweeps import curves
from yard_lab.report.findings import Finding
from yard_lab.study.setting import Study, summary
from yard_lab.sweeps.cases import Trial

_MULTIPLES = (0.4, 0.6, 0.8, 1, 1.2, 1.6, 2)
_TITLE = "The minimum train size"


def _free_blocks(study: Study) -> set[str]:
    """The blocks that no scheduled train carries. The minimum train size holds only for them."""
    return {*study.scenario.blocks}.difference(*(row.blocks for row in study.scenario.departures))


def trials(study: Study) -> list[Trial]:
    if not _free_blocks(study):
        return []
    yard = study.scenario.yard
    sizes = sorted({min(yard.longest_train, max(1, round(yard.min_train * multiple))) for multiple in _MULTIPLES})
    return [trial for size in sizes for trial in study.replicates({"min_train": size}, settings={"min_train": size})]


def finding(study: Study, runs: pd.DataFrame) -> Finding:
    if runs.empty:
        sentence = "This does not apply: every block is in the timetable, and a scheduled train has no minimum size."
        return Finding("train_size", _TITLE, sentence, pd.DataFrame(), answer={"applies": False})
    size = study.scenario.yard.min_train
    measures = ("mean_wait", "trains_per_day", "engines_utilisation", "undersized_trains")
    table = summary(runs, ("min_train",), measures, runs[runs["min_train"] == size])
    rows = table.set_index("min_train")
    parts = (
        f"{rows.at[cars, 'trains_per_day']:.1f} trains a day and {rows.at[cars, 'mean_wait']:.1f} minutes at {cars}"
        + (" (today)" if cars == size else "")
        for cars in dict.fromkeys((rows.index[0], size, rows.index[-1]))
    )
    sentence = f"By minimum train size, in cars: {'; '.join(parts)}."
    if study.scenario.departures:
        sentence += (
            f" The minimum holds only for blocks outside the timetable ({len(_free_blocks(study))} of "
            f"{len(study.scenario.blocks)}); the figures are for the whole yard."
        )
    figures = [
        curves(runs, "min_train", "mean_wait", "Wait against the minimum train size"),
        curves(runs, "min_train", "trains_per_day", "Trains against the minimum train size"),
    ]
    shown = ("min_train", "mean_wait", "difference", "connections_made", *measures[1:])
    return Finding("train_size", _TITLE, sentence, table, figures, shown=shown)
