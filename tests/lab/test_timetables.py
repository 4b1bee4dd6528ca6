"""Comparisons and studies of a yard with a timetable."""

import pickle
from dataclasses import replace

import pytest

from agents import dispatch
from yard_env import Closure, Departure, InputError, Noise, Scenario, Train, Yard, load_scenario, score
from yard_env.scenario.reading import Reading
from yard_env.traffic.growth import with_load
from yard_env.traffic.presets import presets
from yard_lab.experiments.evaluation import default_agents, seed_trials
from yard_lab.study import Study, capacity, run_study
from yard_lab.sweeps.cases import Agent, Case, Source, Trial
from yard_lab.sweeps.sweeper import Sweeper
from yard_lab.sweeps.workers import Workers

SCENARIO = presets()["timetabled-small"].generate(0, days=4)
# Ten cars a day for a train that takes 20, so the runs stay punctual while cars are left behind above twice the load.
DATED = Scenario(
    yard=Yard(),
    trains=[Train(f"i{day}", (day - 1) * 1440 + 300, {f"B{day}": 10}) for day in range(1, 5)],
    departures=[Departure("S", 1200, (f"B{day}",), 20, day) for day in range(1, 5)],
    window_end=4 * 1440,
)


def answers(scenario, *questions, **levels):
    study = Study(scenario, Agent.load("cutoff"), range(1), **levels)
    return run_study(study, Sweeper(None, Workers(1)), [*questions])[0]


def test_capacity_on_schedule_rises_with_the_delay_allowed_and_falls_with_the_level(monkeypatch, tmp_path):
    monkeypatch.setitem(capacity.LONG_RUN, "days", 12)
    monkeypatch.setitem(capacity.LONG_RUN, "warm_up", 2)
    monkeypatch.setattr(capacity, "_SHARES_OF_FULL", (0.2, 0.5, 0.9))
    monkeypatch.setattr("yard_lab.study.on_schedule.UNSTABLE", 0.05)  # so short a run has a noisy backlog
    study, sweeper = Study(SCENARIO, Agent.load("cutoff"), range(1)), Sweeper(tmp_path, Workers(1))
    usual, strict, brief = (
        run_study(replace(study, **level), sweeper, ["capacity"])[0][0]
        for level in ({}, {"connections": 0.85}, {"service_level": 60})
    )
    delays = usual.details["capacity_by_delay"].set_index("max_delay")
    assert [*delays.index] == [0, 30, 60, 120]
    assert usual.answer["on_schedule_load"] == delays.at[0, "on_schedule_load"] < delays.at[120, "on_schedule_load"]
    assert delays.at[0, "on_time"] > 0.9 > delays.at[120, "on_time"]
    assert strict.answer["on_schedule_load"] < usual.answer["on_schedule_load"]
    assert "at least 85% of cars" in strict.sentence
    assert brief.answer["on_schedule_load"] is None
    assert "on schedule at no load tried" in brief.sentence


def test_punctual_trains_that_leave_cars_behind_are_not_on_schedule():
    (found,) = answers(DATED, "capacity", connections=0.95)
    assert (found.table["on_time"][found.table["max_delay"] == 0] == 1).all()
    assert 1 < found.answer["on_schedule_load"] < 2.2
    assert "own trains were copied" in found.sentence


def test_copies_of_trains_can_make_their_dated_runs():
    grown, due = with_load(DATED, 250, seed=0), {min(train.cars): train.due for train in DATED.trains}
    assert (grown.cars, with_load(DATED, 50, seed=0).cars) == (100, 20)
    assert all(0 <= due[min(train.cars)] - train.due <= 90 for train in grown.trains)


def test_cars_too_late_for_their_only_train_are_counted_as_stranded():
    late = replace(DATED, trains=[*DATED.trains[1:], DATED.trains[0]._replace(due=1150)])
    (found,) = answers(late, "fluctuation")
    assert (found.table["stranded_cars"].iloc[0], found.table["connections_made"].iloc[0]) == (10, 1)
    assert "stranded cars" in found.sentence
    assert Trial(Case(Source(DATED), noise=Noise(deviation=10)), Agent.load("cutoff")).run()["stranded_cars"] == 0


def test_the_other_questions_follow_the_timetable():
    bottleneck, volume, size = answers(SCENARIO, "bottleneck", "volume", "train_size")
    waits = bottleneck.table.set_index("change")["mean_wait"]
    assert bottleneck.details["wait_by_stage"]["minutes"].sum() == pytest.approx(waits["none"])
    assert waits["a third less outbound inspection"] < waits["none"] > waits["a third less inbound inspection"]
    assert volume.table["connections_made"].iloc[0] > volume.table["connections_made"].iloc[-1]
    assert size.answer == {"applies": False}
    partly = replace(SCENARIO, departures=[row for row in SCENARIO.departures if "B03" not in row.blocks])
    assert "outside the timetable (1 of 8)" in answers(partly, "train_size")[0].sentence


def test_a_study_with_nothing_to_run_says_so(tmp_path, result):
    found = result("study", "timetabled-small", "--agent", "cutoff", "--questions", "train_size", "--out", tmp_path)
    assert "does not apply" in found["train_size"]["sentence"]


def test_robustness_gives_connections_and_meets_breakdowns(tmp_path, result):
    options = ("timetabled-small", "--agents", "cutoff", "--levels", 0, "--seeds", 1, "--workers", 1, "--out", tmp_path)
    calm, fixed = result("robustness", *options)["robustness"]["rows"]
    broken, _ = result("robustness", *options, "--noise", "breakdowns=10")["robustness"]["rows"]
    assert all(calm[name] == fixed[name] for name in ("mean_wait", "connections_made", "on_time"))
    assert broken["connections_made"] < calm["connections_made"]


def test_evaluate_gives_connections_only_where_there_is_a_timetable(result):
    timetabled, plain = result("evaluate", "timetabled-small", "example", "--agents", "cutoff")["comparison"]["rows"]
    assert 0.5 < timetabled["connections_made"] < timetabled["on_time"] <= 1
    assert plain["connections_made"] is plain["on_time"] is None
    assert {*default_agents([SCENARIO])} - {*default_agents([replace(SCENARIO, departures=())])} == {"cutoff"}


def test_seeds_of_a_preset_keep_the_timetable_closures_and_priority_that_it_was_given():
    given = replace(SCENARIO, closures=[Closure("hump", 0, 30)], yard=replace(SCENARIO.yard, priority_after=99))
    (trial,) = seed_trials(["small"], [given], [Agent.load("cutoff")], range(1))
    drawn = trial.case.scenario()
    assert (drawn.departures, drawn.closures, drawn.yard) == (given.departures, given.closures, given.yard)
    assert drawn.trains == presets()["small"].generate(0).trains
    with pytest.raises(InputError, match="one day only"):
        seed_trials(["small"], [DATED], [], range(1))


def test_cutoff_is_cached_by_the_timetable_and_travels_to_workers():
    trial, other = (
        Trial(Case(Source(replace(SCENARIO, departures=SCENARIO.departures[first:]))), Agent.load("cutoff"))
        for first in (0, 1)
    )
    assert None is not trial.key != other.key
    assert (
        pickle.loads(pickle.dumps(trial)).run()["mean_wait"] == score(SCENARIO, dispatch(SCENARIO, "cutoff")).mean_wait
    )


@pytest.mark.parametrize(
    ("command", "key", "options"),
    [("evaluate", "comparison", ()), ("robustness", "robustness", ("--levels", 0, "--workers", 1))],
)
def test_a_long_hold_and_the_reading_are_given(tmp_path, monkeypatch, result, command, key, options):
    reading = Reading(file="in.csv", columns={}, trains=3, cars=90, first_arrival="", last_arrival="")
    monkeypatch.setattr(
        "yard_env.inputs.loading.load_scenario", lambda *a, **k: replace(load_scenario(*a, **k), reading=reading)
    )
    (tmp_path / "in.csv").write_text("train,arrival,block,cars\n" + "".join(f"T{n},00:0{n},A,30\n" for n in range(3)))
    options = (command, tmp_path / "in.csv", "--yard", "small", "--agents", "fifo", "--out", tmp_path / "out", *options)
    slow = result(*options, "--set", "receiving_tracks=1", "--set", "inspection=400")
    assert "over 12 hours by fifo (13." in slow[key]["sentence"]
    assert slow["reading"] == reading.as_dict()
    assert "12 hours" not in result(*options)[key]["sentence"]
