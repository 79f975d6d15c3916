// The links to each AMF and MME, and why some are down or disturbed.
import { $, h, number, show } from "./dom.js";

export function update({ links }, { roles }) {
  show($("links"), links.map(({ amf, up, all }, i) => {
    const [tone, sign] = up === all ? ["good", "✓"] : up > 0 ? ["warn", "▲"] : ["bad", "✕"];
    return h("li", {}, h("b", {}, `${roles[i]} ${amf} `), h("span", { class: tone }, `${sign} ${number(up)} of ${number(all)} links up`));
  }));
  show($("troubles"), links.flatMap(({ amf, troubles = [] }, i) => troubles.map(({ reason, node, nodes }) =>
    h("p", { class: "banner" }, h("b", {}, `${node}${nodes > 1 ? ` and ${number(nodes - 1)} more` : ""} to ${roles[i]} ${amf}: `), reason))));
}
