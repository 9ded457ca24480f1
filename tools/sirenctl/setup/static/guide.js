// The steps of a first set-up, up to the check.

import { form } from "./api.js";
import { box, button, capital, el, h2, p, put, redraw, table } from "./dom.js";
import { conflict, field } from "./fields.js";
import { learner } from "./learn.js";
import { liveSignal, switches } from "./pictures.js";
import { controller, edit, now, own, valueOf, watch } from "./state.js";

const DECODERS = { alert: "V", attack: "W", fire: "X", cancel: "Y" };
const USUAL_OFF_TIME = "UUDU";

const chooseFirst = () => box("warn", "First ", el("a", { href: "#controller" }, "choose your controller"), ".");
const withController = (screen) => () => (controller() ? screen(controller()) : chooseFirst());

function fillInUsual() {
  const labels = controller().labels.map((_, place) => `filter${place + 1}`);
  const refitted = labels.filter((key) => own.edits[key] === "none").map((key) => [key, null]);
  edit({ ...Object.fromEntries(refitted), ...controller().edits });
}

// A card that is set up keeps its pages, unless the owner asks to start again.
const startAgain = () =>
  watch(el("div"), (node) => redraw(node, now.review.set_up && own.controller, (chosen) => chosen && box("good",
    "This card is set up already, so the next steps show its own settings. ",
    button("Start again from this controller's usual pages", () => {
      fillInUsual();
      location.hash = "filters";
    }))));

export function controllerScreen() {
  const choices = Object.entries(form.controllers).map(([name, { title, about }]) => {
    const onchange = () => {
      own.controller = name;
      if (now.review.set_up) edit({});
      else fillInUsual();
    };
    const checked = own.controller === name;
    return el("label", { class: "choice" },
      el("input", { type: "radio", name: "controller", checked, onchange }),
      el("b", {}, title), box("hint", about));
  });
  return [
    p("Six steps copy the old cards into the new one. Nothing on the card changes until the last."),
    box("warn", "The cabinet holds mains voltage, and the siren starts with no warning. Isolate the cabinet and the motor before you reach in."),
    h2("Which controller is it?"),
    box("choices", choices),
    startAgain(),
    h2("Which paging format?"),
    field("format", "Format", "Go by the letter in the model name's last group, as in SC2-…-M0: M is motorola, P is plectron-fast or plectron-slow, and G is ge"),
  ];
}

export const filtersScreen = withController(({ labels }) => {
  if (!labels.length) return p("There are no filter cards, so there is nothing to copy. Go on to the pages.");
  return [
    p("Each filter card has its tone on a label, such as 1153.4. Type yours over the figures here. For an empty slot, type none."),
    labels.map((label, place) => field(`filter${place + 1}`, label, `In Hz. Pages call this card filter${place + 1}`)),
    conflict(),
  ];
});

// As on an SC's programming board: the filters that are jumpered to a decoder's two inputs.
function jumpers(target, labels) {
  const key = `${target}.page`;
  const selects = [1, 2].map((input) =>
    el("select", { "aria-label": `Decoder ${DECODERS[target]} input ${input}`, onchange },
      el("option", { value: "" }, `input ${input}: no jumper`),
      labels.map((label, place) => el("option", { value: `filter${place + 1}` }, label))));
  function onchange() {
    const filters = selects.map((select) => select.value);
    edit({ [key]: filters.every(Boolean) ? filters.join("/") : "none" });
  }
  return watch(box("row", `Decoder ${DECODERS[target]}`, selects), () => {
    const pair = /^(filter\d)\/(filter\d)$/.exec(valueOf(key));
    const wasWhole = selects.every((select) => select.value);
    if (pair || wasWhole) selects.forEach((select, place) => (select.value = pair?.[place + 1] ?? ""));
  });
}

export const pagesScreen = withController(({ signals, cabinet, labels }) => {
  const jumpered = cabinet === "sc" && labels.length > 0;
  let lead = "Type each page, such as 1153.4/1285.8, qc2 265 or dtmf 911#. If you do not know it, learn it.";
  if (labels.length) lead = "filter1/filter2 means card A's tone, then card B's. If dispatch sends other pages than these, type them or learn them.";
  if (jumpered) lead = "Read the programming board: which filter is jumpered to each decoder's inputs 1 and 2? Or type a page, or learn it.";
  const rows = [...signals, "cancel"].map((target) => {
    const panel = el("div");
    const learn = () => {
      for (const other of document.querySelectorAll(".learner")) other.remove();
      put(panel, learner(target)).scrollIntoView({ block: "nearest" });
    };
    return el("section", { class: "card", "aria-label": target },
      field(`${target}.page`, `${capital(target)} page`),
      box("row", jumpered && jumpers(target, labels), button("Learn this page…", learn)),
      panel);
  });
  return [p("A page is what dispatch sends by radio. ", lead), conflict(), rows];
});

function timerCard(name) {
  const cycles = () => `${name}.sw3` in own.edits || valueOf(`${name}.off`) !== "0";
  const tick = el("input", { type: "checkbox" });
  tick.addEventListener("change", () =>
    edit(tick.checked ? { [`${name}.sw3`]: USUAL_OFF_TIME } : { [`${name}.off`]: "0" }));
  const cycle = box("row", switches(`${name}.sw2`, "SW2", "on time"), switches(`${name}.sw3`, "SW3", "off time"));
  watch(cycle, () => (cycle.hidden = !(tick.checked = cycles())));
  return el("section", { class: "card", "aria-label": name },
    h2(`${capital(name)} timer`),
    el("label", {}, tick, " This card has SW2 and SW3 too, so it cycles on and off"),
    box("row", switches(`${name}.sw1`, "SW1", "total"), cycle),
    liveSignal(name),
    field(`${name}.total`, "Or type the total", "In seconds. The old timer could be 10% out: if the town is used to its length, time it"));
}

export const timerScreen = withController(({ signals }) => [
  p("Click each switch until the picture matches the old timer card. The white lever is up or down, as on the card."),
  conflict(),
  signals.map(timerCard),
]);

const tapTable = (taps) => table(["Put a tap in", "Use its header marked"], taps);

export const tapScreen = withController(({ cabinet }) => [
  p(cabinet === "sc"
    ? "Take out the timers and decoders, and put the card in the alert timer's slot. Wire the attack and fire buttons to its BTN1 and BTN2. "
    : "Take out the timer and both decoders, and put the card in the timer slot. ",
  "No tone reaches that slot, so a small tap board and a ribbon cable bring them over."),
  watch(el("div"), (node) => redraw(node, now.review.taps, tapTable)),
  box("warn", "The slots' pins are assumed from one owner's notes: check yours with a multimeter first, as docs/bring-up.md says. ",
    "Once it is fitted, isolate the motor and watch each page arrive in the live view. With two tones swapped, the cancel page would start the siren."),
  el("img", { src: `wiring/${cabinet}`, class: "wiring", alt: "Where the card and the taps go" }),
]);
