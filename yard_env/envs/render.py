"""The yard as it stands, as text or as a picture."""

import math
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from yard_env.scenario.model import DAY
from yard_env.sim.state import NONE
from yard_env.simulator import Simulator

_BAR = 20  # characters
_WIDTH, _HEIGHT, _TOP = 960, 544, 48  # pixels
_COLOURS = {"": "#4477aa", "inspection": "#ccbb44", "pulling": "#ee6677", "humping": "#228833"}


class _Track(NamedTuple):
    name: str
    holds: str
    cars: int
    capacity: int
    activity: str = ""


def _areas(simulator: Simulator) -> dict[str, list[_Track]]:
    s, scenario = simulator.state, simulator.scenario
    receiving, bowl, departure = [], [], []
    for number, track in enumerate(s["receiving"][: s["yard"]["n_receiving"]], 1):
        train = None if track["train"] == NONE else scenario.trains[track["train"]]
        activity = "inspection" if train and track["inspected"] > s["now"] else ""
        name, cars = (train.name, train.size) if train else ("", 0)
        receiving.append(_Track(f"R{number}", name, cars, track["capacity"], activity))
    for number, track in enumerate(s["bowl"][: s["yard"]["n_bowl"]], 1):
        block = "" if track["block"] == NONE else scenario.blocks[track["block"]]
        activity = "pulling" if track["leaving"] else "humping" if track["incoming"] else ""
        bowl.append(_Track(f"C{number}", block, track["cars"], track["capacity"], activity))
    for number, track in enumerate(s["departure"][: s["yard"]["n_departure"]], 1):
        leaves, cars = (_clock(track["departs"]), track["cars"]) if track["departs"] > s["now"] else ("", 0)
        departure.append(_Track(f"D{number}", leaves, cars, track["capacity"]))
    return {"Receiving": receiving, "Classification": bowl, "Departure": departure}


def _clock(minute: int) -> str:
    return f"{minute % DAY // 60:02}:{minute % 60:02}"


def _headline(simulator: Simulator) -> str:
    s = simulator.state
    humping = "idle" if s["job"]["train"] == NONE else simulator.scenario.trains[s["job"]["train"]].name
    pending = "finished" if simulator.finished else f"{simulator.decision.kind}, {len(simulator.decision)} candidates"
    return (
        f"Day {simulator.now // DAY + 1} {_clock(simulator.now)} | hump: {humping} | "
        f"held outside: {s['n_outside'] + s['n_arrived'] - s['n_listed']} | "
        f"{simulator.car_minutes:,} car-minutes | {pending}"
    )


def write_yard(simulator: Simulator) -> str:
    lines = [_headline(simulator)]
    for area, tracks in _areas(simulator).items():
        lines.append(area)
        for track in tracks:
            bar = "#" * math.ceil(_BAR * track.cars / track.capacity)
            count = f"{track.cars}/{track.capacity}"
            lines.append(f"  {track.name:<4} {track.holds:<8} [{bar:<{_BAR}}] {count:>7} {track.activity}".rstrip())
    return "\n".join(lines) + "\n"


def draw_yard(simulator: Simulator) -> np.ndarray:
    """Shape (height, width, 3), the same for every yard."""
    image = Image.new("RGB", (_WIDTH, _HEIGHT), "white")
    pen = ImageDraw.Draw(image)
    pen.text((12, 8), _headline(simulator), fill="black")
    for column, (area, tracks) in enumerate(_areas(simulator).items()):
        left, pitch = 12 + column * _WIDTH // 3, min(24.0, (_HEIGHT - _TOP - 8) / len(tracks))
        scale = (_WIDTH // 3 - 120) / max(track.capacity for track in tracks)
        pen.text((left, _TOP - 18), area, fill="black")
        for row, track in enumerate(tracks):
            x, top, bottom = left + 90, _TOP + row * pitch, _TOP + (row + 0.75) * pitch
            pen.rectangle((x, top, x + scale * track.capacity, bottom), fill="#e8e8e8")
            if track.cars:
                pen.rectangle((x, top, x + scale * track.cars, bottom), fill=_COLOURS[track.activity])
            if pitch >= 9:
                pen.text((left, (top + bottom) / 2), f"{track.name} {track.holds[:9]}", fill="black", anchor="lm")
    return np.array(image)
