import json
from dataclasses import replace

import pandas as pd
import pytest

from tests.network.cases import EIGHT, THREE, cars, line, train
from yard_env.network import read_network, simulate, write_network
from yard_lab.report.charts.network import time_distance


def test_run_prints_and_writes_its_results(yard, tmp_path):
    status, out, _ = yard("network", "run", EIGHT, "-o", tmp_path / "out", "--report", tmp_path / "run.html")
    assert status == 0
    assert "2,108 cars, 107 undelivered, 21.5 trains per day, 2,086 switches, 920,300 car-km" in out
    assert pd.read_csv(tmp_path / "out" / "final_cars.csv")["cars"].sum() == 2108
    page = (tmp_path / "run.html").read_text(encoding="utf-8")
    assert all(title in page for title in ("Network map", "Time and distance along 1-7-8-6", "Queue occupancy"))


def test_a_what_if_as_json(yard):
    status, out, _ = yard("network", "run", EIGHT, "--close-link", "1-7", "--close-yard", 8, "--days", 7, "--json")
    result = json.loads(out)
    assert (status, result["cars"]) == (0, 7 * 2108)
    assert "train 20 is skipped: yard 8 is closed" in result["notices"]
    assert sum(row["cars"] for row in result["tables"]["undelivered"]) == result["undelivered"]


def test_a_report_needs_no_train_to_run(yard, tmp_path):
    status, out, _ = yard("network", "run", THREE, "--close-yard", 2, "--report", tmp_path / "run.html")
    assert status == 0
    assert "60 undelivered, 0 trains per day" in out


def test_names_stay_text_in_the_report(yard, tmp_path):
    yards = ("<img src=x>", "B")
    network = line([cars(yards, 4, 5)], [train(1, 8, yards)], {"1@<img src=x>": "B"}, yards=yards)
    write_network(replace(network, routes=network.links), tmp_path / "odd")
    assert yard("network", "run", tmp_path / "odd", "--report", tmp_path / "run.html")[0] == 0
    page = (tmp_path / "run.html").read_text(encoding="utf-8")
    assert "&lt;img src=x&gt;" in page
    assert "<img src=x>" not in page


def test_the_time_distance_line_follows_the_train():
    (figure,) = time_distance(simulate(line(trains=[train(1, 8, "AC")])))
    points = dict.fromkeys(zip(figure.data[0].x, figure.data[0].y, strict=True))
    assert list(points) == [(8, 0), (8.5, 0), (9.5, 100), (10.5, 200), (None, None)]


def test_suggest_needs_no_schedule_and_its_plan_can_be_compared(yard, edited, tmp_path):
    draft = tmp_path / "draft.xlsx"
    assert yard("network", "suggest", edited(trains=None), "-o", draft, "--fill", 10)[0] == 0
    status, out, _ = yard("network", "compare", THREE, draft, "--weights", "0,0,1", "--json")
    plans = [(plan["plan"], plan["undelivered"], plan["car_km"]) for plan in json.loads(out)["plans"]]
    assert (status, plans) == (0, [(str(draft), 0, 2 * 10 * (73 + 31 + 85)), (str(THREE), 0, 4470)])


def test_suggest_can_keep_the_trains(yard, edited, tmp_path):
    assert yard("network", "suggest", edited(assignments="+9,9,9\n"), "--keep-trains", "-o", tmp_path / "new")[0] == 0
    assert read_network(tmp_path / "new") == read_network(THREE)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run missing", "cannot read"),
        ("run network --close-yard 9", "'9' is not in the yards table"),
        ("run network --set max_train=0", "must be 1 or more"),
        ("run network -o out.csv", "a folder or an .xlsx file"),
        ("run network --report network/trains.csv", "never overwritten"),
        ("suggest network -o network", "never overwritten"),
        ("suggest network -o draft --speed 0", "km/h"),
        ("compare network", "two or more"),
        ("compare network THREE --weights 1,2", "three weights"),
        ("compare network THREE --weights a", "three numbers"),
    ],
)
def test_bad_input_is_explained(yard, edited, monkeypatch, command, cause):
    monkeypatch.chdir(edited().parent)
    status, out, err = yard("network", *(THREE if word == "THREE" else word for word in command.split()))
    assert (status, out) == (2, "")
    assert cause in err
