from dataclasses import fields, replace

import pytest

from yard_env.errors import InputWarning
from yard_env.inputs.loading import load_scenario
from yard_env.inputs.settings import AREAS, with_settings, yard_with_settings
from yard_env.scenario.example import worked_example
from yard_env.scenario.model import DAY, Stock, Yard
from yard_env.traffic.presets import presets
from yard_lab.cli._options import InputOptions

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def load_yard(examples, write):
    """The example trains in the example yard, after (old, new) replacements in its file."""

    def load(*replacements):
        content = (examples / "yard.toml").read_text()
        for old, new in replacements:
            assert old in content
            content = content.replace(old, new)
        return load_scenario(examples / "trains.csv", yard=write(content, "yard.toml"))

    return load


def test_the_example_yard_file(load_yard):
    scenario = load_yard()
    assert scenario.yard.classification == (60, 60, 50, 50, 40, 40, 30)
    assert scenario.yard.receiving == (70, 70, 70)
    assert scenario.yard.combinations == (("CHI", "DET"), ("KC", "OMA", "STL"))
    assert (scenario.opens, scenario.window_start, scenario.window_end) == (0, 360, 2 * DAY)
    assert scenario.inventory == (Stock(1, "CHI", 12),)


def test_all_problems_of_a_yard_file_come_at_once(load_yard, problems_of):
    problems = problems_of(
        load_yard,
        ("inspection =", "inspektion ="),
        ("pull_engines = 1", "pull_engines = 99"),
        ("day 1, 06:00", "06:00"),
        ("cars = 12", "cars = 61"),
    )
    assert {problem.partition("yard.toml")[2] for problem in problems} == {
        ": the parameter inspection is missing",
        ", row 12: 'inspektion' is not a yard parameter; did you mean inspection?",
        ", row 13: pull_engines is 99; it must be a whole number from 1 to 32",
        ", row 23: window: 'start' '06:00' is not a day and a time, such as 'day 3, 09:00'",
        ", row 27: the inventory of 61 cars on C1 is above its capacity of 60",
    }


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 2", "format '2' is not known"),
        ("= 2.2", "= 2,2", "is not valid TOML"),
        ("day 1, 06:00", "day 3, 06:00", "the window is out of order"),
        ('block = "CHI"', "", "inventory entry 1 needs a track, a block and cars"),
        ("[60, 60, 50", "[60, true, 50", "'True' is not a number"),
    ],
)
def test_a_bad_yard_file(load_yard, problems_of, old, new, cause):
    (problem,) = problems_of(load_yard, (old, new))
    assert cause in problem


def test_only_a_spill_of_under_an_hour_past_midnight_is_left_out_in_silence(examples, write):
    trains = (examples / "trains.csv").read_text()
    assert len(load_scenario(write(f"{trains}2,late,24:59,KC,1"), yard=examples / "yard.toml").trains) == 9
    with pytest.warns(InputWarning, match="train 'late': left out"):
        load_scenario(write(f"{trains}2,late,25:00,KC,1"), yard=examples / "yard.toml")


def test_built_in_scenarios(problems_of):
    assert load_scenario("example") == worked_example()
    assert load_scenario("small", seed=4) == presets()["small"].generate(4) != load_scenario("small")
    assert "the presets are like-set2, " in problems_of(load_scenario, "like-set9")[0]


def test_another_yard_for_the_same_traffic():
    assert load_scenario("like-set4", yard="tight") == replace(load_scenario("like-set4"), yard=presets()["tight"].yard)


@pytest.mark.parametrize("name", [field.name for field in fields(Yard) if field.name not in (*AREAS, "combinations")])
def test_every_scalar_can_be_set(name):
    assert yard_with_settings(Yard(), {name: "27"}) == replace(Yard(), **{name: 27})


@pytest.mark.parametrize(
    ("settings", "tracks"),
    [
        ({"departure_tracks": 5}, (30, 40, 50, 30, 40)),
        ({"departure_tracks": "2"}, (30, 40)),
        ({"departure_capacity": 60}, (60, 60, 60)),
        ({"Departure-Capacity": "70,80"}, (70, 80)),
        ({"departure_capacity": [70, 80], "departure_tracks": 2}, (70, 80)),
        ({"departure_capacity": 60, "departure_tracks": 4}, (60,) * 4),
    ],
)
def test_tracks_and_capacities(settings, tracks):
    assert yard_with_settings(Yard(departure=(30, 40, 50)), settings).departure == tracks


def test_settings_are_judged_together():
    settings = {"max_train": 20, "min_train": 10, "pull_base": 0, "pull_per_cut": 2, "combinations": "A,B; C, D"}
    changed = yard_with_settings(Yard(), settings)
    assert changed == Yard(**settings | {"combinations": (("A", "B"), ("C", "D"))})


def test_bad_settings(problems_of):
    assert problems_of(with_settings, worked_example(), {"pull_engine": 2, "hump_rate": "fast", "max_train": 29}) == (
        "--set: 'pull_engine' is not a yard parameter; did you mean pull_engines?",
        "--set: hump_rate: 'fast' is not a number",
        "--set: the minimum train size (30) is above the maximum (29)",
    )
    assert "train i2 has 40 cars" in problems_of(with_settings, worked_example(), {"receiving_capacity": 39})[0]


def test_set_applies_before_trains_are_checked_against_the_yard(examples, write):
    path = write((examples / "trains.csv").read_text() + "1,long,12:00,KC,90\n")
    scenario = InputOptions(yard=str(examples / "yard.toml"), settings=["receiving_capacity=90"]).load(str(path))
    assert max(train.size for train in scenario.trains) == 90
