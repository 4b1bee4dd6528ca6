"""Draft a train schedule from the demand: largest flow first; direct if it fills a train, else shared."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from heapq import heapify, heappop, heappush
from itertools import accumulate

from yard_env.errors import InputError
from yard_env.network.assignment import assign_blocks
from yard_env.network.model import DAY, HOUR, SLOTS, STAYS, WEEK, Network, ScheduledTrain, next_slot
from yard_env.network.routing import Router

LONG_TRAIN = 150  # cars a day beyond which a service gets another train
DETOUR = 1.25  # a yard is on the way if going through it is at most this much longer

Flow = tuple[str, str]  # the yard where cars stand, and their destination


def suggest_plan(network: Network, *, fill: int = 60, speed_kmh: float = 50) -> Network:
    """The network with drafted trains and assignments. `fill` cars justify a train."""
    if not (fill >= 1 and 1 <= speed_kmh <= 500):
        raise InputError(f"fill is {fill} and the speed {speed_kmh}; they must be at least 1 car and 1 to 500 km/h")
    draft = _Draft(network, min(max(fill, network.settings.min_train), network.settings.max_train), speed_kmh)
    draft.serve_flows()
    draft.reach_every_yard()
    trains: list[ScheduledTrain] = []
    pooled: dict[tuple[str, str], tuple[str, ...]] = {}
    for service in draft.services:
        every_days, times = draft.timetable(service)
        for time in times:
            train = ScheduledTrain(str(len(trains) + 1), time, service.stops, speed_kmh, every_days=every_days)
            pooled |= {(train.name, yard): tuple(blocks) for yard, blocks in service.blocks.items()}
            trains.append(train)
    drafted = replace(network, trains=tuple(trains))
    return replace(drafted, assignments=assign_blocks(drafted, pooled))


@dataclass
class _Service:
    """Trains with the same stops. How many, and when, is settled once all their cars are known."""

    stops: tuple[str, ...]
    blocks: dict[str, list[str]] = field(default_factory=dict)  # by pickup yard


class _Draft:
    def __init__(self, network: Network, fill: int, speed_kmh: float) -> None:
        self.network, self.fill, self.speed_kmh = network, fill, speed_kmh
        self.router = Router(network)
        self.services: list[_Service] = []
        self.leaving: dict[str, list[_Service]] = defaultdict(list)
        self.arriving: dict[str, list[_Service]] = defaultdict(list)
        self.carrier: dict[Flow, _Service] = {}
        self.cars: dict[Flow, dict[int, float]] = {}  # cars a day, by the slot at which they are ready
        for demand in network.demand:
            if demand.cars and demand.origin != demand.destination:
                slot = next_slot(demand.ready) % DAY
                self._count((demand.origin, demand.destination), slot, demand.cars * len(demand.days(WEEK)) / WEEK)
        self.largest_first = [(-self._size(flow), flow) for flow in self.cars]
        heapify(self.largest_first)

    def serve_flows(self) -> None:
        while self.largest_first:
            _, flow = heappop(self.largest_first)
            if flow in self.carrier or self.network.blocks.get(flow, STAYS) == STAYS:
                continue
            shared = None if self._size(flow) >= self.fill else self._connect(flow) or self._pool(flow)
            if service := shared or self._open(flow) or self._relay(flow):
                self._board(service, flow)

    def reach_every_yard(self) -> None:
        """Join a yard that lacks a pickup or an arrival to its nearest neighbour."""
        for yard in self.network.yards:
            others = [other for other in self.network.yards if other != yard]
            for served, pairs in (
                (self.leaving[yard], [(yard, other) for other in others]),
                (self.arriving[yard], [(other, yard) for other in others]),
            ):
                if not served and (routed := [pair for pair in pairs if self.router.route(*pair)]):
                    self._open(min(routed, key=lambda pair: self.router.distance(*pair)))

    def timetable(self, service: _Service) -> tuple[int, list[int]]:
        """The days between runs, and a build time for each train: as soon as its share of the cars is ready."""
        ready = dict.fromkeys(SLOTS, 0.0)
        for yard, blocks in service.blocks.items():
            lead = round(self.router.distance(service.stops[0], yard) / self.speed_kmh * HOUR)
            for destination in (end for block in blocks for end in self.network.destinations[yard, block]):
                for slot, cars in self.cars.get((yard, destination), {}).items():
                    ready[next_slot(max(0, slot - lead))] += cars
        gathered = list(accumulate(ready.values()))
        load, most = gathered[-1], self.network.settings.max_train
        count = max(1, math.ceil(round(load / min(most, max(LONG_TRAIN, self.fill)), 6)))
        shares = (load * (train + 1) / count - 1e-6 for train in range(count))
        times = [next(slot for slot, cars in zip(SLOTS, gathered, strict=True) if cars >= share) for share in shares]
        every_days = max(1, min(WEEK, math.ceil(round(self.fill / load, 6)), int(most / load))) if load else WEEK
        return every_days, times if load > most else sorted(set(times))  # else the first at a slot takes them all

    def _open(self, flow: Flow) -> _Service | None:
        """A direct service, if there is a route."""
        if not self.router.route(*flow):
            return None
        service = _Service(flow)
        self.services.append(service)
        self.leaving[flow[0]].append(service)
        self.arriving[flow[1]].append(service)
        return service

    def _connect(self, flow: Flow) -> _Service | None:
        """Have a direct service to the same destination stop at this yard, or start from it."""
        yard, destination = flow
        options = [
            (detour, stops, service)
            for service in self.arriving[destination]
            if len(service.stops) == 2 and service.stops[0] != yard
            for stops in ((service.stops[0], yard, destination), (yard, *service.stops))
            if (detour := self._detour(*stops)) <= DETOUR and self.router.legs(stops)
        ]
        if not options:
            return None
        _, stops, service = min(options, key=lambda option: option[0])
        service.stops = stops
        self.leaving[yard].append(service)
        return service

    def _pool(self, flow: Flow) -> _Service | None:
        """A service from this yard to one on the way, where other cars for the destination stand."""
        yard, destination = flow
        options = [
            (detour, self.router.distance(end, destination), service)
            for service in self.leaving[yard]
            if (end := service.stops[-1]) == destination or (end, destination) in self.cars
            if (detour := self._detour(yard, end, destination)) <= DETOUR
        ]
        return min(options, key=lambda option: option[:2])[2] if options else None

    def _relay(self, flow: Flow) -> _Service | None:
        """With no route all the way, a service to the yard on the way that is nearest the destination."""
        yard, destination = flow
        options = [
            (detour, self.router.distance(end, destination), end)
            for end in self.network.yards
            if end != yard and (detour := self._detour(yard, end, destination)) <= DETOUR
            if self.router.route(yard, end)
        ]
        if not options:
            return None
        end = min(options)[2]
        running = [service for service in self.leaving[yard] if service.stops[-1] == end]
        return running[0] if running else self._open((yard, end))

    def _detour(self, origin: str, through: str, destination: str) -> float:
        """The way through a yard over the shortest way; infinite unless that yard is nearer the destination."""
        direct, onward = self.router.distance(origin, destination), self.router.distance(through, destination)
        if not onward < direct < math.inf:
            return math.inf
        return round((self.router.distance(origin, through) + onward) / direct, 6)

    def _board(self, service: _Service, flow: Flow) -> None:
        """The flow's whole block rides, so every destination in a mixed block does."""
        yard, block = flow[0], self.network.blocks[flow]
        service.blocks.setdefault(yard, []).append(block)
        for destination in self.network.destinations[yard, block]:
            self.carrier[yard, destination] = service
            if cars := self._size((yard, destination)):
                self._hand_on((yard, destination), cars)

    def _hand_on(self, flow: Flow, cars: float) -> None:
        """Add cars to the flow at each yard where they change trains, as if there since the day before."""
        destination, visited = flow[1], {flow[0]}
        while flow in self.carrier and (yard := self.carrier[flow].stops[-1]) not in {destination, *visited}:
            visited.add(yard)
            flow = yard, destination
            self._count(flow, SLOTS[0], cars)
            heappush(self.largest_first, (-self._size(flow), flow))

    def _count(self, flow: Flow, slot: int, cars: float) -> None:
        self.cars.setdefault(flow, defaultdict(float))[slot] += cars

    def _size(self, flow: Flow) -> float:
        return sum(self.cars.get(flow, {}).values())
