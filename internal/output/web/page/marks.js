// How a cell looks. Each mark has a shape of its own, so that colour only helps.
import { colour } from "./dom.js";

function disc(path, x, y, r) {
  path.moveTo(x + r, y);
  path.arc(x, y, r, 0, 2 * Math.PI);
}

function triangle(path, x, y, r) {
  path.moveTo(x, y - r);
  path.lineTo(x + r, y + 0.8 * r);
  path.lineTo(x - r, y + 0.8 * r);
}

function cross(path, x, y, r) {
  for (const side of [-0.75 * r, 0.75 * r]) {
    path.moveTo(x - side, y - 0.75 * r);
    path.lineTo(x + side, y + 0.75 * r);
  }
}

const square = (path, x, y, r) => path.rect(x - 0.8 * r, y - 0.8 * r, 1.6 * r, 1.6 * r);

// In the order of drawing. Trouble is on top, and never smaller than `least` pixels.
// Where no shape would show, a mark is a square that fills `dense` of its place.
export const marks = {
  idle: { shape: disc, scale: 0.4, tone: "muted", alpha: 0.55, dense: 0.35 },
  ready: { shape: square, tone: "good", line: 0.14, dense: 0.6 },
  ended: { shape: disc, scale: 0.92, tone: "accent", line: 0.14, ink: "text", dense: 0.6 },
  onAir: { shape: disc, tone: "accent", ink: "panel", dense: 1 },
  missing: { shape: triangle, tone: "warn", least: 4 },
  down: { shape: cross, tone: "bad", line: 0.36, least: 5 },
};

// Outcomes: the mark, the legend's word, and what the cell's line says.
const outcomes = {
  running: [marks.onAir, "on air", "On air"],
  finished: [marks.ended, "finished", "Finished"],
  cancelled: [marks.ended, "cancelled", "Cancelled"],
  replaced: [marks.ended, "replaced", "Replaced by another warning"],
  "outside-area": [marks.idle, "outside the area", "Not broadcast: the cell is outside the warning's area"],
  unreached: [marks.idle, "not addressed", "Not broadcast: the core did not send the warning to this node"],
  lost: [marks.missing, "lost in a fault", "Lost in a fault and not reloaded"],
  refused: [marks.missing, "was unavailable", "Not broadcast: the cell was unavailable when the warning came"],
  full: [marks.missing, "cell full", "Not broadcast: the cell held as many warnings as it may"],
  "too-large": [marks.missing, "too large", "Not broadcast: the warning does not fit in its SIBs"],
  "nothing-to-broadcast": [marks.missing, "nothing to broadcast", "Not broadcast: the request asks for no broadcast"],
};

// judge says how to show a cell in this state, with this outcome of the chosen warning, if there is one.
export function judge(state, outcome) {
  const [mark, word, sentence] = outcomes[outcome] ?? [marks.ready, "ready", "Ready"];
  const taken = mark === marks.onAir || mark === marks.ended || outcome === "lost";
  if (state === "ready") return { mark, word, sentence, taken };
  const rest = outcome === "running" ? "It holds the warning, but misses its broadcasts" : outcome && sentence;
  return { mark: marks.down, word: state, sentence: `The cell is ${state}` + (rest ? `. ${rest}` : ""), taken };
}

// paint draws one mark of radius r at each point, given as x, y, x, y...
export function paint(context, mark, points, r) {
  context.fillStyle = context.strokeStyle = colour(mark.tone);
  context.globalAlpha = mark.alpha ?? 1;
  if (r < 3.5 && mark.dense) {
    const side = Math.max(1, 2 * r * mark.dense);
    for (let i = 0; i < points.length; i += 2) context.fillRect(points[i] - side / 2, points[i + 1] - side / 2, side, side);
  } else {
    r = Math.max(r, mark.least ?? 0);
    context.lineWidth = Math.max(1.25, r * (mark.line ?? 0));
    context.lineCap = "round";
    for (let i = 0; i < points.length; i += 2) {
      context.beginPath();
      mark.shape(context, points[i], points[i + 1], r * (mark.scale ?? 1));
      if (mark.line) context.stroke();
      else context.fill();
    }
  }
  context.globalAlpha = 1;
}
