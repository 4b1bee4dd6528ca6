// The yard at one minute: its tracks, the hump, the engines and the trains held outside.

const HEADINGS = { receiving: "Receiving", classification: "Bowl", departure: "Departure" };

/** The name and the state of what is on a track. */
function wordsFor(area, present, now) {
  if (!present.length) return ["", ""];
  const names = (of) => distinct(present.map(of)).join(" + ");
  const { arrival, pull } = present[0];
  if (area === "classification") return [names((cut) => cut.block.name), ""];
  if (area === "receiving") {
    const inspected = arrival.entry + plan.minutes.inspection;
    return [names((cut) => cut.arrival.name), now.minute < inspected ? `ready ${shortTime(inspected, now)}` : "ready"];
  }
  const late = pull.scheduled !== null && pull.departure < NEVER ? pull.departure - pull.scheduled : 0;
  return [names((cut) => cut.pull.name), `leaves ${shortTime(pull.departure, now)}${late > 0 ? ` (+${late})` : ""}`];
}

function drawTrack(area, index, layout, now, view) {
  const { x, y, length } = layout[area].tracks[index];
  const { standing, coming } = now[area][index];
  const [name, capacity] = [LETTERS[area] + (index + 1), plan.capacities[area][index]];
  const [present, cars, closure] = [[...standing, ...coming], carsIn(standing), now.closure(area, index + 1)];
  const inBowl = area === "classification";
  const numberWidth = textWidth(LETTERS[area] + trackCount(area)) + 5;
  const nameWidth = Math.min(blockNameWidth, length * 0.25);
  const [from, head] = inBowl ? [x + numberWidth + nameWidth + 8, x + length - 24] : [x, x + length];
  const fullPitch = (head - from) / Math.max(...plan.capacities[area]);
  const tail = head - capacity * fullPitch; // the ballast shows how long the track is
  const pitch = (head - tail) / Math.max(capacity, carsIn(present));
  const words = wordsFor(area, present, now);
  const reopens = closure && `closed until ${shortTime(closure.end, now)}`;
  const pulled = inBowl ? carsIn(standing.filter((cut) => cut.pull.start <= now.minute)) : 0;
  const height = layout[area].row >= 20 ? 11 : 9;
  const countKind = cars > capacity ? "warning" : "";
  const runs = area === "departure" ? distinct(present.map((cut) => cut.pull.run)).join(" + ") : words[0];
  const tip = [`${name}: ${cars} of ${counted(capacity, "car")}`, reopens, `${runs} ${words[1]}`.trim()];
  tip.push(!inBowl && consist(standing), coming.length && `on their way: ${consist(coming)}`);
  const count = cars ? `${cars}` : "";
  const labels = inBowl
    ? [label(words[0], x + numberWidth + 3, y, "name", nameWidth), label(count, head + 22, y, countKind, 30, "end")]
    : trainLabel(x + numberWidth + 2, y, length - numberWidth - 2, [words[0], words[1] || reopens], count, countKind);
  return svg(
    "g",
    { "data-track": name },
    svg("title", {}, tip.filter(Boolean).join("\n")),
    path(`ballast${closure ? " closed" : ""}`, `M${tail},${y}H${head}`),
    path(`rail${closure ? " closed" : ""}`, `M${from},${y}H${cars || !inBowl ? head : x + length}`),
    carString(standing, head, y, pitch, "standing", view, height),
    carString(coming, head - cars * pitch, y, pitch, "coming", view, height),
    pulled && path("pulled", `M${head + 1},${y - height / 2 - 1}h${-pulled * pitch - 1}v${height + 2}H${head + 1}z`),
    label(name, x + (inBowl ? 2 : 0), inBowl ? y : y - 14, closure ? "warning" : "quiet"),
    labels,
  );
}

function drawArea(area, layout, now, view) {
  const { tracks, heading } = layout[area];
  const cars = carsIn(now[area].flatMap((track) => track.standing));
  return [
    label(`${HEADINGS[area]} · ${counted(cars, "car")}`, heading.x, heading.y, "heading", heading.room),
    tracks.map((_, index) => drawTrack(area, index, layout, now, view)),
  ];
}

/** The ways that the running jobs take, from track to track. */
function drawRoutes(layout, now) {
  const way = (area, number, end) => layout[area].tracks[number - 1]?.[end] ?? "";
  const bowl = (job, end) => tracksOf(job.cuts).map((number) => way("classification", number, end));
  const ways = [
    ...now.humping.map((train) => [way("receiving", train.track, "wayOut"), layout.leads.hump, bowl(train, "wayIn")]),
    ...now.pulling.map((pull) => [bowl(pull, "wayOut"), layout.leads.pull, way("departure", pull.track, "wayIn")]),
  ];
  return path("rail route", ways.flat(2).join(""));
}

/** Each working engine, ahead of the tracks that it pulls, one after another. */
function drawEngines(layout, now) {
  return now.pulling.map((pull) => {
    const numbers = tracksOf(pull.cuts);
    const number = numbers[Math.floor((numbers.length * (now.minute - pull.start)) / (pull.end - pull.start))];
    const track = layout.classification.tracks[number - 1];
    return track && engine(track.x + track.length + 1, track.y, `${pull.engine}`);
  });
}

/** The hump, with the part of its train that is still to go over the crest. */
function drawHump(layout, now, view) {
  const { x, y, tail } = layout.hump;
  const [train, closed, side] = [now.humping[0], now.closure("hump", 1), Math.sign(x - tail)];
  const left = train && ((train.humpEnd - now.minute) / (train.humpEnd - train.humpStart)) * (Math.abs(x - tail) - 16);
  const hill = `M${x - 34},${y + 15}c18,0 20,-15 34,-15s16,15 34,15z`;
  const words = train?.name ?? (closed ? "Closed" : "Hump");
  return svg(
    "g",
    { "data-track": "hump" },
    path(`hill${closed ? " closed" : ""}`, hill),
    label(words, x - side * 8, y - 17, closed && !train ? "warning" : "heading", 80, "middle"),
    train && carString(train.cuts, x, y, (side * left) / carsIn(train.cuts), "humping", view),
    train && engine(x - side * (left + 21), y, "H", side),
  );
}

function drawHeld(layout, now, view) {
  const { x, y, length, columns } = layout.held;
  const longest = Math.max(...plan.capacities.receiving);
  const more = now.held.length > heldRows ? `, ${heldRows} shown` : "";
  const heading = `Held outside · ${counted(now.held.length, "train")}${more}`;
  return svg(
    "g",
    { "data-track": "outside" },
    now.held.length ? label(heading, x, y, "warning") : label("No train held outside", x, y, "quiet"),
    Array.from({ length: heldRows }, (_, place) => {
      const train = now.held[place];
      const from = x + (place % columns) * (length + HELD_GAP);
      const level = y + (Math.floor(place / columns) + 1) * TRAIN_ROW;
      const cars = train && carsIn(train.cuts);
      return [
        path("rail outside", `M${from},${level}h${length}`),
        train && carString(train.cuts, from + length, level, length / Math.max(longest, cars), "held", view, 11),
        train && trainLabel(from, level, length, [train.name, `since ${shortTime(train.due, now)}`], `${cars}`),
      ];
    }),
  );
}

function drawYard(layout, now, view) {
  const areas = Object.keys(LETTERS);
  const switches = areas.flatMap((area) => layout[area].tracks.map((track) => track.wayIn + track.wayOut));
  const caption = `The yard at ${fullTime(now.minute)}`;
  return svg(
    "svg",
    { viewBox: `0 0 ${layout.width} ${layout.height}`, role: "img", "aria-label": caption },
    path("rail", switches.join("")),
    path("rail lead", Object.values(layout.leads).join("")),
    drawRoutes(layout, now),
    areas.map((area) => drawArea(area, layout, now, view)),
    heldRows && drawHeld(layout, now, view),
    drawHump(layout, now, view),
    drawEngines(layout, now),
  );
}
