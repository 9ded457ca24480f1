// The live view: lines, audio level, events, and sounding a signal.

import { ask, form } from "./api.js";
import { confirmSounding } from "./confirm.js";
import { box, button, el, eventTable, h2, options, p, redraw, sentence, table, tell } from "./dom.js";
import { playToVirtual } from "./learn.js";
import { look, now, said, watch } from "./state.js";

const SHOWN_APART = ["state", "relay 1", "relay 2", "fault", "active lines", "audio"];
const MEASURE_MS = 4000;
const LEVEL_MV = { min: 0, low: 20, optimum: 300, high: 900, max: 1000 };

const lamp = (name, lit, kind = "") =>
  el("span", { class: `lamp ${kind} ${lit ? "lit" : ""}`, role: "img", "aria-label": `${name} ${lit ? "on" : "off"}` }, name);

// A part of the view, which fades while the card cannot be asked.
const part = (pick, draw) =>
  watch(el("div"), (node) => {
    node.classList.toggle("stale", !now.card.events);
    if (now.card.events) redraw(node, pick(now.card), draw);
  });

// The card samples no audio that it has no use for, except while it listens.
async function measure() {
  await ask("begin", { command: "listen" });
  await new Promise((resolve) => setTimeout(resolve, MEASURE_MS));
  await ask("finish");
  await look();
  const { lines, ending } = now.card.talk;
  const level = lines.map((line) => / level +(.*)/.exec(line)?.[1]).find(Boolean);
  tell(level ? `In those few seconds the audio was ${level}.` : sentence(ending), "warn");
}

function audio(text) {
  const level = /(\d+) mV/.exec(text)?.[1];
  if (level === undefined) return box("row", sentence(text), button("Measure its level", measure));
  return box("row", el("meter", { ...LEVEL_MV, value: level, "aria-label": "Audio level" }), text);
}

function sounder() {
  const choice = el("select", { "aria-label": "Signal" }, options(form.functions));
  const sound = async () => {
    const { ticket, question } = await ask("ask_to_sound", { function: choice.value });
    confirmSounding(question, (typed) => ask("sound", { ticket, typed }));
  };
  return box("row", choice, button("Sound the siren…", sound), playToVirtual());
}

export function liveScreen() {
  const lines = part(
    ({ touched }) => [[...said("active lines").split(" "), ...touched], said("relay 1"), said("relay 2")],
    ([active, ...relays]) => box("lamps",
      form.lines.map((name) => lamp(name, active.includes(name))),
      relays.map((state, place) => lamp(`relay ${place + 1}`, state === "closed", "relay"))));
  return [
    lines,
    box("columns",
      el("div", {},
        h2("What the card heard and did"),
        part((card) => card.events, eventTable)),
      el("div", {},
        h2("Test a signal"),
        sounder(),
        h2("Audio"),
        part(() => said("audio"), audio),
        h2("Tones and contacts"),
        part((card) => card.changes.slice(0, 5).join("\n"), (text) => el("pre", {}, text || "None yet.")),
        h2("The card"),
        part((card) => card.status.filter(([name]) => !SHOWN_APART.includes(name)), (rows) => box("small", table(null, rows))),
        p(button("Set its clock from this computer", () => ask("set_clock").then(() => tell("The clock is set.")))))),
  ];
}
