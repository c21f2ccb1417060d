// The dialog that shows the working of a directive, for the Now and Log views.

import { get } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { button, guarded, note, table } from "../lib/parts.js";
import { lawName, minute } from "../lib/words.js";

const REPORT_COLUMNS = [
  ["Report of", (it) => minute(it.epoch)],
  ["a0, ns", (it) => it.a0_ns, "number"],
  ["a1, ns/day", (it) => it.a1_ns_per_day ?? "none", "number"],
];

function line({ name, formula, value, unit }) {
  const isInput = Number(formula) === value;
  return el(
    "li",
    el("div.spread", el("span", name), el("strong", `${value} ${unit}`)),
    !isInput && el("code", formula),
  );
}

async function open(directive) {
  const explanation = await get(`/v1/directives/${directive.id}/explanation`);
  if (document.querySelector("dialog.working")) return; // the second click of a double click
  const { reports } = explanation;
  const dialog = el(
    "dialog.working",
    { "aria-labelledby": "working", onclose: () => dialog.remove() },
    el(
      "div.stack",
      directive.exercise && el("p.exercise", el("strong", "EXERCISE")),
      el(
        "div.spread",
        el("h2", { id: "working" }, `The working of directive ${directive.id}`),
        button("Close", () => dialog.close(), { kind: "small", autofocus: true }),
      ),
      el("p.quiet", `${lawName(directive.law)}, as of ${minute(directive.issued_at)}`),
      el("p", explanation.reason),
      explanation.note && note("neutral", explanation.note),
      reports.length > 0 && table("Reports in the means", REPORT_COLUMNS, reports),
      el("ol", explanation.steps.map(line)),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
}

export const workingButton = (directive) =>
  button(
    "Show the working",
    guarded(() => open(directive)),
    { kind: "link", "aria-label": `Show the working of directive ${directive.id}` },
  );
