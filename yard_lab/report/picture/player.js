// The controls, the picture on the screen, and a still one of the first moment for paper.

const PAPER_WIDTH = 940;
const PAPER_TRACKS = 48; // a larger bowl is printed in columns, to leave room on the page
const FRAME = 50; // the least milliseconds between two pictures while playing
const part = (name) => root.querySelector(`.yard-${name}`);
const [slider, speed, play, clock, screen] = ["slider", "speed", "play", "clock", "screen"].map(part);
const stage = html("div", {});
const view = { layout: null, chosen: null, timer: null };

function show(minute = slider.valueAsNumber) {
  slider.value = minute;
  const now = momentAt(slider.valueAsNumber);
  clock.textContent = slider.ariaValueText = fullTime(now.minute);
  stage.replaceChildren(drawBoard(now), drawYard(view.layout, now, view));
}

function pause() {
  clearInterval(view.timer);
  view.timer = null;
  play.textContent = "Play";
}

function stopAt(minute) {
  pause();
  show(minute);
}

function toggle() {
  if (view.timer) return pause();
  if (slider.valueAsNumber >= plan.end) show(plan.start);
  let [last, owed] = [performance.now(), 0];
  play.textContent = "Pause";
  view.timer = setInterval(() => {
    const time = performance.now();
    owed += (Math.min(time - last, 500) / 1000) * speed.value;
    last = time;
    if (owed >= 1) show(slider.valueAsNumber + Math.floor(owed));
    owed %= 1;
    if (slider.valueAsNumber >= plan.end) pause();
  }, FRAME);
}

function blockButton(block) {
  const button = html("button", { type: "button", "aria-pressed": false }, swatch(block), block.name);
  button.onclick = () => {
    view.chosen = view.chosen === block ? null : block;
    for (const other of screen.querySelectorAll("button")) other.ariaPressed = other === button && view.chosen !== null;
    show();
  };
  return button;
}

function fit() {
  const width = Math.max(screen.clientWidth, 300);
  if (width === view.layout?.width) return;
  view.layout = layOut(width);
  show();
}

function drawPaper() {
  const now = momentAt(plan.at);
  const yard = drawYard(layOut(PAPER_WIDTH, PAPER_TRACKS), now, {});
  const drawn = new Set([...yard.querySelectorAll("[data-block]")].map((cars) => cars.dataset.block));
  const entries = blocks.map((block) => drawn.has(block.name) && html("span", {}, swatch(block), block.name));
  const heading = html("div", { class: "yard-clock" }, yard.ariaLabel);
  part("paper").append(heading, drawBoard(now), yard, ...drawLegend(entries));
}

Object.assign(slider, { min: plan.start, max: plan.end, value: plan.at });
slider.oninput = () => show();
slider.onkeydown = (event) => {
  const minutes = { PageUp: 60, PageDown: -60 }[event.key];
  if (minutes) show(slider.valueAsNumber + minutes);
  else if (event.key === " ") toggle();
  else return;
  event.preventDefault();
};
play.onclick = toggle;
part("back").onclick = () => stopAt(moves.findLast((minute) => minute < slider.valueAsNumber) ?? plan.start);
part("forward").onclick = () => stopAt(moves.find((minute) => minute > slider.valueAsNumber) ?? plan.end);
screen.append(stage, ...drawLegend(blocks.map(blockButton), "Point at a track for more, or choose a block."));
fit();
drawPaper();
new ResizeObserver(() => requestAnimationFrame(fit)).observe(screen);
