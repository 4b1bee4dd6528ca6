"""Snapshots in files, typed or cut from a plan."""

import datetime as dt
import re
from dataclasses import replace

import pytest
from hypothesis import given

from agents.online import dispatch, simulate
from agents.resume import snapshot_of
from tests.snapshots.cutting import rest_of, runs
from tests.strategies import quick
from yard_env import InputError, ReceivedTrain, RunningPull, check, load_scenario, score, write_plan
from yard_env.errors import InputWarning
from yard_env.inputs.writer import write_scenario
from yard_env.plan.reader import read_plan
from yard_env.scenario.identity import Identity

TIMETABLE = "train,time,blocks\nX1,10:40,DET\nX2,11:30,KC\n"


@pytest.mark.filterwarnings("ignore::yard_env.errors.InputWarning")
@quick(25)
@given(run=runs())
def test_a_plan_goes_on_the_same_through_files(tmp_path_factory, run):
    scenario, dispatcher, minute = run
    folder, format = tmp_path_factory.mktemp("cut"), "xlsx" if minute % 4 == 0 else "csv"
    plan = simulate(scenario, dispatcher).plan()
    cut = snapshot_of(scenario, plan, minute)
    write_scenario(cut, folder / f"now.{format}", format)
    now = load_scenario(folder / f"now.{format}")
    assert (now.snapshot, now.trains, now.announced) == (cut.snapshot, cut.trains, cut.announced)
    rest = simulate(now, dispatcher).plan()
    assert rest_of(now, rest, minute) == rest_of(scenario, plan, minute)
    write_plan(now, rest, folder / f"rest.{format}", format)
    read, disagreements = read_plan(now, folder / f"rest.{format}")
    assert disagreements == check(now, read) == []
    assert score(now, read) == score(now, rest)


def test_the_typed_example_is_read_as_it_is_meant(typed):
    now = typed()
    assert (now.opens, now.window_start, now.window_end) == (617, 617, 617 + 1440)
    assert now.snapshot.received == (ReceivedTrain("M101", 1, 545, 608, 625), ReceivedTrain("Q202", 2, 580))
    assert now.snapshot.pulls == (RunningPull("X2", 1, 612, 622),)
    assert [cut.outbound for cut in now.snapshot.bowl] == [None, "X2", None]
    assert now.snapshot.bowl[2].ids == ("BNSF 471120", "TTX 80553")
    assert check(now, dispatch(now, "greedy")) == []


@pytest.mark.parametrize(
    ("file", "old", "new", "row", "cause"),
    [
        ("snapshot", "format,1", "format,2", 2, "newer than this release"),
        ("snapshot", "day 1, 10:17", "2026-03-16 10:17", 3, "the trains have none"),
        ("snapshot_trains", "Q202,R2", "Q202,R1", 3, "M101 and Q202 are both on R1"),
        ("snapshot_trains", "R2,09:40", "R2,10:30", 3, "which is after now"),
        ("snapshot_trains", "R2,09:40", "R2,940", 3, "bare number"),
        ("snapshot_trains", "Q202,R2", "Q202,R9", 3, "no track R9"),
        ("snapshot_trains", "Q202", "Q999", 3, "not among the inbound trains"),
        ("snapshot_trains", "M303", "Q404", 4, "not due until day 1 12:30"),
        ("snapshot_trains", "10:40", "10:00", 5, "not after now"),
        ("snapshot_trains", "X2,D2", "X2,D1", 6, "both on D1"),
        ("snapshot_trains", "X2,D2,,", "X2,D2,,10:30", 6, "cannot leave before day 1 11:07"),
        ("snapshot_jobs", "10:25", "10:15", 2, "hump job of M101 ended at day 1 10:15"),
        ("snapshot_jobs", "10:22", "10:16", 3, "pull for X2 ended"),
        ("snapshot_cars", "C1,CHI,12", "C1,CHI,61", 2, "61 cars on C1, which holds 60"),
        ("snapshot_cars", "C1,CHI", "C2,KC", 3, "pulled from behind others"),
        ("snapshot_cars", "engine 1", "engine 2", 3, "has no pull"),
        ("snapshot_cars", "C2,KC,2,", "C2,OMA,2,", 4, "a track holds one block"),
        ("snapshot_cars", "C2,KC,2,", "C2,KC,1,", 4, "1 cars have 2 ids"),
        ("snapshot_cars", "STL,14", "STL,15", 5, "does not have that many"),
        ("snapshot_cars", "STL,14", "STL,9", 5, "to all the cars of block STL"),
    ],
)
def test_a_contradiction_is_refused_with_its_sheet_row_and_cause(typed, file, old, new, row, cause):
    with pytest.raises(InputError, match=rf"{file}\.csv, row {row}: .*{re.escape(cause)}"):
        typed(file, old, new)


def test_a_snapshot_without_its_time_is_refused(typed):
    with pytest.raises(InputError, match="with the row 'now'"):
        typed("snapshot", 'now,"day 1, 10:17"')


def test_a_due_train_that_is_not_listed_is_held_outside_with_a_warning(typed):
    with pytest.warns(InputWarning, match="'M303'.* held outside"):
        typed("snapshot_trains", "M303,outside,,\n")


def test_options_keep_the_snapshot_or_say_why_they_cannot(typed, tmp_path):
    now = typed()
    assert typed(settings={"pull_engines": 3}).snapshot == now.snapshot
    assert load_scenario(now, settings={"pull_engines": 3}).snapshot == now.snapshot
    with pytest.raises(InputError, match="row 6: there is no track D2"):
        typed(settings={"departure_tracks": 1})
    with pytest.raises(InputError, match="there is no track D2"):
        load_scenario(now, settings={"departure_tracks": 1})
    (timetable := tmp_path / "timetable.csv").write_text(TIMETABLE)
    assert [train.train for train in typed(timetable=timetable).snapshot.outbound] == ["X1-d1", "X2-d1"]
    timetable.write_text(TIMETABLE.replace("KC", "OMA"))
    with pytest.raises(InputError, match="X2-d1 has KC; the timetable gives it OMA"):
        typed(timetable=timetable)


def test_a_folder_forgets_an_older_snapshot(typed, tmp_path):
    write_scenario(typed(), tmp_path / "out", "csv")
    write_scenario(load_scenario("example"), tmp_path / "out", "csv")
    assert load_scenario(tmp_path / "out").snapshot is None


def test_the_command_cuts_a_plan_at_a_calendar_time_across_a_change_of_clocks(yard, typed, tmp_path):
    dated = replace(typed(), identity=Identity(first_date=dt.date(2026, 10, 25), clock_changes=((700, -60),)))
    source, plan, output = (tmp_path / f"{name}.xlsx" for name in ("input", "plan", "later"))
    write_scenario(dated, source)
    write_plan(dated, dispatch(dated, "greedy"), plan)
    assert yard("snapshot", source, plan, "--at", "2026-10-25 12:00", "-o", output)[0] == 0
    assert load_scenario(output).snapshot == snapshot_of(dated, dispatch(dated, "greedy"), 780).snapshot
    for at, cause in (("day 9, 10:00", "there is no snapshot at"), ("noon", "--at 'noon'"), ("10:30", "needs its day")):
        status, _, error = yard("snapshot", source, plan, "--at", at, "-o", output)
        assert status == 2
        assert cause in error
    assert yard("snapshot", source, plan, "--at", "day 1, 12:00", "-o", plan)[0] == 2
