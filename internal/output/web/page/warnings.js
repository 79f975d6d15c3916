// The list of warnings, and the chosen one in full.
import { post, refreshSoon } from "./api.js";
import { $, clock, count, h, number, onPress, peerHeading, say, show, table } from "./dom.js";

// A warning that was just sent may take this many milliseconds to reach a node.
const arrival = 5000;
let listed = [], shown, pinned, pinnedAt;

const keyOf = ({ message_id, serial }) => ({ message_id, serial });

// chosen is the key to ask for; without one, the server picks the newest.
export const chosen = () => pinned;

export function pin(warning) {
  [pinned, pinnedAt] = [warning && keyOf(warning), performance.now()];
  $("follow").checked = !pinned;
  refreshSoon();
}

export function reset(_, sameFleet) {
  if (!sameFleet) pin(undefined);
}

function standing(warning, setup) {
  const cells = (outcome) => warning.tally[setup.outcomes.indexOf(outcome)];
  if (cells("running")) return h("span", { class: "live" }, `● on air in ${count(cells("running"), "cell")}`);
  const ends = ["cancelled", "replaced", "finished", "lost"].filter(cells);
  return ends.length ? h("span", { class: "muted" }, `○ ${ends.join(", ")}`) : h("span", { class: "warn" }, "▲ no cell took it");
}

function deliveries({ amfs }, setup) {
  return table([peerHeading(setup), "Arrived", "Requests", "Taken by", "Copies dropped"], amfs.map((d, i) => [
    d.amf,
    i === 0 ? "first" : d.after < 1000 ? `+${d.after.toFixed(2)} ms` : `+${(d.after / 1000).toFixed(1)} s`,
    number(d.requests), count(d.first, "cell"), number(d.copies + d.late) + (d.late ? ` (${number(d.late)} late)` : ""),
  ]), 2);
}

function detail(w, setup, canSend) {
  if (!w) {
    return [h("h2", {}, "No warning yet"), h("p", { class: "muted" },
      canSend ? "Send one with the button at the top." : "One appears here as soon as the core delivers it to a node.")];
  }
  return [
    h("div", { class: "bar" }, h("h2", {}, w.kind), canSend && h("button", { "data-cancel": "", "data-key": "cancel" }, "Cancel warning")),
    h("p", {}, standing(w, setup), h("span", { class: "muted" }, ` · ${w.key} · ${clock(w.since)}`)),
    w.text ? h("blockquote", { dir: "auto" }, w.text) : null,
    h("p", { class: "muted" }, w.facts.join(" · ")),
    h("div", { class: "scroll" }, deliveries(w, setup)),
    w.partial && h("p", { class: "warn" }, "The page forgot this warning once, so it shows only what has happened since."),
  ];
}

export function update({ warnings, warning, missed }, setup) {
  [listed, shown] = [warnings, warning];
  if (pinned && performance.now() - pinnedAt > arrival && !warnings.some((w) => w.message_id === pinned.message_id && w.serial === pinned.serial)) pin(undefined);
  show($("warning"), detail(warning, setup, Boolean(setup.via) && setup.access !== "none"));
  show($("warnings"),
    h("ul", {}, warnings.map((w) => h("li", {}, h("button", { "data-key": w.key, "aria-pressed": String(w.key === warning.key) },
      h("span", { class: "kind" }, w.kind), standing(w, setup),
      h("span", { class: "muted preview", dir: "auto" }, w.text), h("span", { class: "muted" }, w.key))))),
    warnings.length === 0 && h("p", { class: "muted" }, "None so far."),
    missed.warnings > 0 && h("p", { class: "muted" }, `${count(missed.warnings, "older warning")} forgotten; --events writes them all.`),
    missed.events > 0 && h("p", { class: "warn" }, `${count(missed.events, "event")} came before the page could take them.`));
}

onPress($("warnings"), "key", (key) => pin(listed.find((w) => w.key === key)));
$("follow").addEventListener("change", () => pin($("follow").checked ? undefined : shown));
onPress($("warning"), "cancel", () => {
  const warning = shown;
  post("cancels", keyOf(warning)).then(({ via }) => say(`Sent a cancel of ${warning.key} through ${via.join(", ")}.`), (error) => say(error.message));
});
