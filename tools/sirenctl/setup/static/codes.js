// Makes a key for one-time pages. It is on this screen once, and is kept nowhere in the browser.

import { ask, form } from "./api.js";
import { confirm } from "./confirm.js";
import { box, button, download, el, h2, labelled, options, p, put, sentence } from "./dom.js";
import { siteField } from "./record.js";
import { look, now, own } from "./state.js";

function handOver(target, { key, qr, sheet, page, warnings }) {
  const pdf = Uint8Array.from(atob(sheet), (letter) => letter.charCodeAt(0));
  return el("section", { class: "card" },
    h2(`The ${target} page is now ${page}`),
    warnings.map((text) => box("warn", sentence(text))),
    box("row top",
      el("img", { src: `data:image/png;base64,${qr}`, class: "qr", alt: "The key as a QR code" }),
      el("div", {},
        p(el("b", {}, "This is shown only now. No card gives its key back.")),
        p("Give dispatch either the QR code, for an authenticator app with counter-based (HOTP) codes, or the sheet. Not both."),
        p(button("Save the sheet to print", () => download(`${target}-codes.pdf`, pdf), "primary")),
        p("Write the key down and lock it away. Another card or sheet needs it:"),
        el("pre", {}, key.match(/.{1,4}/g).join(" ")))));
}

export function codesScreen() {
  const counts = el("pre");
  const result = el("div");
  const target = el("select", {}, options(form.targets));
  const prefix = el("input", { value: "47", maxlength: 12, autocomplete: "off" });
  const count = () => ask("codes").then(({ lines }) => lines, (error) => [error.message])
    .then((lines) => put(counts, lines.join("\n").replace(/: sirenctl codes makes one/, " yet")));

  async function make(replace) {
    const fields = { function: target.value, prefix: prefix.value, site: own.site.name ?? "", replace };
    put(result, handOver(fields.function, await ask("new_key", fields))).scrollIntoView({ block: "nearest" });
    await Promise.all([look(), count()]);
  }

  function begin() {
    if (now.card.settings?.[`${target.value}.key`] !== "hidden") return make("");
    const words = [`${target.value} has a key already. Dispatch's present codes will stop working at once.`];
    return confirm({ title: "Replace the key?", words, word: "REPLACE", label: "Replace it" }, make);
  }

  count();
  return [
    p("Anyone can record an ordinary page and replay it. A one-time page is a few DTMF keys and then a code that works only once. It needs the audio tap. The function keeps its other pages until you remove them."),
    counts,
    labelled("Function", target),
    labelled("Keys before the code", prefix, box("hint", "Each function needs its own.")),
    siteField("name", "Site"),
    p(button("Make a key and store it", begin, "primary")),
    result,
  ];
}
