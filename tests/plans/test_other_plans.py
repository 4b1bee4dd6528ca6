"""Plans as other programs write them, and ours after a trip through pandas or a spreadsheet."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from tests.plans import timetabled
from tests.plans.example import LEGAL, edit, outbound, shifted
from tests.plans.sheets import change, drop, reads_as, rows, save
from yard_env import InputError, Stock, check, write_plan
from yard_env.errors import InputWarning
from yard_env.plan.reader import read_plan
from yard_env.plan.records import UNSTATED, Assignment
from yard_lab.verdict import judge_file

FIXTURES = Path(__file__).with_name("fixtures")


@pytest.mark.parametrize("plan", ["plan_through_pandas.xlsx", "plan_through_pandas", "plan_day_prefix"])
def test_plans_that_keep_every_rule(yard, plan):
    given = FIXTURES / "planned_trains.csv", FIXTURES / plan, "--yard", FIXTURES / "yard.toml"
    status, out, _ = yard("check", *given, "--json")
    assert (status, json.loads(out)["car_minutes"]) == (0, 92)


def respell(folder, spell, day_column=None):
    """Write each time as `spell(day, minutes from 00:00 of that day)`, and perhaps one value for every day."""
    for file in folder.iterdir():
        head, *body = rows(folder, file.stem)
        for row in body:
            for place, header in enumerate(head):
                if "day" in header:
                    day, row[place] = row[place], day_column or row[place]
                elif found := re.fullmatch(r"(\d+):(\d\d)", row[place]):
                    row[place] = spell(int(day), 60 * int(found[1]) + int(found[2]))
        save(folder, file.stem, [head, *body], delimiter="\t")


@pytest.fixture
def overnight(tmp_path):
    scenario, plan = shifted(LEGAL, 13 * 60 + 30)
    write_plan(scenario, plan, tmp_path, "csv")
    return scenario, tmp_path, plan


@pytest.mark.parametrize("form", ["Day{},{}:{}", "day {} {:02}:{:02}", "D{}-{}:{:02}:00"])
def test_a_times_own_day_outranks_the_day_column(overnight, form):
    respell(overnight[1], lambda day, minutes: form.format(day + minutes // 1440, minutes // 60 % 24, minutes % 60), 9)
    assert reads_as(*overnight)


@pytest.mark.parametrize("digits", [16, 9, 4])
def test_day_fractions(overnight, digits):
    respell(overnight[1], lambda _, minutes: round(minutes / 1440, digits))
    with pytest.warns(InputWarning, match="fractions of a day"):
        assert reads_as(*overnight)


@pytest.mark.parametrize(
    "spell", [lambda _, m: m / 60, lambda _, m: f"{m // 1440} days {m // 60 % 24:02}:{m % 60:02}:00"]
)
def test_decimal_hours_and_pandas_durations(overnight, spell):
    respell(overnight[1], spell)
    assert reads_as(*overnight)


@pytest.mark.parametrize("spell", [lambda _, m: m, lambda _, m: m // 60 * 100 + m % 60])
def test_whole_numbers_that_are_no_hours_are_refused(example, folder, spell):
    respell(folder, spell)
    with pytest.raises(InputError, match="may be minutes, hours or clock times"):
        read_plan(example, folder)


def test_numbers_saved_as_decimals_and_blanks_as_words(example, folder):
    head, *body = rows(folder, "railcar_itinerary")
    for row in body:
        for place, header in enumerate(head):
            if "outbound" not in header and "block" not in header:
                row[place] = re.sub(r"^[iRCD]?(\d+)$", r"\1.0", row[place]) or ("NaT" if "time" in header else "")
    save(folder, "railcar_itinerary", [head, *body])
    assert reads_as(example, folder, LEGAL)


def test_sheets_under_other_names(example, folder):
    names = {"inbound_train_info": "inbound_train", "outbound_train_info": "Outbound", "railcar_itinerary": "cars"}
    for official, name in (names | {"block_to_track_assignment": "block_to_track"}).items():
        (folder / f"{official}.csv").rename(folder / f"{name}.csv")
    save(folder, "Classification_Remains", [["track", "cars"], ["C1", 3]])
    assert reads_as(example, folder, LEGAL)
    save(folder, "inbound old", rows(folder, "inbound_train"))
    with pytest.raises(InputError, match="'inbound old' and 'inbound_train' could each be"):
        read_plan(example, folder)


def test_a_bad_column_is_reported_once(example, folder):
    for row in range(71, 200):
        change(folder, "railcar_itinerary", row, "ending_time_of_humping_job", f"soon {row}")
    with pytest.raises(InputError, match=r"row 72: ending_time_of_humping_job .*the first of 129 such") as error:
        read_plan(example, folder)
    assert len(error.value.problems) == 1


def without_tracks(scenario, plan, folder):
    write_plan(scenario, plan, folder, "csv")
    drop(folder, "railcar_itinerary", "classification_track_no")
    return judge_file(scenario, folder)


# Block A has C4 as well as C1, so an itinerary without tracks does not say where its cars stand.
TWO_TRACKS = replace(timetabled.PLAN, assignments=(*timetabled.PLAN.assignments, Assignment(4, "A", 30, 180)))


def test_a_track_is_never_guessed(tmp_path):
    plan, verdict = without_tracks(timetabled.yard(classification=(10, 40, 40, 10)), TWO_TRACKS, tmp_path)
    assert [way.track for way in plan.itineraries] == [UNSTATED, 2, UNSTATED, 3, 3]
    assert verdict.summary == "The plan keeps every rule that could be judged."
    assert "30 cars could be on any of several tracks" in verdict.notes[0] and not verdict.as_json()["fully_judged"]


@pytest.mark.parametrize(
    ("room", "plan", "rule"),
    [
        (9, TWO_TRACKS, "classification track overfull"),
        (10, edit(TWO_TRACKS, "assignments", {"block": "A"}, end=179), "classification track overfull"),
        (10, edit(TWO_TRACKS, "outbound", {"pull_start": 170}, pull_end=179), "pulled too fast"),
        (10, outbound(TWO_TRACKS, "S-d1", departure=201), "leaves late"),
    ],
)
def test_without_tracks_the_rest_is_judged(tmp_path, room, plan, rule):
    _, verdict = without_tracks(timetabled.yard(classification=(10, 40, 40, room)), plan, tmp_path)
    assert [breach.rule for breach in verdict.breaches] == [rule]


def test_inventory_on_two_tracks_is_counted_by_block(tmp_path):
    scenario = replace(timetabled.yard(classification=(40,) * 5), inventory=(Stock(4, "Z", 2), Stock(5, "Z", 3)))
    stock = tuple(LEGAL.itineraries[0]._make((None, "Z", cars, track, None)) for track, _, cars in scenario.inventory)
    spans = (*timetabled.PLAN.assignments, Assignment(4, "Z", 0, 600), Assignment(5, "Z", 0, 600))
    plan = replace(timetabled.PLAN, assignments=spans, itineraries=(*stock, *timetabled.PLAN.itineraries))
    read, verdict = without_tracks(scenario, plan, tmp_path)
    assert verdict.legal
    assert [breach.rule for breach in check(scenario, edit(read, "itineraries", {"block": "Z"}, cars=4))] == [
        "cars lost"
    ]
