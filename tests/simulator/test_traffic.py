import json
from collections import Counter

import numpy as np
import pytest

from yard_env import InputError, Noise, load_scenario
from yard_env.traffic import growth
from yard_env.traffic.generator import Preset, Traffic, split_seed
from yard_env.traffic.presets import presets

LONG = presets()["like-set3"].generate(0, days=100)
SHORT = presets()["like-set2"].generate(0, days=5)


def by_name(scenario):
    return {train.name: train for train in scenario.trains}


def test_one_seed_repeats_the_traffic():
    preset = presets()["small"]
    assert preset.generate(1) == preset.generate(1) != preset.generate(2)
    assert "generated" in preset.generate(1).name


def test_the_splits_share_no_seed():
    indices = (0, 1, 10**9 - 1, 2**31)
    assert len({split_seed(split, i) for split in ("train", "validation", "test") for i in indices}) == 12


def test_fitting_generated_traffic_gives_its_statistics_back():
    given, fitted = presets()["like-set3"].traffic, Traffic.fit(LONG)
    assert sum(fitted.trains_by_hour) == pytest.approx(sum(given.trains_by_hour), rel=0.05)
    assert np.corrcoef(fitted.trains_by_hour, given.trains_by_hour)[0, 1] > 0.9
    assert fitted.block_shares == pytest.approx(given.block_shares, abs=0.005)
    assert fitted.blocks_per_train is None


def test_trains_of_a_few_long_cuts_are_generated_as_such():
    example = load_scenario("example")
    trains = Preset.fit(example).generate(0, days=50).trains
    assert np.mean([len(train.cars) for train in trains]) == pytest.approx(17 / 6, abs=0.5)


def test_a_preset_survives_json():
    preset = presets()["uneven"]
    assert Preset.from_dict(json.loads(json.dumps(preset.as_dict()))).generate(3) == preset.generate(3)


@pytest.mark.parametrize("number", [2, 3, 4, 5])
def test_presets_hold_the_official_statistics(shared, number):
    official = load_scenario(shared / "ras2013" / f"Input_data_set_{number}.xlsx")
    preset, fitted = presets()[f"like-set{number}"], Traffic.fit(official)
    assert preset.yard == official.yard
    assert preset.traffic.trains_by_hour == pytest.approx(fitted.trains_by_hour, abs=0.01)
    assert preset.traffic.block_shares == pytest.approx(fitted.block_shares, abs=0.0001)


def test_arrivals_stray_by_the_stated_deviation_with_a_late_tail():
    real = by_name(Noise(deviation=60).disturb(LONG, 1))
    shifts = np.array([real[t.name].due - t.due for t in LONG.trains if t.name in real])
    assert shifts.std() == pytest.approx(60, rel=0.1)
    assert abs(shifts.mean()) < 4
    assert shifts.max() > 1.5 * -shifts.min()


def test_levels_share_their_random_numbers():
    low, high = (by_name(Noise(deviation=level).disturb(LONG, 1)) for level in (30, 60))
    assert all(abs(high[t.name].due - t.due - 2 * (low[t.name].due - t.due)) <= 1 for t in LONG.trains[50:-50])


def test_trains_are_cancelled_added_and_changed_but_announced_as_they_were():
    disturbed = Noise(cancelled=0.1, extra=0.2, changed_cars=0.1).disturb(LONG, 1)
    real, told = by_name(disturbed), by_name(LONG)
    assert disturbed.announced == LONG.trains
    assert len(told.keys() - real.keys()) / len(told) == pytest.approx(0.1, abs=0.02)
    assert len(real.keys() - told.keys()) / len(told) == pytest.approx(0.2, abs=0.03)
    assert np.mean([real[name].cars != told[name].cars for name in real.keys() & told.keys()]) > 0.9


def test_a_closure_bunches_the_trains_behind_it():
    real = by_name(Noise(closures=1, closure_minutes=600).disturb(LONG, 1))
    delayed = [real[t.name].due for t in LONG.trains if t.name in real and real[t.name].due != t.due]
    assert len(delayed) > 50
    assert np.mean(np.diff(sorted(delayed)) == 5) > 0.8


def test_no_noise_changes_nothing_and_bad_noise_is_named():
    assert Noise.at_level(0).disturb(SHORT, 4).trains == SHORT.trains
    with pytest.raises(InputError, match="cancelled is 2"):
        Noise(cancelled=2)


def test_both_ways_of_growing_add_the_same_cars():
    more, longer = growth.with_more_trains(SHORT, 777, 0), growth.with_longer_trains(SHORT, 777, 0)
    assert more.cars == longer.cars == SHORT.cars + 777
    assert len(more.trains) > len(longer.trains) == len(SHORT.trains)


def test_more_blocks_sort_the_same_cars():
    finer = growth.with_more_blocks(SHORT, 6, 0)
    assert len(finer.blocks) == len(SHORT.blocks) + 6
    for new, old in zip(finer.trains, SHORT.trains, strict=True):
        assert Counter(block.split("/")[0] for block in Counter(new.cars).elements()) == old.cars
    assert any({"AH", "AH/2", "AK"} <= set(pool) for pool in finer.yard.combinations)
