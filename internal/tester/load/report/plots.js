// Draws the plots of a load report. The page defines `plots` and uPlot.
const colour = name => getComputedStyle(document.documentElement).getPropertyValue(name);
const axis = { stroke: colour("--muted"), grid: { stroke: colour("--line"), width: 1 }, ticks: { show: false } };
const round = v => +v.toPrecision(3);
const time = ms => ms >= 1000 ? round(ms / 1000) + " s" : round(ms) + " ms";
const rate = n => round(n).toLocaleString("en") + "/s";
const labels = format => (_, values) => values.map(v => v == null ? "" : format(v));

function draw(id, x, column, format) {
  const element = document.getElementById(id);
  const size = () => ({ width: element.clientWidth, height: 260 });
  const lines = plots.names.map((label, i) => ({
    label, width: 2, stroke: colour("--series-" + (i % 4 + 1)), dash: i < 4 ? [] : [6, 4],
    value: (_, v) => v == null ? "" : format(v),
  }));
  // A logarithmic axis has no place for 0.
  const columns = plots.names.map(name => column(name).map(v => v > 0 ? v : null));
  const decades = (_, splits) => splits.map(v => Math.abs(Math.log10(v) - Math.round(Math.log10(v))) < 1e-9 ? v : null);
  const plot = new uPlot({
    ...size(),
    scales: { x: { time: false }, y: { distr: 3, range: (_, low, high) => uPlot.rangeLog(low, high, 10, true) } },
    legend: { markers: { dash: (_, i) => i > 4 ? "dashed" : "solid" } },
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
}, name => plots.curves[name], time);

const points = plots.series.points ?? [];
const elapsed = { label: "time", values: points.map(p => p.time - points[0].time), format: s => s + " s" };
draw("p99", elapsed, name => points.map(p => p.latencies[name]?.p99_ms), time);
draw("rates", elapsed, name => points.map(p => p.latencies[name]?.count / plots.series.seconds), rate);
