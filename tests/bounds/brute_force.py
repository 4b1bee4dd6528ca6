"""The best score of a tiny scenario, by trying every legal move in every minute. It shares nothing with the solver."""

from functools import cache
from itertools import product
from math import inf
from typing import NamedTuple


class Car(NamedTuple):
    block: str
    train: int  # -1 for initial inventory
    sorted_at: int
    gone_at: float = inf


class State(NamedTuple):
    now: int
    outside: frozenset  # trains, due or not
    receiving: tuple  # a track: None, or (train, when it is inspected)
    hump_free: int
    bowl: tuple  # a track: its cars, oldest first
    engines: tuple  # when each is free
    departure: tuple  # a track: None, or when its train may leave
    line_free: int


def best_score(scenario):
    yard, trains = scenario.yard, scenario.trains

    @cache
    def least(state):
        if state.now == scenario.window_end:
            return 0
        standing = [sum(car.sorted_at <= state.now for car in track) for track in state.bowl]
        if any(cars > room for cars, room in zip(standing, yard.classification, strict=True)):
            return inf
        waiting = [*state.outside, *(held[0] for held in state.receiving if held)]
        cars = sum(trains[train].size for train in waiting if trains[train].due <= state.now)
        cost = (cars + sum(map(len, state.bowl))) * (state.now >= scenario.window_start)
        moves = (*admissions(scenario, state), *humps(scenario, state), *pulls(yard, state), *departures(yard, state))
        return min([cost + least(next_minute(state)), *map(least, moves)])

    bowl = [()] * len(yard.classification)
    for track, block, cars in scenario.inventory:
        bowl[track - 1] = (Car(block, -1, scenario.opens),) * cars
    now, outside = scenario.opens, frozenset(range(len(trains)))
    receiving, departure = (None,) * len(yard.receiving), (None,) * len(yard.departure)
    return least(State(now, outside, receiving, now, tuple(bowl), (now,) * yard.pull_engines, departure, now))


def put(values, index, value):
    return (*values[:index], value, *values[index + 1 :])


def next_minute(state):
    """Times that have passed become `now`, so that equal states meet."""
    now = state.now + 1
    return State(
        now,
        state.outside,
        tuple(held and (held[0], max(held[1], now)) for held in state.receiving),
        max(state.hump_free, now),
        tuple(
            tuple(car._replace(sorted_at=max(car.sorted_at, now)) for car in track if car.gone_at > now)
            for track in state.bowl
        ),
        tuple(max(free, now) for free in state.engines),
        tuple(ready and max(ready, now) for ready in state.departure),
        max(state.line_free, now),
    )


def admissions(scenario, state):
    for train, (track, room) in product(state.outside, enumerate(scenario.yard.receiving)):
        if not state.receiving[track] and scenario.trains[train].due <= state.now:
            receiving = put(state.receiving, track, (train, state.now + scenario.yard.inspection))
            if scenario.trains[train].size <= room:
                yield state._replace(outside=state.outside - {train}, receiving=receiving)


def humps(scenario, state):
    for track, held in enumerate(state.receiving):
        if held and max(held[1], state.hump_free) <= state.now:
            train = scenario.trains[held[0]]
            end = state.now + scenario.yard.hump_minutes(train.size)
            bowls = {state.bowl}
            for car in (Car(block, held[0], end) for block, cars in train.cars.items() for _ in range(cars)):
                bowls = {
                    put(bowl, index, (*cars, car))
                    for bowl in bowls
                    for index, cars in enumerate(bowl)
                    if not cars or cars[0].block == car.block
                }
            receiving, free = put(state.receiving, track, None), end + scenario.yard.hump_interval
            yield from (state._replace(receiving=receiving, hump_free=free, bowl=bowl) for bowl in bowls)


def pulls(yard, state):
    if state.engines[0] > state.now:
        return
    ready = [
        sum(c.sorted_at <= state.now for c in cars) if cars and cars[0].gone_at == inf else 0 for cars in state.bowl
    ]
    for counts in product(*(range(cars + 1) for cars in ready)):
        cars = [(track, car) for track, count in enumerate(counts) for car in state.bowl[track][:count]]
        blocks = {car.block for _, car in cars}
        if len(cars) < yard.min_train or (len(blocks) > 1 and not any(blocks <= set(c) for c in yard.combinations)):
            continue
        tracks, cuts = len({track for track, _ in cars}), len({(track, car.train) for track, car in cars})
        end = state.now + yard.pull_base + yard.pull_extra_track * (tracks - 1) + yard.pull_per_cut * cuts
        bowl = tuple(
            (*(car._replace(gone_at=end) for car in track[:count]), *track[count:])
            for track, count in zip(state.bowl, counts, strict=True)
        )
        engines = tuple(sorted((*state.engines[1:], end + yard.pull_gap)))
        for track, room in enumerate(yard.departure):
            if not state.departure[track] and len(cars) <= min(room, yard.max_train):
                departure = put(state.departure, track, end + yard.departure_inspection)
                yield state._replace(bowl=bowl, engines=engines, departure=departure)


def departures(yard, state):
    for track, ready in enumerate(state.departure):
        if ready and max(ready, state.line_free) <= state.now:
            free = state.now + yard.outbound_interval
            yield state._replace(departure=put(state.departure, track, None), line_free=free)
