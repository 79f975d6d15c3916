// Building the page. Strings only ever become text nodes or attribute values.

export const $ = (id) => document.getElementById(id);

// h makes an element. Attributes and children that are false or missing are left out.
export function h(tag, attributes, ...children) {
  const given = (value) => value !== false && value != null;
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (given(value)) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(given));
  return element;
}

// show gives parent these children, changing only what differs, so that a refresh
// leaves focus, selection and scrolling alone. Focus follows data-key.
export function show(parent, ...children) {
  const key = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  patch(parent, h("div", {}, ...children));
  if (key && document.activeElement.dataset.key !== key) {
    parent.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
  }
}

function patch(parent, model) {
  const wanted = [...model.childNodes];
  wanted.forEach((next, i) => {
    const old = parent.childNodes[i];
    if (!old) parent.append(next);
    else if (old.isEqualNode(next)) return;
    else if (old.nodeName !== next.nodeName || next.nodeType === Node.TEXT_NODE) old.replaceWith(next);
    else {
      for (const name of old.getAttributeNames()) if (!next.hasAttribute(name)) old.removeAttribute(name);
      for (const { name, value } of next.attributes) old.setAttribute(name, value);
      patch(old, next);
    }
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

// onPress calls act with the data of the button, inside parent, that has this data attribute.
export function onPress(parent, name, act) {
  parent.addEventListener("click", (event) => {
    const button = event.target.closest(`button[data-${name}]`);
    if (button) act(button.dataset[name]);
  });
}

// table takes headings, of which those from firstNumber on are aligned as numbers.
export function table(headings, rows, firstNumber = Infinity) {
  const cells = (tag, values) => values.map((value, i) => h(tag, { class: i >= firstNumber && "number" }, value));
  return h("table", {}, h("thead", {}, h("tr", {}, cells("th", headings))), h("tbody", {}, rows.map((row) => h("tr", {}, cells("td", row)))));
}

let silence;

// say shows the result of an action for a few seconds.
export function say(text) {
  $("said").textContent = text;
  clearTimeout(silence);
  silence = setTimeout(() => ($("said").textContent = ""), 6000);
}

const numbers = new Intl.NumberFormat("en");
const times = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });
export const number = (n) => numbers.format(n);
export const count = (n, thing) => `${number(n)} ${thing}${n === 1 ? "" : "s"}`;
export const clock = (milliseconds) => times.format(milliseconds);

export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
export const onTheme = (act) => matchMedia("(prefers-color-scheme: dark)").addEventListener("change", act);

// peer names an AMF or an MME with its role.
export const peer = ({ amfs, roles }, name) => `${roles?.[amfs.indexOf(name)] ?? "AMF"} ${name}`;

// peerHeading heads a column of the fleet's AMFs, its MMEs, or both.
export const peerHeading = ({ roles }) => [...new Set(roles ?? ["AMF"])].join(" or ");
