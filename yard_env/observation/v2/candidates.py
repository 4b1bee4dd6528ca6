"""What version 2 adds to the candidates' rows. Each value is divided by a typical size."""

from yard_env.compiled import kernel
from yard_env.limits import NEVER
from yard_env.observation.outlook import OUTLOOK_STAGES
from yard_env.observation.v2.hump_order import cost_at, draw_curves, price_humps
from yard_env.observation.v2.pull_values import aboard, contested, delay_from, price_pulls
from yard_env.sim.pulls import engine_for
from yard_env.sim.runs import cut_off
from yard_env.sim.state import NONE, NOTICE, Lineup, Record

URGENT = 40  # minutes of slack under which a run's pull grows urgent
LEAD = 60  # minutes of slack under which a pull that leaves time for a top-up is worth starting


@kernel
def nearness(minutes: int, horizon: int) -> float:
    """1 for what happens now, falling to 0 for what is `horizon` minutes away or more."""
    return max(0.0, 1 - max(0, minutes) / horizon)


@kernel
def describe_admissions(s: Record, lineup: Lineup, o: Record, k: Record, rows: Record) -> None:
    if s.yard.timetabled:
        draw_curves(s, lineup, o, k)
    for i in range(s.n_candidates):
        _describe_train(s, lineup, o, k, s.candidates[i], s.yard.inspection, rows[i])


@kernel
def describe_humps(s: Record, lineup: Lineup, o: Record, k: Record, rows: Record) -> None:
    if s.yard.timetabled:
        least = k.options[price_humps(s, lineup, o, k)].cost
        for i in range(s.n_candidates):
            rows[i].connection_cost = (k.options[i].cost - least) / 2000
    for i in range(s.n_candidates):
        if not s.candidates[i].hold:
            _describe_train(s, lineup, o, k, s.candidates[i], 0, rows[i])
            rows[i].closure_gap = nearness(s.hump_gate.closes_at - s.now - s.candidates[i].minutes, 60)


@kernel
def _describe_train(s: Record, lineup: Lineup, o: Record, k: Record, c: Record, start: int, row: Record) -> None:
    """Its hump job can start in `start` minutes."""
    if s.yard.priority_after != NEVER:
        row.near_priority = nearness(lineup.trains[c.train].due + s.yard.priority_after - s.now, NOTICE)
    for known in range(o.n_known * s.yard.timetabled):
        if o.known[known].train == c.train:
            end, job = start + c.minutes, c.minutes + s.yard.hump_interval
            row.stake_1h = (cost_at(k, known, c.cars, end + 60) - cost_at(k, known, c.cars, end)) / job / 200
            row.stake_3h = (cost_at(k, known, c.cars, end + 180) - cost_at(k, known, c.cars, end)) / job / 600


@kernel
def describe_tracks(s: Record, k: Record, rows: Record) -> None:
    block = s.job.cuts[s.job.cursor].block
    for i in range(s.n_candidates):
        row = rows[i]
        row.closes = nearness(s.bowl[s.candidates[i].track].gate.closes_at - s.now, 2 * NOTICE)
        if s.blocks[block].scheduled:
            row.scheduled = 1
            row.leaves_in = (k.chances[block, 0].leaves - s.now) / 600 if k.n_chances[block] else 4


@kernel
def describe_pulls(s: Record, lineup: Lineup, o: Record, k: Record, bowl_short: float, rows: Record) -> None:
    if s.yard.timetabled:
        price_pulls(s, lineup, o, k)
    rank = 0
    for i in range(s.n_candidates):
        c, row, option = s.candidates[i], rows[i], k.options[i]
        if c.hold:
            continue
        end = s.now + c.minutes
        row.closure_gap = nearness(s.engines[engine_for(s, end)].gate.closes_at - end, 60)
        if s.yard.timetabled:
            row.rival_loss, row.track_shortage = option.rival_loss / 2000, max(0, -option.spare_tracks)
        if c.run == NONE:
            continue
        rank += i > 0 and c.run != s.candidates[i - 1].run
        run, slack = lineup.runs[c.run], option.slack
        row.for_run, row.run_rank, row.leaves_in = 1, rank / 3, max(0, run.scheduled - s.now) / 240
        row.slack, row.urgent = max(0, c.on_time_until - s.now) / 120, nearness(slack, URGENT)
        row.last_chance = c.on_time_until <= s.now
        row.stake, row.urgent_stake = option.stake / 20_000, row.urgent * (option.stake - option.delay_cost) / 20_000
        row.gain, row.urgent_gain = option.gain / 2000, (slack <= LEAD) * option.gain / 2000
        row.delay, row.delay_cost = max(0, end - delay_from(s, lineup, c)) / 30, option.delay_cost / 2000
        row.contested = contested(option)
        row.opens_track = aboard(s, c) == 0
        row.relief = bowl_short * (option.spare_tracks >= 0) * c.n_tracks / 3
        row.run_room = (min(run.max_cars, s.departure[c.track].capacity) - aboard(s, c) - c.cars) / 140
        last_stage = 0
        for stage in range(OUTLOOK_STAGES):
            last_stage = stage if s.now + o.eta[stage] < cut_off(s, run) else last_stage
        for cut in lineup.cuts[run.first_cut : run.end_cut]:
            row.run_cars_left += o.cars[0, cut.block] / 25
            row.run_incoming += (o.cars[last_stage, cut.block] - o.cars[0, cut.block]) / 25
        row.run_cars_left -= c.cars / 25
