"""Built-in families of generated scenarios.

`presets.toml` holds summary statistics of the INFORMS RAS 2013 data sets 2-5, taken by `Traffic.fit`.
The other presets put that traffic, or traffic like it, in other kinds of yard.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from yard_env.scenario.model import Yard
from yard_env.scenario.operations import Closure
from yard_env.traffic.generator import Preset, Traffic
from yard_env.traffic.timetables import timetable_for


@cache
def presets() -> Mapping[str, Preset]:
    """Every preset, by name."""
    official = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    found = {
        name: Preset(
            name,
            Yard(combinations=stats["combinations"]),
            Traffic(
                tuple(stats["trains_by_hour"]),
                dict(zip(stats["train_sizes"], stats["train_size_counts"], strict=True)),
                dict(zip(stats["blocks"], stats["block_shares"], strict=True)),
            ),
        )
        for name, stats in official.items()
    }
    light, busy = found["like-set2"], found["like-set4"]
    others = (
        Preset("tight", replace(busy.yard, classification=(60,) * 36), busy.traffic),  # 1.1 tracks a block
        Preset("uneven", replace(busy.yard, classification=(20, 28, 36, 48, 64, 80) * 7), busy.traffic),
        Preset("one-engine", replace(light.yard, pull_engines=1), light.traffic),
        _small(light.traffic),
        _large(found["like-set5"].traffic),
    )
    found |= {preset.name: preset for preset in others}
    lengths = (*[12] * 4, *[20] * 4, *[30] * 4, 45, 45, *[60] * 4)  # 13 blocks, of which most outgrow their track
    harsh = replace(found["like-set3"], name="harsh", yard=replace(found["like-set3"].yard, classification=lengths))
    timetabled = [_timetabled(found[name]) for name in (*official, "small")]
    return found | {preset.name: preset for preset in (harsh, *timetabled, _with_shifts(_timetabled(busy)))}


def _timetabled(preset: Preset) -> Preset:
    name = f"timetabled-{preset.name.removeprefix('like-')}"
    return replace(preset, name=name, departures=timetable_for(preset.yard, preset.traffic.cars_a_day))


def _with_shifts(preset: Preset) -> Preset:
    """Hump and engines stop for half an hour at three shift changes. Trains may leave late, and none waits long."""
    starts = (6 * 60, 14 * 60, 22 * 60)
    closures = tuple(Closure(resource, start, start + 30) for start in starts for resource in ("hump", "engines"))
    return replace(
        preset, name="shifts", yard=replace(preset.yard, max_delay=30, priority_after=480), closures=closures
    )


def _ranked_blocks(count: int) -> dict[str, float]:
    """Blocks B01, B02... with shares that fall with rank."""
    return {f"B{rank:02}": 1 / (rank + count / 6) for rank in range(1, count + 1)}


def _small(traffic: Traffic) -> Preset:
    yard = Yard(
        receiving=(80,) * 4,
        classification=(50,) * 12,
        departure=(80,) * 3,
        hump_rate=1.6,
        hump_interval=8,
        inspection=30,
        pull_engines=1,
        pull_base=8,
        pull_extra_track=10,
        pull_gap=7,
        min_train=20,
        max_train=60,
        combinations=(("B01", "B05"), ("B02", "B06", "B07"), ("B04", "B07", "B08")),
    )
    sizes = {size // 2: count for size, count in traffic.train_sizes.items()}
    return Preset(
        "small", yard, Traffic(tuple(1.4 * rate for rate in traffic.trains_by_hour), sizes, _ranked_blocks(8))
    )


def _large(traffic: Traffic) -> Preset:
    shares = _ranked_blocks(56)
    blocks = [*shares]
    yard = Yard(
        receiving=(185,) * 12,
        classification=(70,) * 72,
        departure=(207,) * 10,
        hump_rate=3.0,
        hump_interval=8,
        inspection=60,
        pull_engines=4,
        pull_extra_track=12,
        min_train=35,
        combinations=(
            *(tuple(blocks[first::13]) for first in range(13)),
            *(tuple(blocks[first : first + 3]) for first in range(30, 54, 6)),
        ),
    )
    by_hour = tuple(1.2 * rate for rate in traffic.trains_by_hour)
    return Preset("large", yard, Traffic(by_hour, traffic.train_sizes, shares))
