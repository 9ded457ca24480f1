// A field for any setting, made from its row in the settings table.

import { form } from "./api.js";
import { box, el, labelled, options, redraw, sentence } from "./dom.js";
import { edit, now, own, valueOf, watch } from "./state.js";

// The words beside a setting: why it is refused, a page said back in plain words, or `hint`.
export function verdict(key, hint) {
  return watch(el("div"), (node) => {
    const error = now.review.errors[key];
    node.className = error ? "error" : "hint";
    const meaning = now.review.meanings[key];
    const words = key in own.edits ? (meaning ?? hint) : (hint ?? meaning);
    redraw(node, error ?? words ?? "", (text) => text && sentence(text));
  });
}

export function field(key, label = key, hint = undefined) {
  const { choices } = form.fields[key];
  const input = choices
    ? el("select", {}, options(choices))
    : el("input", { autocomplete: "off", spellcheck: "false", maxlength: 200 });
  let typed = false;
  input.addEventListener("input", () => {
    typed = true;
    edit({ [key]: input.value });
  });
  input.addEventListener("blur", () => (typed = false));
  watch(input, () => {
    if (!typed && input.value !== valueOf(key)) input.value = valueOf(key);
    input.setAttribute("aria-invalid", key in now.review.errors);
    input.classList.toggle("edited", key in own.edits);
  });
  return labelled(label, input, verdict(key, hint));
}

// Settings that are each right, but cannot work together.
export const conflict = () =>
  watch(el("div"), (node) => redraw(node, now.review.conflict, (text) => text && box("bad", sentence(text))));
