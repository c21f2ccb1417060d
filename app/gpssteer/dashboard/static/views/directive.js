// A directive on the Now view, and the confirmations of what can be done with it.

import { send } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { el, show } from "../lib/dom.js";
import { badge, button, field, note, table } from "../lib/parts.js";
import {
  daysBetween,
  effect,
  entry,
  lawName,
  minute,
  scientific,
  sentence,
  span,
  typedNumber,
} from "../lib/words.js";

const NS_PER_DAY_IN_UNIT_RATE = 86_400e9;
const TONES = { applied: "good", expired: "warning", rejected: "critical" };

export const isOpen = (directive) => ["proposed", "issued"].includes(directive?.status);

function values({ frequency_step_ns_per_day: step, drift_ns_per_day2: drift }) {
  const value = (label, number, unit, fractionalUnit) =>
    el(
      "div",
      el("dt", label),
      Number.isNaN(number)
        ? el("dd", el("small", "Type a number, such as -1.25"))
        : el(
            "dd",
            el("strong", entry(number)),
            ` ${unit}`,
            el("span", effect(number)),
            number !== 0 && el("small", `${scientific(number / NS_PER_DAY_IN_UNIT_RATE)} ${fractionalUnit}`),
          ),
    );
  return el(
    "dl.values",
    value("Frequency step", step, "ns/day", "s/s"),
    value("Then drift, for one day", drift, "ns/day²", "s/s a day"),
  );
}

/** Two fields, and their values said back in words as they are typed. */
function typedValues(start) {
  const names = ["frequency_step_ns_per_day", "drift_ns_per_day2"];
  const echo = el("div", { "aria-live": "polite" }, values(start));
  const oninput = () => show(echo, values(read()));
  const inputs = names.map((name) =>
    el("input", { value: entry(start[name]), autocomplete: "off", oninput }),
  );
  // A field left alone keeps the advised value to its last digit.
  const read = () =>
    Object.fromEntries(
      inputs.map(({ value, defaultValue }, index) => [
        names[index],
        value === defaultValue ? start[names[index]] : typedNumber(value),
      ]),
    );
  const checked = () => {
    if (Object.values(read()).some(Number.isNaN))
      throw new Error("Give both values as numbers, such as -1.25.");
    return read();
  };
  const fields = el(
    "div.pair",
    field("Frequency step, ns/day", inputs[0]),
    field("Drift, ns/day²", inputs[1]),
  );
  return { echo, fields, checked };
}

const overtaken =
  (directive, advice) =>
  ({ directive: newest }) => {
    if (!isOpen(directive)) return null;
    if (newest.id !== directive.id) return `Directive ${newest.id} has since followed this one. ${advice}`;
    return newest.status === directive.status
      ? null
      : `This directive has since been ${newest.status}. ${advice}`;
  };

function typedTime(text) {
  const parts = text.trim().match(/^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d(?::\d\d)?) ?(?:Z|UTC)?$/i);
  if (!parts) throw new Error("Give the time of entry in UTC, like 2026-07-29 06:30:00.");
  return `${parts[1]}T${parts[2]}Z`;
}

function acknowledge(directive) {
  const { echo, fields, checked } = typedValues(directive);
  const isLate = !isOpen(directive);
  const time = el("input", { placeholder: "YYYY-MM-DD hh:mm:ss", required: isLate, autocomplete: "off" });
  const when = field(
    "Time of entry, UTC",
    time,
    `It was issued at ${minute(directive.issued_at)}.${isLate ? "" : " Blank means now."}`,
  );
  confirm({
    title: `Acknowledge directive ${directive.id}`,
    body: [
      el("p", "This puts in the ledger, for good, that the MCS has entered:"),
      echo,
      isLate && when,
      el(
        "details",
        el("summary", isLate ? "I entered other values" : "I entered other values, or earlier"),
        el("div.stack", fields, !isLate && when),
      ),
    ],
    verb: "Confirm entry",
    overtaken: overtaken(directive, "Confirm only if you have already entered these values."),
    async act() {
      const body = { ...checked(), ...(time.value.trim() && { applied_at: typedTime(time.value) }) };
      await send("POST", `/v1/directives/${directive.id}/ack`, body);
      return `Directive ${directive.id} is in the ledger.`;
    },
  });
}

function decide(directive, verb, consequence, done) {
  confirm({
    title: `${sentence(verb)} directive ${directive.id}`,
    body: [el("p", consequence), values(directive)],
    needsReason: true,
    verb: `Confirm ${verb === "approve" ? "approval" : "rejection"}`,
    overtaken: overtaken(directive, "Cancel, and look again."),
    async act(reason) {
      await send("POST", `/v1/directives/${directive.id}/${verb}`, { reason });
      return `Directive ${directive.id} is ${done}.`;
    },
  });
}

function writeManual(status) {
  const { echo, fields, checked } = typedValues({ frequency_step_ns_per_day: 0, drift_ns_per_day2: 0 });
  confirm({
    title: "Write a manual directive",
    body: [
      el(
        "p",
        `It replaces any open directive. |Step| + |drift| may come to ${status.limit_ns_per_day} ns/day in 24 hours.`,
      ),
      fields,
      echo,
    ],
    needsReason: true,
    verb: "Issue the directive",
    act: async (reason) =>
      `Directive ${(await send("POST", "/v1/directives", { ...checked(), reason })).id} is issued.`,
  });
}

function actions(status, role) {
  const { directive } = status;
  const approve = () => decide(directive, "approve", "The MCS may then enter:", "approved");
  const reject = () => decide(directive, "reject", "The MCS must then not enter:", "rejected");
  return [
    role === "mcs" &&
      directive.status === "issued" &&
      button("Acknowledge", () => acknowledge(directive), { kind: "primary" }),
    role === "operator" && directive.status === "proposed" && button("Approve", approve, { kind: "primary" }),
    ["operator", "mcs"].includes(role) && isOpen(directive) && button("Reject", reject),
    role === "operator" && button("Write a manual directive", () => writeManual(status), { kind: "link" }),
  ];
}

function whatToDo({ status, hold, applied, decided_by: who, decision_reason: why }, role) {
  const what = hold ? "this hold" : "this";
  switch (status) {
    case "issued":
      return [role === "mcs" ? `Enter ${what}, then acknowledge` : `The MCS is to enter ${what}`];
    case "proposed":
      return [
        role === "operator" ? `Approve or reject ${what}` : "Do not enter this yet",
        "It waits for an operator's approval.",
      ];
    case "applied":
      return [
        "Nothing to enter",
        `${applied.recorded_by} entered these values at ${minute(applied.applied_at)}.`,
      ];
    case "rejected":
      return ["Do not enter this", `${who} rejected it: ${why}`];
    default:
      return ["Do not enter this", `It is ${status}. The next one will appear here.`];
  }
}

export function directiveCard(status, role) {
  const { directive } = status;
  const [title, remark] = whatToDo(directive, role);
  const expiry = `Expires in ${span(daysBetween(status.now, directive.expires_at))}, at ${minute(directive.expires_at)}`;
  return el(
    "section.card.directive",
    { "aria-label": "Directive", "data-open": isOpen(directive) },
    el("p.eyebrow", `Directive ${directive.id} · ${directive.status} · ${lawName(directive.law)}`),
    el("h2", title),
    remark && el("p", remark),
    values(directive.applied ?? directive),
    el("p", el("strong", "Why: "), directive.reason),
    directive.limited && note("warning", "The law asked for more: this is trimmed to the limit."),
    isOpen(directive) && el("p.quiet", `${expiry}.`),
    el("div.row", actions(status, role)),
  );
}

export function directiveTable(directives, role) {
  const value = (name) => (it) => entry((it.applied ?? it)[name]);
  const late = (it) =>
    ["expired", "superseded", "rejected"].includes(it.status) &&
    button("Record a late entry", () => acknowledge(it), { kind: "small" });
  return table(
    "Recent directives",
    [
      ["Directive", (it) => it.id],
      ["Issued", (it) => minute(it.issued_at), "tight"],
      ["Status", (it) => badge(TONES[it.status] ?? "neutral", it.status)],
      ["Step, ns/day", value("frequency_step_ns_per_day"), "number"],
      ["Drift, ns/day²", value("drift_ns_per_day2"), "number"],
      ["Reason", (it) => it.reason, "prose"],
      role === "mcs" && ["Action", late, "tight"],
    ],
    directives,
  );
}
