// The words around the picture: what the hump and each engine are doing, what is held or closed, and the legend.

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const card = (title, words, kind = "") => html("div", { class: `yard-card ${kind}` }, html("b", {}, title), words);
const closedWords = (closure, now) =>
  `${closure.announced ? "closed" : "broken down"} until ${shortTime(closure.end, now)}`;

/**
 * The card of the hump or an engine. Each job has its name, start and end, and a function that describes it.
 * `restsUntil` ends the rest after a job that was over before a snapshot.
 */
function workCard(title, jobs, rest, restsUntil, closure, now) {
  const running = jobs.filter((job) => job.start <= now.minute && now.minute < job.end);
  if (running.length) {
    const words = running.map((job) => job.describe()).join("; ");
    return card(`${title} · until ${shortTime(running[0].end, now)}`, words, "busy");
  }
  const last = jobs.findLast((job) => job.end <= now.minute && now.minute < job.end + rest);
  const next = jobs.find((job) => now.minute < job.start && job.start <= plan.end);
  const rested = Math.max(last ? last.end + rest : 0, restsUntil ?? 0);
  const open = now.minute < rested ? `resting until ${shortTime(rested, now)}` : "idle";
  const words = next ? `Next: ${next.name} at ${shortTime(next.start, now)}` : "";
  return card(`${title} · ${closure ? closedWords(closure, now) : open}`, words, closure && "warning");
}

const byStart = (a, b) => a.start - b.start;
const humpJobs = arrivals
  .filter((train) => train.name !== null)
  .map(({ name, track, humpStart, humpEnd, cuts }) => {
    const describe = () => `Humping ${name} from R${track}, ${counted(carsIn(cuts), "car")}`;
    return { name, start: humpStart, end: humpEnd, describe };
  })
  .sort(byStart);
const engineJobs = Array.from({ length: plan.engines }, (_, index) =>
  pulls
    .filter((pull) => pull.engine === index + 1)
    .map(({ run, start, end, track, cuts }) => {
      const sources = () => tracksOf(cuts).map((number) => `C${number}`).join(", ") || "the bowl";
      const describe = () => `Pulling ${counted(carsIn(cuts), "car")} from ${sources()} to D${track} for ${run}`;
      return { name: run, start, end, describe };
    })
    .sort(byStart),
);

function drawBoard(now) {
  const held = now.held.map((train) => `${train.name} since ${shortTime(train.due, now)}`).join(", ");
  const closed = now.closed
    .filter((closure) => closure.kind in LETTERS)
    .map((closure) => `${LETTERS[closure.kind]}${closure.number} ${closedWords(closure, now)}`)
    .join(", ");
  return html(
    "div",
    { class: "yard-board" },
    workCard("Hump", humpJobs, plan.minutes.humpRest, plan.restsUntil.hump, now.closure("hump", 1), now),
    engineJobs.map((jobs, index) => {
      const [restsUntil, closure] = [plan.restsUntil.engines[index + 1], now.closure("engine", index + 1)];
      return workCard(`Engine ${index + 1}`, jobs, plan.minutes.engineRest, restsUntil, closure, now);
    }),
    heldRows && card("Held outside", held || "No train", held && "warning"),
    closures.some((closure) => closure.kind in LETTERS) && card("Closed tracks", closed || "None", closed && "warning"),
    now.astray.length && card(`On no known track · ${carsIn(now.astray)}`, consist(now.astray), "warning"),
  );
}

const swatch = (block) => html("i", { style: `background: ${block.colour}` });

function drawLegend(entries, hint = "") {
  const keys = { coming: "on their way to the track", pulled: "being pulled", closed: "closed" };
  const marks = Object.entries(keys).map(([kind, words]) => html("span", {}, html("i", { class: kind }), words));
  return [
    html("div", { class: "yard-legend" }, html("b", {}, "Blocks"), entries),
    html("div", { class: "yard-legend" }, marks, html("span", {}, `Numbers count cars. ${hint}`)),
  ];
}
