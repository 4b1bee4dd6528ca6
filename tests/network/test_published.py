"""The thesis's two cases."""

from pathlib import Path

import pandas as pd
import pytest

from tests.network.cases import EIGHT, THREE
from yard_env.network import read_network, result_tables, simulate, with_settings


def expected(case, name):
    return pd.read_csv(Path(__file__).parent / "expected" / case.name / f"expected_{name}.csv", dtype=str).fillna("")


def assert_has(table, wanted):
    assert table[wanted.columns].astype(str).values.tolist() == wanted.values.tolist()


def run(case, **settings):
    return simulate(with_settings(read_network(case), settings.items()))


def test_three_yards():
    tables = result_tables(run(THREE))
    for name, table in {"cars": "final_cars", "trains": "train_runs", "yards": "yard_totals"}.items():
        assert_has(tables[table], expected(THREE, name))
    assert tables["undelivered"].empty


def test_a_half_stop_brings_train_3_in_at_18_49():
    assert result_tables(run(THREE, connection_factor=0.5))["train_runs"]["arrival"][2] == "18:49"


@pytest.mark.parametrize("factor", [0.5, 1])
def test_eight_yards(factor):
    outcome = run(EIGHT, connection_factor=factor)
    tables = result_tables(outcome)
    totals = tables["final_cars"].groupby(["yard", "destination"], as_index=False)["cars"].sum()
    assert_has(totals, expected(EIGHT, "cars"))
    assert_has(tables["yard_totals"], expected(EIGHT, "yards"))
    every_days = [train.every_days for train in outcome.network.trains]
    assert_has(tables["train_runs"].assign(every_days=every_days), expected(EIGHT, "trains"))
    names = "cars", "undelivered", "switches", "trains_per_day", "car_km"
    assert [outcome.measures[name] for name in names] == [2108, 107, 2086, 21.5, 920_300]


def test_closing_link_1_7():
    measures = run(EIGHT, closed_link="7-1").measures
    assert (measures["switches"], measures["car_km"]) == (2083, 966_500)


def test_strict_pickups():
    runs = run(EIGHT, strict_pickup=1).runs
    assert [runs[train - 1].cars for train in (9, 17, 20, 21)] == [94, 31, 90, 105]


def test_the_source_folder_reads_as_it_is(shared):
    measures = run(shared / "network" / "eight_yards").measures
    assert (measures["cars"], measures["switches"], measures["car_km"]) == (2108, 2086, 920_300)
