// Where the tracks lie, in pixels. A track has a straight part from x to x + length, and a way in and a way out.

const MARGIN = 14;
const TRAIN_ROW = 32; // a train's track has its label above it
const HELD_SHOWN = 3;
const HELD_GAP = 30;
const LETTERS = { receiving: "R", classification: "C", departure: "D" };
const trackCount = (area) => plan.capacities[area].length;
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

/** Rows are kept for trains held outside, so that the tracks stay in place while the plan plays. */
const heldRows = (() => {
  const waiting = arrivals.filter((train) => train.due < train.entry);
  const heldAt = (minute) => waiting.filter((train) => train.due <= minute && minute < train.entry).length;
  let most = 0;
  for (const train of waiting) if (most < HELD_SHOWN) most = Math.max(most, heldAt(Math.max(train.due, plan.start)));
  return Math.min(most, HELD_SHOWN);
})();

/** A narrow window, or a bowl of more than `tallest` tracks, has the areas stacked. */
function layOut(width, tallest = 80) {
  const trainTracks = Math.max(trackCount("receiving"), trackCount("departure"));
  const fits = trackCount("classification") <= tallest && trainTracks <= tallest / 3;
  return { width, ...(fits && width >= 900 ? sideBySide(width) : stacked(width)) };
}

/** The areas from left to right, each a fan of tracks between two throats on the lead. */
function sideBySide(width) {
  const bowlRow = clamp(Math.floor(540 / trackCount("classification")), 13, 30);
  const bowlHeight = bowlRow * trackCount("classification");
  const heldHeight = heldRows && 26 + heldRows * TRAIN_ROW;
  const trainRow = (area) => clamp(Math.floor((bowlHeight - 2 * heldHeight) / trackCount(area)), TRAIN_ROW, 42);
  const receivingHeight = trainRow("receiving") * trackCount("receiving");
  const inner = Math.max(bowlHeight, receivingHeight + 16, TRAIN_ROW * trackCount("departure") + 16, 110);
  const middle = 38 + inner / 2;
  const heldTop = middle + receivingHeight / 2 + 12;
  const [a, b, c, d, e, f] = [0.012, 0.275, 0.355, 0.72, 0.735, 0.988].map((share) => Math.round(share * width));

  function fan(area, left, right, row, throat) {
    const [x, end] = [left + throat, right - throat];
    const bend = (x0, y0, x1, y1) => `M${x0},${y0}C${(x0 + x1) / 2},${y0} ${(x0 + x1) / 2},${y1} ${x1},${y1}`;
    const tracks = plan.capacities[area].map((_, index) => {
      const y = middle + (index - (trackCount(area) - 1) / 2) * row;
      return { x, y, length: end - x, wayIn: bend(left, middle, x, y), wayOut: bend(end, y, right, middle) };
    });
    return { tracks, row, heading: { x, y: 18, room: end - x + throat } };
  }

  const lead = (from, to) => `M${from},${middle}H${to}`;
  const receiving = fan("receiving", a, b, trainRow("receiving"), 26);
  return {
    height: Math.max(38 + inner, heldTop + heldHeight) + MARGIN,
    receiving,
    classification: fan("classification", c, d, bowlRow, clamp(bowlHeight / 9, 30, 58)),
    departure: fan("departure", e, f, trainRow("departure"), 26),
    leads: { main: lead(0, a) + lead(f, width), hump: lead(b, c), pull: lead(d, e) },
    hump: { x: (b + c) / 2 + 12, y: middle, tail: b },
    held: { x: receiving.tracks[0].x, y: heldTop + 8, length: receiving.tracks[0].length, columns: 1 },
  };
}

/** The areas from top to bottom, in as many columns as fit. A lead runs back from each area to the next. */
function stacked(width) {
  const [left, right, turn, between] = [MARGIN, width - MARGIN, 9, 22];
  const columns = clamp(Math.floor((right - left) / 290), 1, HELD_SHOWN);
  let top = 34 + (heldRows && 26 + Math.ceil(heldRows / columns) * TRAIN_ROW);

  function ladders(area, row, narrowest, shortest) {
    const most = clamp(Math.floor((right - left) / narrowest), 1, Math.ceil(trackCount(area) / shortest));
    const rows = Math.ceil(trackCount(area) / most);
    const step = (right - left + between) / Math.ceil(trackCount(area) / rows);
    const [above, first] = [top, top + Math.max(row, 26)];
    const below = (top = first + (rows - 1) * row + 44);
    const tracks = plan.capacities[area].map((_, index) => {
      const [x0, y] = [left + Math.floor(index / rows) * step, first + (index % rows) * row];
      const x1 = x0 + step - between;
      const wayIn = `M${x0 + turn},${above}q${-turn},0 ${-turn},${turn}V${y - turn}q0,${turn} ${turn},${turn}h4`;
      const wayOut = `M${x1 - turn - 4},${y}h4q${turn},0 ${turn},${turn}V${below - turn}q0,${turn} ${-turn},${turn}`;
      return { x: x0 + turn + 4, y, length: x1 - x0 - 2 * turn - 8, wayIn, wayOut };
    });
    const room = right - (area === "classification" ? 170 : 2 * turn); // the hump's label shares the bowl's line
    return { tracks, row, above, below, heading: { x: left + turn, y: above - 14, room } };
  }

  const receiving = ladders("receiving", TRAIN_ROW, 290, 3);
  const classification = ladders("classification", trackCount("classification") > 12 ? 14 : 22, width > 600 ? 225 : 260, 8);
  const departure = ladders("departure", TRAIN_ROW, 290, 3);
  const lead = (y, from = left + turn, to = right - turn) => `M${from},${y}H${to}`;
  return {
    height: top + MARGIN,
    receiving,
    classification,
    departure,
    leads: {
      main: lead(receiving.above, left + turn, width) + lead(departure.below, 0),
      hump: lead(classification.above),
      pull: lead(departure.above),
    },
    hump: { x: right - 120, y: classification.above, tail: right - turn },
    held: { x: left + turn, y: 16, length: (right - left - 2 * turn + HELD_GAP) / columns - HELD_GAP, columns },
  };
}
