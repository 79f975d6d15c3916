// The plots of broadcasts and latency.
import { $, clock, colour, count, h, number, onTheme } from "./dom.js";

const kept = 300, leastSpan = 60; // seconds
// Broadcasts are spread over a short pause. After a longer one they are only counted.
const longestGap = 3;

const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const plots = new Map();
let seconds, counts, previous, unwatched;

const resizer = new ResizeObserver((entries) => {
  for (const { target } of entries) plots.get(target)?.setSize({ width: target.clientWidth, height: plots.get(target).height });
});

// plot makes or updates the plot in parent. With whole, it counts things.
function plot(parent, series, data, whole) {
  if (plots.has(parent)) return plots.get(parent).setData(data);
  const line = { stroke: () => colour("line"), width: 1 };
  const axis = { stroke: () => colour("muted"), grid: line, ticks: { show: false }, font: "12px system-ui, sans-serif" };
  const steps = [1, 2, 5].flatMap((n) => Array.from({ length: 9 }, (_, power) => n * 10 ** power)).sort((a, b) => a - b);
  plots.set(parent, new uPlot({
    width: parent.clientWidth, height: 170, legend: { show: false }, cursor: { show: false },
    scales: {
      x: { range: ({ data: [at] }) => [Math.min(at[0], at.at(-1) - leastSpan) - 1, at.at(-1) + 1] },
      y: { range: (_, from, to) => [0, to > 0 ? to * 1.1 : 1] },
    },
    axes: [
      { ...axis, grid: { show: false }, size: 24, space: 90, values: (_, at) => at.map((t) => clock(t * 1000)) },
      { ...axis, size: 48, ...(whole && { incrs: steps }), values: (_, at) => at.map((v) => compact.format(v)) },
    ],
    series: [{}, ...series.map((s) => ({ points: { show: (self) => !whole && self.data[0].length === 1 }, ...s }))],
  }, data, parent));
  resizer.observe(parent);
}

export function reset(_, sameFleet) {
  if (sameFleet) return;
  [seconds, counts, previous, unwatched] = [[], [], undefined, 0];
  for (const [parent, old] of plots) {
    resizer.unobserve(parent);
    old.destroy();
  }
  plots.clear();
  $("latency").replaceChildren();
}

function sample(second, total) {
  const made = total - (previous?.total ?? 0), gap = second - (previous?.second ?? -Infinity);
  previous = { second, total };
  const add = (at, n) => {
    seconds.push(at);
    counts.push(n);
  };
  if (gap < 0) [seconds, counts] = [[], []]; // the server's clock was set back
  if (gap < 0 || gap > longestGap) {
    unwatched += made;
    add(second, 0);
  } else if (gap === 0) {
    counts[counts.length - 1] += made;
  } else {
    for (let ago = gap - 1; ago >= 0; ago--) add(second - ago, made / gap);
  }
  while (seconds[0] < second - kept) {
    seconds.shift();
    counts.shift();
  }
}

function updateBroadcasts({ time, broadcasts }) {
  const bySIB = Object.entries(broadcasts), total = bySIB.reduce((sum, [, n]) => sum + n, 0);
  sample(Math.floor(time / 1000), total);
  plot($("broadcasts"), [{ fill: () => colour("accent"), width: 0, paths: uPlot.paths.bars({ size: [0.7, 12] }) }], [seconds, counts], true);
  $("totals").textContent = `${count(total, "broadcast")} in all` + bySIB.map(([sib, n]) => ` · SIB${sib} ${number(n)}`).join("") +
    (unwatched ? ` · ${number(unwatched)} not plotted, as this page was not watching` : "");
}

function updateLatency({ latency = [] }) {
  $("latency-panel").hidden = latency.length === 0;
  const figures = [...$("latency").children];
  for (const figure of figures) figure.hidden = !latency.some(({ series }) => series === figure.dataset.series);
  for (const { series, times, p50, p99 } of latency) {
    const figure = figures.find((f) => f.dataset.series === series) ?? $("latency").appendChild(h("div", { "data-series": series }, h("h3", {})));
    figure.firstChild.textContent = `${series}: ${compact.format(p50.at(-1))} / ${compact.format(p99.at(-1))}`;
    plot(figure, [
      { stroke: () => colour("series-1"), width: 2 },
      { stroke: () => colour("series-2"), width: 2, dash: [6, 4] },
    ], [times.map((t) => t / 1000), p50, p99], false);
  }
}

export function update(view) {
  updateBroadcasts(view);
  updateLatency(view);
}

onTheme(() => plots.forEach((p) => p.redraw()));
