// The links to each AMF, and why some are down.
import { $, h, number, show } from "./dom.js";

export function update({ links }) {
  show($("links"), links.map(({ amf, up, all }) => {
    const [tone, sign] = up === all ? ["good", "✓"] : up > 0 ? ["warn", "▲"] : ["bad", "✕"];
    return h("li", {}, h("b", {}, `AMF ${amf} `), h("span", { class: tone }, `${sign} ${number(up)} of ${number(all)} links up`));
  }));
  show($("troubles"), links.flatMap(({ amf, troubles = [] }) => troubles.map(({ reason, node, nodes }) =>
    h("p", { class: "banner" }, h("b", {}, `${node}${nodes > 1 ? ` and ${number(nodes - 1)} more` : ""} to AMF ${amf}: `), reason))));
}
