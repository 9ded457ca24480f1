// What is always in view: the card's state, STOP, and whatever is wrong.

import { ask, form } from "./api.js";
import { closeConfirmation } from "./confirm.js";
import { box, button, el, put, redraw, sentence, tell } from "./dom.js";
import { forgetStatus, look, now, own, said, watch } from "./state.js";

const TALKS = {
  listen: "Listening to the audio",
  watch: "Watching the filter cards",
  selftest: "Self-test under way: pages are ignored",
};
const STOPPED_SHOWN_MS = 6000;
const result = document.getElementById("stop-result");
let stops = 0;

const talking = () => (now.card.talk?.ending === "" ? now.card.talk.command : "");

// Never disabled: a second press must always be heard.
async function stop() {
  const mine = ++stops;
  closeConfirmation();
  tell("Stopping…", "warn", result);
  try {
    await ask("stop");
    forgetStatus();
    tell("Stopped. Both relays are open.", "good", result);
    setTimeout(() => mine === stops && tell("", "", result), STOPPED_SHOWN_MS);
  } catch (error) {
    const words = `THE SIREN MAY STILL BE SOUNDING: press the cabinet's STOP. ${error.message} `;
    tell([words, button("Dismiss", () => tell("", "", result))], "bad", result);
  }
}

function state() {
  if (now.card.problem) return ["No card", "bad"];
  if (talking()) return [TALKS[talking()], "warn"];
  if (!now.card.status) return [now.card.port ? "Busy…" : "Looking for the card…", "warn"];
  if (said("state") !== "idle") return [`SOUNDING: ${said("state")}`, "sounding"];
  if (now.card.faults.length) return ["Fault", "bad"];
  if (said("lockout") !== "off") return [`Locked out: ${said("lockout")}`, "warn"];
  if (!["", "no"].includes(said("blocked"))) return [`Blocked: ${said("blocked")}`, "warn"];
  return ["In service, silent", "good"];
}

function conditions({ problem, edited, faults, talk }) {
  return [
    problem && box("bad", sentence(problem), " The page keeps trying.", edited && " No edit is lost."),
    faults?.map(([text, cure]) => box("bad", el("b", {}, `Fault: ${text}. `), cure)),
    talk && box("warn", `${TALKS[talk]}. `, button("End it", () => ask("finish").then(look))),
  ];
}

export function startHeader() {
  let faults; // they stay up while the card is too busy to be asked
  document.getElementById("stop").addEventListener("click", stop);
  watch(document.getElementById("state"), (node) => {
    const [text, kind] = state();
    node.className = kind;
    if (kind === "sounding" && result.className === "good") tell("", "", result);
    redraw(node, text, () => text);
    const port = now.card.problem ? "" : now.card.port;
    put(document.getElementById("port"), form.virtual ? "Virtual card: nothing is kept" : port);
  });
  watch(document.getElementById("conditions"), (node) => {
    const { problem } = now.card;
    faults = problem ? [] : (now.card.faults ?? faults);
    const edited = Object.keys(own.edits).length > 0;
    const talk = document.querySelector(".talk") ? "" : talking();
    redraw(node, { problem, edited, faults, talk }, conditions);
  });
}
