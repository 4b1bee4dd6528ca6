"""A snapshot's part in a plan. Its sorted cars have no inbound train there, and are known by their place."""

from collections import Counter, defaultdict, deque

from yard_env.limits import NEVER
from yard_env.plan.records import BEFORE, NO_ENGINE, Inbound, Itinerary, Outbound, Plan, RunItinerary, Way, pulls_taken
from yard_env.scenario.model import Scenario
from yard_env.scenario.snapshot import Snapshot, StandingCut
from yard_env.scenario.under_way import leaving_times


def begun(scenario: Scenario) -> Plan:
    """What every plan from a snapshot has: its trains and running jobs, and the cars that are on outbound trains."""
    snapshot = scenario.snapshot or Snapshot()
    departs, trains = leaving_times(scenario, snapshot), {train.train: train for train in snapshot.outbound}
    names = {train.track: name for name, train in trains.items()}
    loaded = sorted({cut.track for cut in snapshot.aboard})
    pulls = [(names[track], NO_ENGINE, BEFORE, BEFORE) for track in loaded] + [*snapshot.pulls]
    starts = {pull.train: pull.start for pull in snapshot.pulls}
    loads: Counter[tuple[str, int | None, str, int]] = Counter()
    for cut in snapshot.aboard:
        loads[cut.block, None, names[cut.track], BEFORE] += cut.cars
    for cut in snapshot.bowl:
        if cut.outbound is not None:
            loads[cut.block, cut.track, cut.outbound, starts[cut.outbound]] += cut.cars
    ways: list[Way] = []
    for (block, track, name, start), cars in loads.items():
        way = Itinerary(None, block, cars, track, name)
        ways.append(RunItinerary(*way, start) if name in scenario.scheduled else way)
    outbound = (Outbound(*pull, departs[pull[0]], trains[pull[0]].track) for pull in pulls)
    return Plan(tuple(Inbound(*train) for train in snapshot.received), tuple(outbound), (), tuple(ways))


def standing_cuts(scenario: Scenario, plan: Plan) -> dict[int, list[tuple[int, StandingCut]]]:
    """By an itinerary's place in the plan: the snapshot's cuts, or parts of them, that it moves, each with a number."""
    if not (snapshot := scenario.snapshot):
        return {}
    names = {train.track: train.train for train in snapshot.outbound}
    queues: dict[tuple[int | str | None, str], deque[tuple[int, StandingCut]]] = defaultdict(deque)
    for number, cut in enumerate((*snapshot.bowl, *snapshot.aboard)):
        queues[cut.track if number < len(snapshot.bowl) else names[cut.track], cut.block].append((number, cut))
    pulled = [NEVER if pull is None else plan.outbound[pull].pull_start for pull in pulls_taken(plan)]
    found: dict[int, list[tuple[int, StandingCut]]] = {}
    for place in sorted((p for p, way in enumerate(plan.itineraries) if way.inbound is None), key=pulled.__getitem__):
        way, found[place] = plan.itineraries[place], []
        queue, wanted = queues[way.outbound if way.track is None else way.track, way.block], way.cars
        while queue and wanted > 0:
            number, cut = queue.popleft()
            if cut.cars > wanted:
                queue.appendleft((number, cut._replace(cars=cut.cars - wanted, ids=cut.ids[wanted:])))
                cut = cut._replace(cars=wanted, ids=cut.ids[:wanted])
            found[place].append((number, cut))
            wanted -= cut.cars
    return found
