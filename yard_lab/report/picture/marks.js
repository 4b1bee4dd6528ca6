// Labels, cars and engines, as SVG. Names go in as text nodes only, so they are never read as markup.

const ruler = document.createElement("canvas").getContext("2d");

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const path = (kind, d) => svg("path", { class: kind, d });

function textWidth(words, bold) {
  ruler.font = `${bold ? "700 " : ""}11px system-ui, sans-serif`;
  return ruler.measureText(words).width;
}

/** A label, cut short if it is wider than `room`. */
function label(words, x, y, kind, room = Infinity, anchor = "start") {
  const width = (some) => textWidth(some, kind && kind !== "quiet") * (kind === "heading" ? 12 / 11 : 1);
  const letters = [...words].slice(0, 120);
  while (letters.length && width(words) > room) words = (letters.pop(), `${letters.join("")}…`);
  return svg("text", { x, y, class: kind, "text-anchor": anchor }, words);
}

const blockNameWidth = clamp(Math.max(...blocks.map((block) => textWidth(block.name, true))), 10, 72);

/** Cuts as one group of cars for each block. */
function byBlock(some) {
  const groups = new Map();
  for (const { block, cars } of some) groups.set(block, (groups.get(block) ?? 0) + cars);
  return [...groups].map(([block, cars]) => ({ block, cars }));
}
const consist = (some) => byBlock(some).map(({ block, cars }) => `${block.name} ${cars}`).join(", ");

/** A string of cars that starts at `head`, with `pitch` pixels to a car; a positive pitch runs to the left. */
function carString(some, head, y, pitch, kind, view, height = 9) {
  const size = Math.abs(pitch);
  const gap = clamp(size / 5, 0.7, 1.6);
  return byBlock(some).map(({ block, cars }) => {
    const d = `M${head},${y}H${(head -= cars * pitch)}`;
    return svg("path", {
      d,
      class: `${kind}${view.chosen && view.chosen !== block ? " dimmed" : ""}`,
      stroke: block.colour,
      "stroke-width": height,
      "stroke-dasharray": size >= 2.4 ? `${size - gap} ${gap}` : "none",
      "data-block": block.name,
      "data-cars": cars,
    });
  });
}

/** An engine whose back is at x. It faces right if `side` is 1, and left if it is -1. */
function engine(x, y, name, side = 1) {
  const outline = `M${x},${y + 6}v-12h${13 * side}v4h${5 * side}l${2 * side},2v6z`;
  return [path("engine", outline), label(name, x + 7 * side, y, "", Infinity, "middle")];
}

/** A train's name, state and size, in a line above its track. */
function trainLabel(x, y, length, [name, state], count, countKind = "") {
  const room = length - textWidth(count, true) - 6;
  const taken = Math.min(textWidth(name, true), Math.max(room * 0.45, room - textWidth(state ?? "") - 6));
  return [
    label(name, x, y - 14, "name", taken),
    state && label(state, x + (taken && taken + 6), y - 14, "quiet", room - taken - 4),
    label(count, x + length, y - 14, countKind, Infinity, "end"),
  ];
}
