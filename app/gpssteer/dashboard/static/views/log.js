// The Log view lists alarms, directives, entries, reviews and policy changes, and corrects the ledger.

import { get, newestOnly } from "../lib/api.js";
import { el, show } from "../lib/dom.js";
import { download } from "../lib/download.js";
import { badge, button, field, guarded, heading, table } from "../lib/parts.js";
import { second } from "../lib/steer.js";
import { alarmNote } from "./alarms.js";
import * as corrections from "./corrections.js";
import { TONES } from "./directive.js";
import { workingButton } from "./explanation.js";

const KINDS = {
  All: "",
  Alarms: "alarm",
  Directives: "directive",
  Entries: "entry",
  Reviews: "review",
  Policy: "policy",
};
const ROWS_AT_ONCE = 30;
const MOST_ROWS = 1920;
const DATE_FIELD = {
  pattern: "\\d{4}-\\d\\d-\\d\\d",
  placeholder: "YYYY-MM-DD",
  title: "YYYY-MM-DD",
  autocomplete: "off",
};

// An entry's state and buttons go with the row that put it in the ledger, not with each amendment.
const entryMadeBy = (item) => ["directive.ack", "ledger.record"].includes(item.action) && item.entry;
const isDoubtful = (entry) => entry.slips.length > 0 && !entry.confirmed;

function what(item) {
  const entry = entryMadeBy(item);
  const values = entry && `${corrections.inFigures(entry)}, at ${second(entry.applied_at)} UTC`;
  return [
    el(entry && (entry.void || entry.amended) ? "p.outdated" : "p", item.summary),
    entry && entry.amended && !entry.void && el("p", el("strong", "Now: "), `${values}.`),
    entry && isDoubtful(entry) && entry.slips.map((slip) => el("p.slip", slip.message)),
    item.reason && el("small", item.reason),
    item.directive && workingButton(item.directive),
  ];
}

function state(item) {
  const entry = entryMadeBy(item);
  if (item.directive) return badge(TONES[item.directive.status] ?? "neutral", item.directive.status);
  if (!entry) return null;
  const [tone, text] = entry.void
    ? ["neutral", "void"]
    : isDoubtful(entry)
      ? ["warning", "likely slip"]
      : ["good", entry.amended ? "amended" : entry.confirmed ? "confirmed" : "in force"];
  return [badge(tone, text), el("small", `Entry ${entry.id}`)];
}

function actions(item) {
  const entry = entryMadeBy(item);
  if (!entry) return null;
  const offer = (verb, act) =>
    button(verb, () => act(entry), { kind: "small", "aria-label": `${verb} entry ${entry.id}` });
  return el(
    "div.row",
    entry.void
      ? offer("Unvoid", corrections.unvoid)
      : [
          offer("Amend", corrections.amend),
          offer("Void", corrections.voidEntry),
          isDoubtful(entry) && offer("Confirm", corrections.confirmEntry),
        ],
  );
}

export function create(role) {
  const mayCorrect = ["mcs", "operator"].includes(role);
  let asked = { kind: "", limit: ROWS_AT_ONCE };
  let status, hasOlder;
  const newest = newestOnly();
  const [alarms, list] = [el("div.stack"), el("div.stack")];
  const kinds = el("div.ranges", { role: "group", "aria-label": "Kind" });
  const [first, last] = [0, 1].map(() => el("input", DATE_FIELD));

  const go = (changes) =>
    guarded(async () => {
      const before = asked;
      asked = { ...asked, limit: ROWS_AT_ONCE, ...changes };
      await draw().catch((error) => {
        asked = before; // otherwise every refresh would fail in the same way
        throw error;
      });
    })();

  function onsubmit(event) {
    event.preventDefault();
    go({ from: first.value, to: last.value });
  }

  const saveAlarms = guarded(() =>
    download("alarms.csv", "/v1/alarms", { format: "csv", from: asked.from, to: asked.to }),
  );

  const older = () =>
    asked.limit < MOST_ROWS
      ? el(
          "div",
          button("Show older ones", () => go({ limit: asked.limit * 4 }), { kind: "link" }),
        )
      : el("p.quiet", "For older ones, give their dates.");

  async function draw() {
    const page = await newest(get("/v1/log", { ...asked, newest_first: true }));
    if (!page) return;
    hasOlder = Boolean(page.next);
    show(
      kinds,
      Object.entries(KINDS).map(([label, kind]) =>
        button(label, () => go({ kind }), { kind: "small", "aria-pressed": String(kind === asked.kind) }),
      ),
    );
    const columns = [
      ["Written, UTC", (it) => [second(it.at).slice(0, 16), el("small", it.actor)], "tight"],
      ["State", state, "tight"],
      ["What", what, "prose"],
      mayCorrect && ["Correct", actions, "actions"],
    ];
    show(
      list,
      !status?.directive && el("p.quiet", "Post a report, or import a record, and its directive appears here."),
      page.items.length
        ? table("Log", columns, page.items)
        : el("p.quiet", "Nothing of this kind was written in these dates."),
      page.next && older(),
      asked.kind === "alarm" && el("div", button("Save the alarms as CSV", saveAlarms, { kind: "small" })),
    );
  }

  /** List more entries, for a link to one that is not shown. Return false if there are no more to list. */
  async function showMore() {
    const isOfAllEntries = asked.kind === "entry" && !asked.from && !asked.to;
    if (isOfAllEntries && !(hasOlder && asked.limit < MOST_ROWS)) return false;
    asked = { kind: "entry", limit: isOfAllEntries ? asked.limit * 4 : ROWS_AT_ONCE };
    first.value = last.value = "";
    await draw();
    return true;
  }

  function tick(fresh) {
    status = fresh;
    show(
      alarms,
      status.alarms.filter((alarm) => alarm.view === "log").map((alarm) => alarmNote(alarm, role, "log")),
    );
  }

  const node = el(
    "div.stack.log",
    heading(
      "Log",
      "What was raised, advised, entered, reviewed and set. A correction keeps the old values on record.",
    ),
    alarms,
    el(
      "section.card",
      el(
        "div.spread",
        kinds,
        mayCorrect &&
          el(
            "div.row",
            button("Record past steering", corrections.record, { kind: "small" }),
            button("Amend a range", () => corrections.amendRange(status?.alarms ?? []), { kind: "small" }),
            role === "operator" &&
              button(
                "Opening values",
                () => corrections.giveOpening(status?.reference_clock ?? "the reference"),
                { kind: "small" },
              ),
          ),
      ),
      el(
        "form.row.dates",
        { onsubmit },
        field("From", first),
        field("To", last),
        el("button", { type: "submit" }, "Show"),
      ),
      list,
    ),
  );
  return { node, tick, load: draw, showMore };
}
