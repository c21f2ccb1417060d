// The directive's card on the Now view, and the dialogs for its actions.

import { send } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { el } from "../lib/dom.js";
import { badge, button, field, note, table } from "../lib/parts.js";
import { setting, slipsOf, timeInput, typedTime, typedValues, values } from "../lib/steer.js";
import { daysBetween, entry, lawName, minute, names, sentence, span } from "../lib/words.js";
import { workingButton } from "./explanation.js";

export const TONES = { applied: "good", expired: "warning", rejected: "critical" };

export const isOpen = (directive) => ["proposed", "issued"].includes(directive?.status);

/** A law issues a directive every day, but when steers are days apart most of them are meant to expire. */
export const isBetweenSteers = ({ directive }) => isOpen(directive) && !directive.due && !directive.held_by;

const overtaken =
  (directive, advice) =>
  ({ directive: newest }) => {
    if (!isOpen(directive)) return null;
    if (newest.id !== directive.id) return `Directive ${newest.id} has since followed this one. ${advice}`;
    return newest.status === directive.status
      ? null
      : `This directive has since been ${newest.status}. ${advice}`;
  };

function acknowledge(directive) {
  const { echo, fields, checked } = typedValues(directive);
  const isLate = !isOpen(directive);
  const time = timeInput({ name: "applied_at", required: isLate });
  const when = field(
    "Time of entry, UTC",
    time,
    `It was issued at ${minute(directive.issued_at)}.${isLate ? "" : " Blank means now."}`,
  );
  const typed = () => ({ ...checked(), ...(time.value.trim() && { applied_at: typedTime(time) }) });
  confirm({
    title: `Acknowledge directive ${directive.id}`,
    body: [
      el("p", `This puts in the ledger that ${names.driver} has entered:`),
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
    doubts: () => slipsOf(typed(), directive.id),
    async act() {
      await send("POST", `/v1/directives/${directive.id}/ack`, typed());
      return `Directive ${directive.id} is in the ledger.`;
    },
  });
}

const overrides = (code) => note("warning", `This overrides the alarm ${code}, under which it may do harm.`);

function decide(directive, verb, consequence, done) {
  confirm({
    title: `${sentence(verb)} directive ${directive.id}`,
    body: [
      verb === "approve" && directive.held_by && overrides(directive.held_by),
      el("p", consequence),
      values(directive),
    ],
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
  const holders = ({ alarms }) => alarms.filter((alarm) => alarm.holds_steering).map((alarm) => alarm.code);
  confirm({
    title: "Write a manual directive",
    body: [
      holders(status).map(overrides),
      el(
        "p",
        `It replaces any open directive. |Step| + |drift| may come to ${status.limit_ns_per_day} ns/day in 24 hours.`,
      ),
      fields,
      echo,
    ],
    needsReason: true,
    verb: "Issue the directive",
    overtaken(newer) {
      const code = holders(newer).find((it) => !holders(status).includes(it));
      return code && `The alarm ${code} now holds the steering. Cancel, and look again.`;
    },
    act: async (reason) =>
      `Directive ${(await send("POST", "/v1/directives", { ...checked(), reason })).id} is issued.`,
  });
}

function actions(status, role) {
  const { directive } = status;
  const who = sentence(names.driver);
  const approve = () => decide(directive, "approve", `${who} may then enter:`, "approved");
  const reject = () => decide(directive, "reject", `${who} must then not enter:`, "rejected");
  return [
    role === "mcs" &&
      directive.status === "issued" &&
      button("Acknowledge", () => acknowledge(directive), { kind: "primary" }),
    role === "operator" &&
      directive.status === "proposed" &&
      button("Approve", approve, { kind: directive.held_by ? "plain" : "primary" }),
    ["operator", "mcs"].includes(role) && isOpen(directive) && button("Reject", reject),
    workingButton(directive),
    role === "operator" && button("Write a manual directive", () => writeManual(status), { kind: "link" }),
  ];
}

function whatToDo({ status, holdover, held_by: alarm, applied, decided_by: who, decision_reason: why }, role) {
  const what = holdover ? "this holdover" : "this";
  switch (status) {
    case "issued":
      return [
        role === "mcs" ? `Enter ${what}, then acknowledge` : `${sentence(names.driver)} is to enter ${what}`,
      ];
    case "proposed":
      if (alarm) return ["Do not enter this", `The alarm ${alarm} holds the steering. Do what its cure says.`];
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

function waitingCard(status, role) {
  const { directive } = status;
  return el(
    "section.card.directive",
    { "aria-label": "Directive" },
    el("p.eyebrow", `Between steers · ${lawName(directive.law)}`),
    el("h2", "Nothing to enter"),
    el("p", `The next steer is due at ${minute(status.next_steer_at)}. Leave the stepper as it is until then.`),
    el(
      "details",
      el("summary", `Directive ${directive.id}, should you steer early`),
      el("div.stack", values(directive), el("p", directive.reason), el("div.row", actions(status, role))),
    ),
  );
}

function newTotal({ directive, stepper_total_ns_per_day: total }) {
  const after = total + directive.frequency_step_ns_per_day;
  return el("p", el("strong", "New total: "), `${setting(after)} (${entry(after)} ns/day)`);
}

export function directiveCard(status, role) {
  if (isBetweenSteers(status)) return waitingCard(status, role);
  const { directive } = status;
  const [title, remark] = whatToDo(directive, role);
  const expiry = `Expires in ${span(daysBetween(status.now, directive.expires_at))}, at ${minute(directive.expires_at)}`;
  return el(
    "section.card.directive",
    { "aria-label": "Directive", "data-open": isOpen(directive) },
    el("p.eyebrow", `Directive ${directive.id} · ${directive.status} · ${lawName(directive.law)}`),
    el("h2", title),
    remark && el("p", remark),
    directive.warning && note("warning", directive.warning),
    values(directive.applied ?? directive),
    !names.isGps && isOpen(directive) && !directive.drift_ns_per_day2 && newTotal(status),
    directive.applied &&
      ["mcs", "operator"].includes(role) &&
      el("p.quiet", "If that was mistyped, ", el("a", { href: "#log" }, "amend it in the Log"), "."),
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
    it.law !== "recorded" &&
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
