"""What the report says, and the files that it writes."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.plans import timetabled
from tests.plans.example import BROKEN, LEGAL, PRINTED, at
from yard_env.plan.records import Plan
from yard_env.plan.writer import write_plan
from yard_env.scenario.example import worked_example
from yard_env.scenario.identity import Identity
from yard_lab.report import Section, plan_sections, write_report
from yard_lab.report.charts.plan import schedule_chart
from yard_lab.report.occupancy import occupancy


def test_track_c1_is_the_statements_figure_4():
    c1 = occupancy(worked_example(), PRINTED).bowl[0]
    events = {"9:00": 8, "9:53": 38, "10:39": 0, "10:41": 17, "11:26": 37, "11:46": 0, "12:30": 0}
    assert dict(zip(c1.times, c1.levels, strict=True)) == {at(time): cars for time, cars in events.items()}
    assert c1.peaks(np.array([at("9:00"), at("10:00"), at("10:40"), at("12:00")])).tolist() == [38, 38, 37, 0]
    assert c1.mean(at("11:00")) == pytest.approx((17 * 26 + 37 * 20) / 90)


def test_the_tables_agree_with_the_score():
    sections = plan_sections(worked_example(), PRINTED)
    tables = {caption: table for section in sections for caption, table in section.tables.items()}
    assert tables["Wait by stage"]["car-minutes"].sum() == 35_543
    assert tables["Wait by block"][["cars", "car-minutes"]].sum().tolist() == [293, 35_543]
    assert tables["Cars by place"]["peak"].tolist() == [150, 114, 38, 37, 39, 30, 19, 20]
    assert tables["Breaches"].iloc[0, 1:4].tolist() == ["o4", "C4", "day 3 10:58"]


@pytest.mark.parametrize(
    "plan", [Plan((), (), (), ()), *(c[0] for c in BROKEN if c[1].startswith(("unk", "inc", "end")))]
)
def test_a_nonsensical_plan_still_gets_a_report(plan):
    verdict = plan_sections(worked_example(), plan)[0]
    assert verdict.tone == "bad" and len(verdict.tables["Breaches"])


def test_every_table_is_written_whole_as_csv(tmp_path):
    long, short = pd.DataFrame({"n": range(1000)}), pd.DataFrame({"block": ["=1+1"]})
    write_report(
        tmp_path / "r.html", "Title", [Section("A", tables={"../Cars": long}), Section("B", tables={"cars": short})]
    )
    assert pd.read_csv(tmp_path / "r_tables" / "cars.csv").equals(long)
    assert (tmp_path / "r_tables" / "cars_2.csv").read_text().split() == ["block", "'=1+1"]
    assert "first 300 of 1,000 rows" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_the_command(yard, tmp_path):
    write_plan(worked_example(), LEGAL, tmp_path / "plan.xlsx")
    status, out, _ = yard("report", "example", tmp_path / "plan.xlsx", "-o", tmp_path / "r.html")
    assert status == 0 and "keeps every rule" in out
    assert "36,167" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (tmp_path / "r_tables" / "wait_by_block.csv").is_file()
    status, _, err = yard("report", "example", tmp_path / "plan.xlsx", "-o", tmp_path / "plan.xlsx")
    assert status == 2 and "never overwritten" in err


@pytest.mark.parametrize(("forward", "start"), [(60, "05:30"), (-60, "03:30")])
def test_the_time_axis_follows_a_change_of_the_clocks(forward, start):
    identity = Identity(first_date=dt.date(2026, 3, 8), clock_changes=((120, forward),))
    bars = schedule_chart(replace(timetabled.SCENARIO, identity=identity), timetabled.PLAN).data[0]
    jobs = list(zip(bars.y, bars.base, bars.x, strict=True))
    assert ("Hump", "2026-03-08T00:30", 30 * 60_000) in jobs
    assert ("Engine 1", f"2026-03-08T{start}", 10 * 60_000) in jobs
    assert ("C1", "2026-03-08T00:30", (150 + forward) * 60_000) in jobs
