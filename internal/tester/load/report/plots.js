// Draws the plots of a load report. The page defines `plots` and uPlot.
const colour = name => getComputedStyle(document.documentElement).getPropertyValue(name);
const axis = { stroke: colour("--muted"), grid: { stroke: colour("--line"), width: 1 }, ticks: { show: false } };
const round = v => +v.toPrecision(3);
const time = ms => ms >= 1000 ? round(ms / 1000) + " s" : round(ms) + " ms";
const rate = n => round(n).toLocaleString("en") + "/s";
const labels = format => (_, values) => values.map(v => v == null ? "" : format(v));

// markSteps shades each step of a search by its result, and writes its rate above it.
const markSteps = start => plot => {
  const { ctx, bbox } = plot;
  const x = t => Math.min(Math.max(plot.valToPos(t - start, "x", true), bbox.left), bbox.left + bbox.width);
  ctx.save();
  ctx.font = 11 * devicePixelRatio + "px system-ui";
  ctx.textAlign = "center";
  ctx.textBaseline = "bottom";
  for (const step of plots.steps) {
    const left = x(step.from), width = x(step.to) - left;
    ctx.fillStyle = colour({ held: "--good", broke: "--bad" }[step.result] ?? "--warn");
    ctx.globalAlpha = 0.12;
    ctx.fillRect(left, bbox.top, Math.max(width - 2, 1), bbox.height);
    ctx.globalAlpha = 1;
    ctx.fillText(rate(step.rate), left + width / 2, bbox.top - 2);
  }
  ctx.restore();
};

function draw(id, x, column, format) {
  const element = document.getElementById(id);
  const size = () => ({ width: element.clientWidth, height: 260 });
  const lines = plots.curves.map(c => ({
    label: c.label, width: 2, stroke: colour("--series-" + c.colour), dash: c.dashed ? [6, 4] : [],
    value: (_, v) => v == null ? "" : format(v),
  }));
  // A logarithmic axis has no place for 0.
  const columns = plots.curves.map(c => column(c).map(v => v > 0 ? v : null));
  const decades = (_, splits) => splits.map(v => Math.abs(Math.log10(v) - Math.round(Math.log10(v))) < 1e-9 ? v : null);
  const plot = new uPlot({
    ...size(),
    hooks: { drawClear: x.marks ? [x.marks] : [] },
    scales: { x: { time: false }, y: { distr: 3, range: (_, low, high) => uPlot.rangeLog(low, high, 10, true) } },
    legend: { markers: { dash: (_, i) => plots.curves[i - 1]?.dashed ? "dashed" : "solid" } },
    series: [{ label: x.label, value: (_, v) => v == null ? "" : x.format(v) }, ...lines],
    axes: [
      { ...axis, incrs: x.steps, values: labels(x.format) },
      { ...axis, size: 80, filter: decades, values: labels(format), grid: { ...axis.grid, filter: decades } },
    ],
  }, [x.values, ...columns], element);
  addEventListener("resize", () => plot.setSize(size()));
}

draw("percentiles", {
  label: "percentile", values: plots.nines, steps: [1], format: nines => "p" + +(100 - 100 * 10 ** -nines).toFixed(2),
}, c => c.values, time);

if (plots.series) {
  const points = plots.series.points ?? [], start = points[0]?.time;
  const elapsed = { label: "time", values: points.map(p => p.time - start), format: s => s + " s", marks: markSteps(start) };
  draw("p99", elapsed, c => points.map(p => p.latencies[c.label]?.p99_ms), time);
  draw("rates", elapsed, c => points.map(p => p.latencies[c.label]?.count / plots.series.seconds), rate);
}
