// Components that the views share: badges, buttons, cards, tables and so on.

import { el, show } from "./dom.js";
import { refusal } from "./refusal.js";

// Each tone has a shape as well as a colour.
const MARKS = { good: "✓", warning: "!", critical: "✕", neutral: "–" };

export const mark = (tone) => el(`span.mark.${tone}`, { "aria-hidden": "true" }, MARKS[tone]);

export const badge = (tone, text) => el(`span.badge.${tone}`, mark(tone), text);

export const note = (tone, ...children) => el(`div.note.${tone}`, mark(tone), el("div", children));

export const button = (label, onclick, { kind = "plain", ...attributes } = {}) =>
  el(`button.${kind}`, { type: "button", "data-key": label, onclick, ...attributes }, label);

export const card = (title, ...children) => el("section.card", el("h2", title), children);

export const heading = (title, lead) => el("div.heading", el("h1", title), el("p.quiet", lead));

export const empty = (title, ...children) => el("section.card.empty", el("h2", title), children);

export const field = (label, input, hint) =>
  el("div.field", el("label", el("span", label), input), hint && el("small", hint));

/** Return a description list from rows of [label, value, remark]. */
export const facts = (rows) =>
  el(
    "dl.facts",
    rows
      .filter(Boolean)
      .map(([label, value, remark]) =>
        el("div", el("dt", label), el("dd", value, remark && el("small", remark))),
      ),
  );

/**
 * Return a table. A column is [heading, item => cell, class], or false to omit it. On a phone, each row becomes
 * a block, unless the table has at most three columns besides those of class "extra", which are then hidden.
 */
export function table(name, columns, items, keyOf = (item) => item.id) {
  const shown = columns.filter(Boolean);
  const isNarrow =
    shown.filter(([, , kind]) => !kind?.includes("extra")).length <= 3 &&
    !shown.some(([, , kind]) => kind === "prose");
  const head = shown.map(([title, , kind]) => el("th", { scope: "col", class: kind }, title));
  const row = (item) =>
    el(
      "tr",
      { "data-key": keyOf(item) },
      shown.map(([title, cell, kind]) =>
        el("td", { class: kind, "data-label": title }, el("div", cell(item))),
      ),
    );
  return el(
    "div.scroll",
    { role: "region", "aria-label": name, tabindex: 0 },
    el(isNarrow ? "table" : "table.blocks", el("thead", el("tr", head)), el("tbody", items.map(row))),
  );
}

export const bar = (share) =>
  el("span.bar", { "aria-hidden": "true" }, el("span", { style: { width: `${Math.min(1, share) * 100}%` } }));

let toastTimer;

export function toast(text, tone = "good") {
  const place = document.getElementById("toast");
  show(place, note(tone, text));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => show(place), 8000);
}

/** Wrap a click handler, so that an error is shown to the user. */
export const guarded = (work) => async (event) => {
  try {
    await work(event);
  } catch (error) {
    toast(refusal(error), "critical");
  }
};

export function copyable(label, text) {
  const copy = async ({ currentTarget }) => {
    try {
      await navigator.clipboard.writeText(text);
      toast(`${label}: copied.`);
    } catch {
      // Browsers allow access to the clipboard only over HTTPS or on loopback.
      getSelection().selectAllChildren(currentTarget.closest(".copyable").querySelector("pre"));
      toast("It is selected: copy it with the keyboard or the menu.", "neutral");
    }
  };
  return el(
    "div.copyable",
    el("div.spread", el("h3", label), button("Copy", copy, { kind: "small", "aria-label": `Copy ${label}` })),
    el(text.includes("\n") ? "pre" : "pre.wrap", { tabindex: 0 }, text),
  );
}
