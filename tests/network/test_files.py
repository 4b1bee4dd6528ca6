from dataclasses import replace

import pytest

from tests.network.cases import EIGHT, THREE, cars, line, train
from yard_env.errors import InputError, InputWarning
from yard_env.network import read_network, simulate, with_settings, write_network
from yard_env.network.model import HOUR, Route


def problems(folder):
    with pytest.raises(InputError) as error:
        read_network(folder)
    return [problem.removeprefix(str(folder)).lstrip("/\\") for problem in error.value.problems]


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_a_written_network_reads_back_the_same(tmp_path, name):
    yards = ("Winston-Salem", "=1+1", "007", "東京")
    demand = [cars(yards[:2], 24, 5, priority=True, day=3), cars(yards[2:], 4.5, 7)]
    trains = [train("Q1", 8.25, yards[:3], priority=True, every_days=7, day=5)]
    odd = line(demand, trains, {"Q1@=1+1": ["007"]}, yards=yards, min_train=3, strict_pickup=True)
    odd = replace(odd, routes=(Route(yards[:3], 123.456),), links=odd.links[:-1])
    odd = with_settings(odd, [("closed_link", "Winston-Salem>=1+1"), ("closed_yard", "東京")])
    for network in (read_network(EIGHT), odd):
        write_network(network, tmp_path / name)
        assert read_network(tmp_path / name) == network


def test_ordinary_variation_reads_the_same(edited):
    trains = "Schedule\n\nTo;From;Train ID;Build Time;Connection;Speed (km/h)\n2;3;4;4:30 PM;-;50,0\n"
    trains += "2;1;1;8;;50\n3;2;2;12: 00;;50\n1;3;3.0;16:00;2.0;50\n"
    assert read_network(edited(trains=trains, blocks=None)) == read_network(THREE)


def test_links_stand_in_for_routes(edited):
    network = read_network(edited(routes=None, links="from,to,km\n1,2,73\n2,3,31\n1,3,85\n"))
    assert simulate(network).measures == simulate(read_network(THREE)).measures


def test_missing_assignments_are_suggested(edited):
    with pytest.warns(InputWarning, match="suggested ones are used"):
        assert read_network(edited(assignments=None)) == read_network(THREE)


def test_a_row_with_a_day_repeats_weekly(edited):
    trains = "train,build_time,origin,destination,speed_kmh,day\n1,08:00,1,2,50,Wed\n"
    demand = "origin,destination,ready_time,cars,day\n1,2,next day,4,7\n"
    network = read_network(edited(trains=trains, demand=demand), assignments=False)
    assert list(network.trains[0].days(14)) == [3, 10]
    assert (list(network.demand[0].days(14)), network.demand[0].ready) == ([7, 14], 24 * HOUR)


def test_every_problem_is_listed_at_once(edited):
    folder = edited(
        yards="+3,hump,30,0,30\n4,hump,-1,0,30\n",
        routes="+9,1,2,1-3,10\n10,1,2,1-9-2,0\n",
        links="origin,destination,km\n1,2,5\n2,1,6\n4,4,1\n",
        demand="+1,9,08:00,-5,2\n1,2,30:00,1.5,0\n",
        blocks="+1,2,2\n4,4,1\n",
        trains="+4,09:00,1,,2,50,0\n",
        assignments="+9,1,1\n1,2,1\n1,1,7\n1,1,0\n1,1,1\n",
        settings="+min_train,80\nmax_train,70\nmax_train,60\ncolour,red\nclosed_link,1-4\n",
    )
    assert problems(folder) == [
        "settings.csv, row 6: setting 'max_train' is already on row 5",
        "yards.csv, row 5: yard '3' is already on row 4",
        "yards.csv, row 6: prep_min '-1' is negative",
        "routes.csv, row 11: path '1-9-2' names '9', which is not in the yards table",
        "routes.csv, row 11: km '0' must be from 0.001 to 50,000",
        "routes.csv, row 10: path '1-3' does not end at yard '2'",
        "links.csv, row 3: link '2-1' is also listed with 5 km; keep one, or mark both one_way",
        "links.csv, row 4: the link joins yard '4' to itself",
        "demand.csv, row 11: destination '9' is not in the yards table",
        "demand.csv, row 11: cars '-5' is negative",
        "demand.csv, row 11: priority '2' must be 1 or 0 (yes or no)",
        "demand.csv, row 12: ready_time '30:00' is past 24:00; give a later day in a day column",
        "demand.csv, row 12: cars '1.5' is not a whole number",
        "blocks.csv, row 11: destination '2' at yard '1' is already on row 3",
        "blocks.csv, row 12: cars for yard '4' have arrived there; their block must be 0",
        "trains.csv, row 6: train '4' is already on row 5",
        "assignments.csv, row 8: train '9' is not in the trains table",
        "assignments.csv, row 9: train '1' does not start or connect at yard '2'",
        "assignments.csv, row 10: yard '1' has no block '7'",
        "assignments.csv, row 11: block 0 stays in its yard; no train can collect it",
        "assignments.csv, row 12: block '1' of yard '1' on train '1' is already on row 2",
        "settings.csv, row 7: 'colour' is not a setting; there are min_train, max_train, connection_factor, "
        "strict_pickup, closed_yard, closed_link",
        "settings.csv, row 8: closed_link '1-4' is not a link of the network",
        "settings.csv: min_train (80) is above max_train (70)",
    ]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"settings": "setting,value\nformat_version,2\n", "yards": None}, "is in format 2, and this release reads"),
        ({"yards": None}, "has no sheet 'yards'"),
        ({"yards": "yard\n1\n"}, "has 1 yards"),
        ({"routes": None}, "has no routes and no links"),
        ({"demand": ""}, "is empty"),
        ({"trains": "+5,09:00,1,,1,50,0\n", "assignments": "+5,1,1\n"}, "stops at one yard twice"),
        ({"trains": "+5,09:00,1,,2,0,0\n", "assignments": "+5,1,1\n"}, "speed_kmh '0' must be from 1 to 500"),
    ],
)
def test_one_fault_gives_one_message(edited, tables, cause):
    (problem,) = problems(edited(**tables))
    assert cause in problem


def test_doubtful_input_is_warned_of(edited):
    with pytest.warns(InputWarning) as caught:
        network = read_network(edited(demand="+1,2,08:00,4,0\n", blocks=None, blokcs="yard\n"))
    assert "did you mean to call it 'blocks'" in str(caught[0].message)
    assert "row 11: repeats an earlier row" in str(caught[1].message)
    assert simulate(network).measures["cars"] == 94
