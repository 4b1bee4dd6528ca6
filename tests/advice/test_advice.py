import datetime as dt
import json
import subprocess
import sys
from dataclasses import replace

import pytest

from agents import dispatch
from agents.advice import advise
from tests.advice.yards import NOW, YARD, busy, small
from yard_env import Closure, Departure, InputError, Train, check, score
from yard_env.inputs.writer import write_scenario
from yard_env.scenario.identity import Identity


def jobs(advice, kind):
    return [move for move in advice.moves if move.kind == kind]


def texts(advice, kind):
    return [alert.text for alert in advice.warnings if alert.kind == kind]


@pytest.mark.parametrize("timetabled", [False, True])
def test_the_work_list_is_the_start_of_the_dispatchers_legal_plan(timetabled):
    now = replace(busy(timetabled), window_end=6 * 1440)
    advice, plan = advise(now, agent="cutoff"), dispatch(now, "cutoff")
    shift = range(now.opens, now.opens + 480)
    assert not check(now, plan)
    humps = {(job.hump_start, job.train, f"R{job.track}") for job in plan.inbound if job.hump_start in shift}
    assert {(move.minute, move.name, *move.from_tracks) for move in jobs(advice, "hump")} == humps
    pulls = {(job.pull_start, job.train, job.engine) for job in plan.outbound if job.pull_start in shift}
    assert {(move.minute, move.name, move.engine) for move in jobs(advice, "pull")} == pulls
    for move in jobs(advice, "depart"):
        assert move.cars == sum(way.cars for way in plan.itineraries if way.outbound == move.name)
    assert len(humps) > 5 and len(pulls) > 5 and jobs(advice, "depart")


def test_the_window_and_far_trains_play_no_part():
    whole = busy(True)
    short = replace(whole, window_end=whole.opens + 29 * 60)
    assert advise(short, hours=2, agent="ppo").as_json() == advise(whole, hours=2, agent="ppo").as_json()


def test_a_yard_with_no_more_trains_is_worked_off_after_its_window():
    advice = advise(small())
    assert {move.train for move in jobs(advice, "hump")} == {"M1", "M2", "M3"}
    assert sum(move.cars for move in jobs(advice, "depart")) >= 110
    assert "no train still to come" in advice.basis[-1]


def test_what_a_yardmaster_cannot_know_plays_no_part():
    told = small(Train("M4", 700, {"D": 30}))
    breakdown = Closure("hump", 650, 900, day=1, announced=False)
    truth = replace(small(Train("M4", 760, {"B": 50})), announced=told.trains, closures=(breakdown,))
    assert advise(truth, agent="greedy").as_json() == advise(told, agent="greedy").as_json()
    broken = replace(told, closures=(breakdown._replace(start=600),))
    assert jobs(advise(broken, agent="greedy"), "hump")[0].minute == 900


def test_an_alternative_costs_the_difference_between_two_whole_plans():
    def shortest_first(decision):
        return 1 if (decision.kind, decision.now) == ("hump", NOW) else int(decision.state["best"])

    now = small(window_end=NOW + 1440)
    advised, other = (score(now, dispatch(now, agent)).car_minutes for agent in ("greedy", shortest_first))
    options = {option.choice: option.cost for option in advise(now, agent="greedy").next_hump.options}
    assert options.keys() == {"hump M1", "hump M2", "hump wait"} and options["hump M1"] is None
    assert options["hump M2"].car_hours == round((other - advised) / 60, 1) != 0


def test_a_missed_train_costs_the_wait_for_the_next_even_beyond_the_span():
    now = small(departures=(Departure("S1", 11 * 60 + 25, ("B",)), Departure("S2", 20 * 60, ("A", "C", "D"))))
    advice = advise(now, agent="cutoff", then="hump M1")
    assert advice.next_hump.options[0].choice == "hump M2"
    assert advice.then.cost == (20 * 24, 20 * 24, 20 * 24, 20)  # the 20 cars of M2 wait a day longer


def test_cars_that_are_left_when_the_trains_run_out_cost_the_same_over_any_span():
    now = small(Train("M4", 700, {"B": 5}))
    short, long = [advise(now, hours=hours, agent=pull_last, then="pull B").then.cost for hours in (8, 30)]
    assert short.car_hours == long.car_hours != 0
    assert short.most_car_hours < long.most_car_hours  # the range allows for no train coming


def pull_last(decision):
    """It waits for the five cars of M4, which an early pull of B leaves behind."""
    return len(decision) - 1 if decision.kind == "pull" else int(decision.state["senior"])


def test_a_better_alternative_is_explained():
    now = small(departures=(Departure("S1", 11 * 60 + 25, ("B",)), Departure("S2", 20 * 60, ("A", "C", "D"))))
    job = advise(now, agent="greedy").next_hump
    assert job.options[1].cost.verdict == "better" and '--then "hump M2"' in job.note


@pytest.mark.parametrize("timetabled", [False, True])
def test_an_alternative_can_be_taken_at_the_cost_shown(timetabled):
    option = advise(busy(timetabled), hours=2, agent="cutoff").next_pull.options[-1]
    assert advise(busy(timetabled), hours=2, agent="cutoff", then=option.choice).then.cost == option.cost


def test_own_choices_are_carried_out_in_order():
    advice = advise(small(), agent="greedy", then=["hump m3", "hump R2", "pull C"])
    assert [(move.train, move.minute) for move in jobs(advice, "hump")[:2]] == [("M3", 645), ("M2", 670)]
    assert jobs(advice, "pull")[0].blocks == {"C": 30} and advice.then.cost.verdict == "worse"
    same = advise(small(), agent="greedy", then="hump M1").then
    assert same.is_advised and same.cost.car_hours == 0
    assert jobs(advise(small(), agent="greedy", then="wait"), "hump")[0].minute == 645


def test_a_train_can_be_admitted_out_of_turn():
    now = small(Train("M4", 605, {"B": 10}), Train("M5", 610, {"B": 10}))
    for then, first in (((), "M4"), ("admit M5", "M5")):
        assert jobs(advise(now, agent="greedy", then=then), "admit")[0].train == first


@pytest.mark.parametrize(
    ("choice", "changes", "cause"),
    [
        ("hump M9", {}, "no train M9 is waiting or expected"),
        ("hump M4", {}, "M4 is not due until 14:00, so it can be humped from 14:45"),
        ("hump M2", {"yard": replace(YARD, priority_after=60)}, "M1 has waited since 08:20 and has priority"),
        ("hump M1", {"closures": (Closure("hump", 640, 700),)}, "closure from 10:40 to 11:40"),
        ("admit M1", {}, "M1 already entered R1 at 08:20"),
        ("pull C5", {}, "C5 is empty"),
        ("pull D", {}, "that is 10 cars, and a train needs 20"),
        ("pull A and D", {}, "A and D may not share a train"),
        ("pull B", {}, "it is possible at"),
        ("pull S1", {"departures": (Departure("S1", 1400, ("D",)),)}, "too early"),
        ("pull C6", {}, "C6 is no timetabled train, block or classification track"),
        ("sort M1", {}, "is not understood"),
    ],
)
def test_an_impossible_choice_is_refused_with_its_cause(choice, changes, cause):
    with pytest.raises(InputError, match=cause):
        advise(small(Train("M4", 840, {"B": 10}), **changes), agent="greedy", then=choice)


def test_warnings_say_what_goes_wrong():
    coming = Train("M4", 610, {"E": 30}), Train("M5", 612, {"E": 5})
    now = small(*coming, departures=(Departure("S1", 840, ("E",), max_cars=25), Departure("S2", 1400, ("A",))))
    advice = advise(now, agent="fifo")
    assert texts(advice, "held outside") == ["M5, due at 10:12 with 5 cars, will be held outside until 10:57."]
    assert [alert.cars for alert in advice.warnings if alert.misses] == [10]
    assert "will miss S1 at 14:00 because the train is full" in texts(advice, "missed connection")[0]
    assert "(A) will be full at 10:47, with 60 of 60 cars" in texts(advice, "track full")[0]
    assert not texts(advise(small(), agent="fifo"), "held outside")


def test_the_command_speaks_in_symbols_and_dates(yard, tmp_path):
    identity = Identity(first_date=dt.date(2026, 3, 14), symbols={"M1": "MCHKC [b]"})
    write_scenario(small(identity=identity), now := tmp_path / "now.xlsx")
    status, out, _ = yard("advise", now, "--agent", "greedy", "--then", "hump mchkc [b]")
    assert status == 0 and "2026-03-14 10:17" in out and "hump MCHKC [b] from R1, 60 cars" in out
    first = json.loads(yard("advise", now, "--agent", "greedy", "--json")[1])["moves"][0]
    assert (first["time"], first["train"], first["name"], first["cars"]) == ("2026-03-14 10:17", "MCHKC [b]", "M1", 60)
    for wrong in (["--hours", "0"], ["--hours", "nan"], ["--then", "hump"], ["--report", now]):
        status, out, error = yard("advise", now, *wrong)
        assert (status, out) == (2, "") and error.startswith("error: ")


def test_an_input_with_no_snapshot_is_advised_without_heavy_imports():
    code = "from yard_lab.cli import main; import sys\ntry: main(['advise', 'example'])\nfinally: print(*sys.modules)"
    out = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert out.startswith("The yard at day 3 09:00") and not {"torch", "plotly"} & {*out.split()}
