// The form that sends a CAP alert. It shows the CBCF's plan before anything is sent.
import { post } from "./api.js";
import { position } from "./cells.js";
import { $, count, h, onTheme, peer, say, show } from "./dom.js";
import { map, outlines } from "./layout.js";
import { marks } from "./marks.js";
import { Stage } from "./stage.js";
import { pin } from "./warnings.js";

const form = $("alert"), fields = form.elements, stage = new Stage($("alert-canvas"));
// turn counts the requests, so that the answer about an earlier file is dropped.
let setup, file, answer = {}, turn = 0;

export function reset(given) {
  setup = given;
  const chosen = fields.id.value;
  fields.id.replaceChildren(h("option", { value: "" }, "As the alert calls for"),
    ...setup.identifiers.map(({ id, kind }) => h("option", { value: id, selected: String(id) === chosen }, `${id} ${kind}`)));
  if (file && $("alert-dialog").open) ask(true); // the cells have changed
}

function example([lat, lon]) {
  const time = (minutes) => `${new Date(Date.now() + 60000 * minutes).toISOString().slice(0, 19)}-00:00`;
  return new Blob([`<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
    <identifier>example-${Date.now()}</identifier><sender>alerts@example.org</sender><sent>${time(0)}</sent>
    <status>Exercise</status><msgType>Alert</msgType><scope>Public</scope>
    <info>
      <category>Safety</category><event>Gas leak</event>
      <urgency>Immediate</urgency><severity>Severe</severity><certainty>Observed</certainty><expires>${time(10)}</expires>
      <headline>Exercise: gas leak.</headline><instruction>Stay indoors, and do not light a flame.</instruction>
      <area><areaDesc>Around the selected cell</areaDesc><circle>${lat.toFixed(5)},${lon.toFixed(5)} 2.5</circle></area>
    </info></alert>`]);
}

function draw() {
  const positioned = setup.nodes.some((node) => node.positions);
  $("alert-stage").hidden = !positioned || !(answer.circles || answer.polygons);
  if ($("alert-stage").hidden || !$("alert-dialog").open) return;
  const chosen = new Set(answer.warnings?.flatMap((w) => w.cells));
  const runs = setup.nodes.flatMap((node) => node.cells.map((id) => chosen.has(`${node.name}/${id}`)))
    .map((isChosen, i) => ({ from: i, to: i + 1, mark: isChosen ? marks.onAir : marks.idle, count: "" }));
  const layout = map(setup.nodes, runs.length);
  layout.outlines = outlines(layout, answer);
  stage.place(layout);
  stage.draw(runs);
}

function present(next) {
  answer = next;
  const { error, identifier, warnings = [], reasons = [] } = answer;
  $("alert-refusal").textContent = error ? `${warnings.length || reasons.length ? "Failed" : "Not sent"}: ${error}` : "";
  $("replay").hidden = !answer.expired && !fields.replay.checked;
  // A plan that could not be carried out may be tried again.
  fields.send.disabled = warnings.length + reasons.length === 0;
  show($("alert-plan"), identifier && h("p", { class: "muted" }, `${answer.status} ${answer.type} ${identifier} from ${answer.sender}`),
    warnings.flatMap((w) => [
      h("p", {}, h("b", {}, `${w.message_id} ${w.kind}`), ` for ${count(w.cells.length, "cell")}`), h("blockquote", { dir: "auto" }, w.text),
    ]));
  show($("alert-reasons"), reasons.length > 0 && h("ul", { "aria-label": "What was chosen, and why" }, reasons.map(({ topic, text, omission }) =>
    h("li", { class: omission && "warn" }, h("b", {}, `${omission ? "▲ " : ""}${topic}: `), text))));
  draw();
}

async function ask(dryRun) {
  const mine = ++turn, query = new URLSearchParams({ dry_run: dryRun, replay: fields.replay.checked });
  if (fields.id.value) query.set("message_id", fields.id.value);
  fields.send.disabled = true;
  const got = await post(`alerts?${query}`, file).catch((error) => error.answer ?? { error: error.message });
  if (got.sent) {
    $("alert-dialog").close();
    if (got.warnings) pin(got.warnings[0]);
    say(got.via ? `Sent through ${got.via.map((name) => peer(setup, name)).join(", ")}.` : "The alert called for no request.");
  } else if (mine === turn) present(got);
}

function take(next) {
  [file, fields.replay.checked] = [next, false];
  turn++;
  present({});
  if (file) ask(true);
}

$("open-alert").addEventListener("click", () => {
  form.reset();
  take(undefined);
  $("example").hidden = !position();
  $("alert-dialog").showModal();
});
$("alert-dismiss").addEventListener("click", () => $("alert-dialog").close());
$("example").firstChild.addEventListener("click", () => {
  fields.file.value = "";
  take(example(position()));
});
fields.file.addEventListener("change", () => take(fields.file.files[0]));
for (const field of [fields.id, fields.replay]) field.addEventListener("change", () => file && ask(true));
form.addEventListener("submit", (event) => {
  event.preventDefault();
  ask(false);
});
new ResizeObserver(() => setup && draw()).observe($("alert-stage"));
onTheme(() => setup && draw());
