// The form that sends a warning.
import { post } from "./api.js";
import { $, h, peer, peerHeading, say } from "./dom.js";
import { pin } from "./warnings.js";

const form = $("send"), fields = form.elements;
const monthlyTest = 4380;
// A serial number's message code starts at bit 4 (TS 23.041 9.4.1.2.1).
const firstSerial = 0x3000, nextMessage = 0x10;
// The form keeps to one geographical scope, apart from the numbers that CAP alerts get.
const lastSerial = 0x3fff;
let setup, highest;

export function reset(given) {
  setup = given;
  highest = firstSerial - nextMessage;
  $("actions").hidden = !setup.via || setup.access === "none";
  fields.id.replaceChildren(...setup.identifiers.map(({ id, kind }) => h("option", { value: id, selected: id === monthlyTest }, `${id} ${kind}`)));
  $("via").replaceChildren($("via").firstChild, ...(setup.via ?? []).map((amf) =>
    h("label", {}, h("input", { type: "checkbox", name: "via", value: amf, checked: true }), ` ${peer(setup, amf)}`)));
}

export function update({ warnings }) {
  highest = Math.max(highest, ...warnings.map((w) => w.serial).filter((serial) => serial <= lastSerial));
}

const items = (field) => field.value.split(",").map((item) => item.trim()).filter(Boolean);

// As elsewhere in pwsim, 010 is refused: tools differ on what it means.
function numbers(field) {
  return items(field).map((item) => {
    if (!/^(0x[\da-f]+|-?(0|[1-9]\d*)(\.\d+)?)$/i.test(item)) throw new Error(`"${item}" is not a number; write decimal without leading zeros, or hex after 0x`);
    return Number(item);
  });
}

function body() {
  const via = new FormData(form).getAll("via"), by = fields.form.value, circle = numbers(fields.circle);
  if (via.length === 0) throw new Error(`Choose at least one ${peerHeading(setup)}`);
  if (circle.length !== 0 && circle.length !== 3) throw new Error("A circle is three numbers, such as 53.54, 9.98, 2000");
  return {
    message_id: Number(fields.id.value), serial: Number(fields.serial.value), text: fields.text.value, warning_type: fields.type.value,
    period_seconds: fields.period.valueAsNumber, broadcasts: fields.broadcasts.valueAsNumber, concurrent: fields.concurrent.checked,
    area: by ? { [by]: by === "cells" ? items(fields.list) : numbers(fields.list) } : {},
    circles: circle.length ? [{ lat: circle[0], lon: circle[1], radius_metres: circle[2] }] : [],
    // With all chosen, the CBCF leaves out those that serve none of the area's nodes.
    via: via.length < setup.via.length ? via : [],
  };
}

$("compose").addEventListener("click", () => {
  fields.serial.value = `0x${((highest + nextMessage) & 0xffff).toString(16).padStart(4, "0")}`;
  $("refusal").textContent = "";
  $("dialog").showModal();
});
$("dismiss").addEventListener("click", () => $("dialog").close());
fields.form.addEventListener("change", () => {
  fields.list.disabled = !fields.form.value;
  fields.list.placeholder = { "": "", cells: "node/1, node/2" }[fields.form.value] ?? "1, 2";
});
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  try {
    const sent = await post("warnings", body());
    update({ warnings: [sent] });
    $("dialog").close();
    pin(sent);
    say(`Sent through ${sent.via.map((name) => peer(setup, name)).join(", ")}.`);
  } catch (error) {
    $("refusal").textContent = error.message;
  }
});
