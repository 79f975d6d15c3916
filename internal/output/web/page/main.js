// The refresh loop. The page asks; pwsim never pushes, so it never waits for a page.
import { get } from "./api.js";
import { $, clock, count } from "./dom.js";
import * as activity from "./activity.js";
import * as alert from "./alert.js";
import * as cells from "./cells.js";
import * as links from "./links.js";
import * as plots from "./plots.js";
import * as send from "./send.js";
import * as warnings from "./warnings.js";

const parts = [links, warnings, cells, plots, activity, send, alert];
let setup, shownAt, timer, busy, again;

async function load() {
  const query = new URLSearchParams({ ...warnings.chosen(), cell: cells.cursor() });
  const view = await get(`view?${query}`);
  if (view.run !== setup?.run) {
    const before = setup;
    setup = await get("setup");
    const size = setup.nodes.reduce((sum, node) => sum + node.cells.length, 0);
    $("size").textContent = `${count(setup.nodes.length, "node")}, ${count(size, "cell")}` + (setup.access === "none" ? ", read-only without --token" : "");
    $("token-field").hidden = setup.access !== "token";
    for (const part of parts) part.reset?.(setup, setup.epoch === before?.epoch);
    return load();
  }
  const start = performance.now();
  for (const part of parts) part.update?.(view, setup);
  performance.clearMeasures();
  performance.measure("refresh", { start });
  return view.time;
}

async function refresh() {
  clearTimeout(timer);
  if (busy) again = true;
  if (busy || document.hidden) return;
  busy = true;
  let wait = 1000, trouble = "";
  try {
    shownAt = await load();
    wait = 1100 - (shownAt % 1000); // once in each of the server's seconds, for an even plot
  } catch (error) {
    trouble = `Not up to date: ${error.message}.` + (shownAt ? ` This is the state at ${clock(shownAt)}.` : "");
  }
  if ($("offline").textContent !== trouble) $("offline").textContent = trouble;
  $("offline").hidden = !trouble;
  document.body.classList.toggle("stale", Boolean(trouble));
  timer = setTimeout(refresh, again ? 100 : wait);
  busy = again = false;
}

// The delay joins a burst of key presses into one refresh.
let soon;
addEventListener("refresh", () => {
  clearTimeout(soon);
  soon = setTimeout(refresh, 100);
});
document.addEventListener("visibilitychange", refresh);
refresh();
