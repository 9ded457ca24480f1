// One page about the site, to print for the cabinet door. It shows only what is stored.

import { ask, form } from "./api.js";
import { box, button, el, h2, labelled, p, put, table, tell, today } from "./dom.js";
import { signal } from "./pictures.js";
import { inUse, inWords } from "./review.js";
import { controller, edit, keep, now, own, said, watch } from "./state.js";

const ABOUT = { name: "Site", place: "Address", contact: "Who to call" };
const TESTS = 3;
const SHEET_PX = 930; // what fits on US Letter, which is shorter than A4

export function siteField(name, label) {
  const value = own.site[name] ?? "";
  const oninput = ({ target }) => {
    own.site[name] = target.value;
    keep();
  };
  const input = el("input", { value, oninput, maxlength: name === "name" ? 40 : 80 });
  return labelled(label, input);
}

function sheet(stored, card) {
  const labels = form.lines.filter((name) => /^\d/.test(stored.values[name] ?? ""));
  const facts = [
    ["Address", own.site.place],
    ["Who to call", own.site.contact],
    ["Controller", controller()?.title],
    ["Taps", stored.taps.map(([slot, header]) => `${header}: ${slot}`).join("; ")],
    ["Filter cards", labels.map((name) => `${name} ${stored.values[name]} Hz`).join(", ") || "none"],
    ["Card", `${card}; printed ${today()}`],
  ];
  return el("article", { class: "record" },
    h2(`Siren record${own.site.name ? `: ${own.site.name}` : ""}`),
    p(el("b", {}, "This siren starts by radio, with no warning. Isolate the motor before you go near it. To end a signal, press STOP.")),
    table(null, facts),
    inWords(stored),
    box("signals", inUse(stored).map((name) => signal(name, stored))),
    table(["Tested on", "By", "Result"], Array.from({ length: TESTS }, () => ["\u00a0", "", ""])));
}

function controllerField() {
  const options = Object.entries(form.controllers).map(([value, { title }]) =>
    el("option", { value, selected: value === own.controller }, title));
  const onchange = ({ target }) => {
    own.controller = target.value;
    edit({});
  };
  const select = el("select", { onchange }, el("option", { value: "" }, "not chosen"), options);
  return labelled("Controller", select);
}

export function recordScreen() {
  const paper = el("div");
  let stored, asked, card;
  const draw = () => {
    if (!stored) return;
    put(paper, sheet(stored, card));
    paper.firstChild.style.zoom = Math.min(1, SHEET_PX / paper.firstChild.offsetHeight);
  };
  watch(paper, () => {
    const { settings, status } = now.card;
    if (!status) return;
    card = [`sirencard ${said("firmware")}`, said("board"), form.virtual && "VIRTUAL"].filter(Boolean).join(", ");
    if (asked === JSON.stringify([settings, own.controller])) return;
    asked = JSON.stringify([settings, own.controller]);
    ask("review", { controller: own.controller })
      .then((reply) => draw((stored = reply)), (error) => tell(error.message, "bad"));
  });
  put(paper, p("Waiting for the card…"));
  return [
    el("div", { class: "unprinted", oninput: draw },
      p("What is stored on the card, on one page. It names your pages, so put it inside the door."),
      box("row", Object.entries(ABOUT).map(([name, label]) => siteField(name, label)),
        controllerField(), button("Print", () => print(), "primary"))),
    paper,
  ];
}
