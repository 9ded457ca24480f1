// Builds elements. A string only ever becomes a text node, so text from the card stays text.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value !== undefined) node.setAttribute(name, value);
  }
  return put(node, children);
}

export function put(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return node;
}

export const el = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const p = (...children) => el("p", {}, children);
export const box = (kind, ...children) => el("div", { class: kind }, children);
export const h2 = (text) => el("h2", {}, text);

export const options = (names) => names.map((name) => el("option", {}, name));
export const labelled = (label, input, ...beside) =>
  box("field", el("label", {}, el("span", {}, label), input), beside);

export function table(headings, rows) {
  const row = (tag, cells) => el("tr", {}, cells.map((cell) => el(tag, {}, cell)));
  return el("table", {}, headings && row("th", headings), rows.map((cells) => row("td", cells)));
}

// Redraws a node only when its data has changed, so that no button is replaced under a click.
export function redraw(node, data, draw) {
  const text = JSON.stringify(data ?? null);
  if (node.drawn === text) return;
  node.drawn = text;
  put(node, draw(data));
}

export function tell(text, kind = "good", node = document.getElementById("message")) {
  node.className = kind;
  node.hidden = !text;
  put(node, text);
}

// It is disabled while it works, takes a double click as one, and shows its own failure.
export function button(label, action, kind = "") {
  const node = el("button", { type: "button", class: kind }, label);
  node.addEventListener("click", (event) => event.detail < 2 && work(node, action));
  return node;
}

async function work(node, action) {
  tell("");
  node.setAttribute("aria-busy", "true");
  node.disabled = true;
  try {
    await action();
  } catch (error) {
    tell(error.message, "bad");
  } finally {
    node.removeAttribute("aria-busy");
    node.disabled = false;
  }
}

export function fileButton(label, action) {
  const input = el("input", { type: "file", hidden: true });
  const node = button(label, () => input.click());
  input.addEventListener("change", () => {
    const [file] = input.files;
    if (file) work(node, () => action(file)).then(() => (input.value = ""));
  });
  return el("span", {}, node, input);
}

export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const sentence = (text) =>
  (/^\S*[.\d_]\S|^(sirenctl|ctcss|filter\d)/.test(text) ? text : capital(text))
    .replaceAll("`", "").replace(/\.?$/, ".");
export const today = () => new Date().toLocaleDateString("sv"); // which writes 2026-07-01

export const eventTable = (events) =>
  table(null, events.map(({ when, event, text, cure }) => [
    el("span", { class: "when" }, when),
    [el("span", { class: `event-${event}` }, text), cure && box("hint", cure)],
  ]));
