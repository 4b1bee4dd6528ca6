// What stands where at one minute of the plan, and what the clock shows then.

const DAY = 1440;
const NEVER = 2 ** 30;
const root = document.currentScript.parentElement;
const plan = JSON.parse(document.currentScript.previousElementSibling.textContent);

const records = ({ columns, rows }) => rows.map((row) => Object.fromEntries(columns.map((name, i) => [name, row[i]])));
const [blocks, arrivals, cuts, pulls, closures] = ["blocks", "arrivals", "cuts", "pulls", "closures"].map((name) =>
  records(plan[name]),
);
const NO_PULL = { start: NEVER, end: NEVER, departure: NEVER };
for (const job of [...arrivals, ...pulls]) job.cuts = [];
for (const cut of cuts) {
  Object.assign(cut, { arrival: arrivals[cut.arrival], block: blocks[cut.block], pull: pulls[cut.pull] ?? NO_PULL });
  cut.arrival.cuts.push(cut);
  cut.pull.cuts?.push(cut);
}

const carsIn = (some) => some.reduce((sum, cut) => sum + cut.cars, 0);
const distinct = (values) => [...new Set(values)];
const tracksOf = (some) => distinct(some.map((cut) => cut.track).filter((track) => track > 0)).sort((a, b) => a - b);
const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** The yard at a minute. As in the rules, cars are in the bowl from their hump job's end to their pull's end. */
function momentAt(minute) {
  const during = (start, end) => start <= minute && minute < end;
  const now = { minute, astray: [], closed: closures.filter((closure) => during(closure.start, closure.end)) };
  for (const [area, capacities] of Object.entries(plan.capacities)) {
    now[area] = capacities.map(() => ({ standing: [], coming: [] }));
  }
  const stand = (area, number, cut) => (now[area][number - 1]?.standing ?? now.astray).push(cut);
  const expect = (area, number, cut) => now[area][number - 1]?.coming.push(cut);
  for (const cut of cuts) {
    const { arrival, pull } = cut;
    if (during(arrival.entry, arrival.humpStart)) stand("receiving", arrival.track, cut);
    if (during(arrival.humpStart, arrival.humpEnd)) expect("classification", cut.track, cut);
    if (during(arrival.humpEnd, pull.end)) stand("classification", cut.track, cut);
    if (during(pull.start, pull.end)) expect("departure", pull.track, cut);
    if (during(pull.end, pull.departure)) stand("departure", pull.track, cut);
  }
  now.held = arrivals.filter((train) => during(train.due, train.entry)).sort((a, b) => a.due - b.due);
  now.humping = arrivals.filter((train) => during(train.humpStart, train.humpEnd));
  now.pulling = pulls.filter((pull) => during(pull.start, pull.end));
  now.closure = (kind, number) => now.closed.findLast((closure) => closure.kind === kind && closure.number === number);
  return now;
}

/** The minutes of the slider's span at which a train or a job comes, starts, ends or leaves, in order. */
const moves = distinct([
  ...arrivals.flatMap((train) => [train.due, train.entry, train.humpStart, train.humpEnd]),
  ...pulls.flatMap((pull) => [pull.start, pull.end, pull.departure]),
])
  .filter((minute) => plan.start <= minute && minute <= plan.end)
  .sort((a, b) => a - b);

function localTime(minute) {
  const local = plan.clockChanges.reduce((sum, [at, forward]) => sum + (at <= minute ? forward : 0), minute);
  const day = Math.floor(local / DAY);
  const date = new Date(Date.parse(plan.firstDate ?? "2001-01-01") + local * 60_000);
  const [calendar, time] = date.toISOString().split("T");
  const weekday = date.toUTCString().slice(0, 3);
  return { day, time: time.slice(0, 5), date: plan.firstDate ? `${weekday} ${calendar}` : `day ${day + 1}`, weekday };
}

function fullTime(minute) {
  const { date, time } = localTime(minute);
  return `${date} ${time}`;
}

/** A time as it is said at the minute `now`: with no more of the date than is needed. */
function shortTime(minute, now) {
  if (minute >= NEVER) return "no set time";
  const { day, time, weekday } = localTime(minute);
  const days = Math.abs(day - localTime(now.minute).day);
  return days === 0 ? time : plan.firstDate && days < 4 ? `${weekday} ${time}` : fullTime(minute);
}
