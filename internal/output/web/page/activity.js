// The latest events.
import { $, clock, count, h, number, peerHeading, show, table } from "./dom.js";

const troubles = new Set(["link down", "failure", "lost", "error"]);

export function update({ activity, older }, setup) {
  const rows = activity.map((e) => [
    h("span", { class: "muted" }, clock(e.time)),
    h("span", { class: troubles.has(e.event) && "bad" }, e.event),
    e.warning, e.amf, e.place + (e.events > 1 ? ` +${number(e.events - 1)}` : ""), e.reason,
  ]);
  show($("activity"),
    rows.length ? table(["Time", "Event", "Warning", peerHeading(setup), "Where", "Reason"], rows) : h("p", { class: "muted" }, "Nothing has happened yet."),
    older > 0 && h("p", { class: "muted" }, `${count(older, "older event")} not kept; --events writes them all.`));
}
