// The cells panel: the stage, its legend, the cursor, and faults.
import { post, refreshSoon } from "./api.js";
import { $, count, h, number, onPress, onTheme, say, show } from "./dom.js";
import { grid, map, outlines } from "./layout.js";
import { judge, marks, paint } from "./marks.js";
import { Stage } from "./stage.js";

const canvas = $("canvas"), stage = new Stage(canvas);
let setup, view, places = [], runs = [], at = 0, layoutName, drawn, shapes;

export const cursor = () => at;

// position is that of the selected cell, if it has one.
export const position = () => places[at]?.position;

export function reset(given) {
  [setup, view, runs, at, drawn] = [given, undefined, [], 0, undefined];
  places = setup.nodes.flatMap((node) => node.cells.map((id, i) => ({ node, id, tac: node.tacs[i], position: node.positions?.[i] })));
  const positioned = setup.nodes.some((node) => node.positions);
  $("layouts").hidden = !positioned;
  $("faults").hidden = setup.access === "none";
  arrange(positioned ? "map" : "grid");
}

function arrange(name) {
  if (name !== layoutName || !view) stage.zoom = 1;
  layoutName = name;
  for (const button of $("layouts").children) button.ariaPressed = button.dataset.layout === name;
  const layout = name === "map" ? map(setup.nodes, places.length) : grid(setup.nodes, places.length, canvas.clientWidth / canvas.clientHeight);
  layout.outlines = outlines(layout, view?.warning);
  const unplaced = layout.x.filter(Number.isNaN).length;
  $("unplaced").hidden = unplaced === 0;
  $("unplaced").textContent = `Without a position, and so only in the grid: ${count(unplaced, "cell")}.`;
  stage.place(layout);
  stage.reveal(at);
  draw();
}

export function update(next) {
  view = next;
  const nextShapes = JSON.stringify([view.warning?.circles, view.warning?.polygons]), picture = nextShapes + view.warning?.key + view.cells;
  if (nextShapes !== shapes || !drawn) {
    stage.layout.outlines = outlines(stage.layout, view.warning);
    stage.place();
  }
  if (picture !== drawn) {
    let to = 0;
    const verdicts = setup.states.map((state) => setup.outcomes.map((outcome) => judge(state, view.warning && outcome)));
    runs = view.cells.map(([length, state, outcome, broadcasts, first, copies]) => {
      const verdict = verdicts[state][outcome];
      return { from: to, to: (to += length), verdict, mark: verdict.mark, count: broadcasts, first, copies };
    });
    draw();
    showLegend();
  }
  [shapes, drawn] = [nextShapes, picture];
  showCell();
}

const draw = () => stage.draw(runs, at);
const nameOf = ({ node, id }) => `${node.name}/${id}`;

function showLegend() {
  const groups = new Map(), order = Object.values(marks);
  for (const { from, to, mark, verdict: { word } } of runs) {
    if (!groups.has(word)) groups.set(word, { word, mark, cells: 0 });
    groups.get(word).cells += to - from;
  }
  const sorted = [...groups.values()].sort((a, b) => order.indexOf(b.mark) - order.indexOf(a.mark) || a.word.localeCompare(b.word));
  show($("legend"), sorted.map(({ word, cells }) =>
    h("button", { "data-key": word, title: "Go to the next such cell" }, h("canvas", { width: 32, height: 32 }), h("b", {}, number(cells)), ` ${word}`)));
  $("legend").querySelectorAll("canvas").forEach((swatch, i) => {
    const context = swatch.getContext("2d");
    context.clearRect(0, 0, 32, 32);
    paint(context, sorted[i].mark, [16, 16], 13);
  });
}

function showCell() {
  const place = places[at], run = runs.find((r) => at < r.to), more = view?.cell?.index === at && view.cell;
  if (!run) return;
  let story = run.verdict.sentence;
  if (run.verdict.taken) {
    story += `: ${count(run.count, "broadcast")}, first from ${setup.roles[run.first]} ${setup.amfs[run.first]}`;
    if (run.copies) story += `, ${run.copies} ${run.copies === 1 ? "copy" : "copies"} dropped`;
  }
  const facts = [`TAC ${place.tac}`];
  if (more) {
    facts.unshift(more.type, more.cgi);
    if (more.emergency_areas) facts.push(`emergency areas ${more.emergency_areas.join(", ")}`);
    if (more.links) facts.push(`links: ${more.links.join(", ")}`);
    facts.push(`holds ${count(more.running, "warning")}`, `${count(more.broadcasts, "broadcast")} in all`);
  }
  show($("cell"), h("p", {}, h("b", {}, nameOf(place)), ` ${story}.`), h("p", { class: "muted" }, facts.join(" · ")));
}

function moveTo(index) {
  if (index < 0 || index >= places.length || !view) return;
  at = index;
  stage.reveal(at);
  draw();
  showCell();
  // Not #cell itself, which would speak again at every broadcast.
  $("spoken").textContent = $("cell").firstChild.textContent;
  refreshSoon();
}

function zoom(factor) {
  stage.zoomBy(factor, at);
  draw();
}

const sideways = (step) => moveTo(layoutName === "grid" ? at + step : stage.towards(at, step, 0));
const keys = {
  ArrowLeft: () => sideways(-1), ArrowRight: () => sideways(1),
  ArrowUp: () => moveTo(stage.towards(at, 0, -1)), ArrowDown: () => moveTo(stage.towards(at, 0, 1)),
  PageUp: () => moveTo(at - 1), PageDown: () => moveTo(at + 1), Home: () => moveTo(0), End: () => moveTo(places.length - 1),
  "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), 0: () => zoom(0),
  Enter: () => $("faults").firstChild.focus(),
};

canvas.addEventListener("keydown", (event) => {
  if (!view || !keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  keys[event.key]();
});

let dragged = 0;
canvas.addEventListener("pointerdown", () => (dragged = 0));
canvas.addEventListener("pointermove", ({ buttons, movementX, movementY }) => {
  if (buttons !== 1 || stage.zoom === 1) return;
  dragged += Math.hypot(movementX, movementY);
  stage.pan(movementX, movementY);
  draw();
});
canvas.addEventListener("click", ({ offsetX, offsetY }) => {
  if (view && dragged < 5) moveTo(stage.nearest(offsetX, offsetY, Math.hypot));
});

onPress($("cells"), "layout", arrange);
onPress($("cells"), "zoom", (factor) => view && zoom(Number(factor)));
onPress($("legend"), "key", (word) => {
  const such = runs.filter((run) => run.verdict.word === word), next = such.find((run) => run.to > at + 1);
  moveTo(next ? Math.max(next.from, at + 1) : such[0].from);
});
onPress($("faults"), "fault", (kind) => {
  if (!view) return;
  const place = places[at], state = setup.states[view.cells[runs.findIndex((r) => at < r.to)][1]];
  // A node that is off can only be started as a whole.
  const whole = kind === "restart" && (state === "dead" || state === "shut-down");
  post(`nodes/${encodeURIComponent(place.node.name)}/faults`, { kind, cells: whole ? [] : [place.id] })
    .then(() => say(`${whole ? place.node.name : nameOf(place)} has ${kind}ed.`), (error) => say(error.message));
});
$("find").addEventListener("submit", (event) => {
  event.preventDefault();
  const wanted = event.target.elements.place.value.trim().toLowerCase(), names = places.map((place) => nameOf(place).toLowerCase());
  const tests = [(name) => name === wanted, (name) => name.startsWith(`${wanted}/`), (name) => name.includes(wanted)];
  const index = tests.map((test) => names.findIndex(test)).find((i) => i >= 0);
  if (index === undefined) return say(`No node or cell is named ${wanted}.`);
  moveTo(index);
  canvas.focus();
});

new ResizeObserver(() => setup && arrange(layoutName)).observe($("stage"));
onTheme(() => {
  if (!view) return;
  draw();
  showLegend();
});
