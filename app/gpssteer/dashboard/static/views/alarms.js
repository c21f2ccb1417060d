// An active alarm and its actions. The service names the view in which the cause can be corrected.

import { send } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { el } from "../lib/dom.js";
import { button, note } from "../lib/parts.js";
import { count, minute, sentence } from "../lib/words.js";

/** Show the parts of an alarm's cure that are between backticks as code. */
const withCode = (text) => text.split("`").map((part, index) => (index % 2 ? el("code", part) : part));

function acknowledge({ id, code, message }) {
  confirm({
    title: `Acknowledge ${code}`,
    body: [el("p", message), el("p.quiet", "The next shift will see your reason. The alarm stays in sight.")],
    needsReason: true,
    verb: "Leave the note",
    async act(reason) {
      await send("POST", `/v1/alarms/${id}/ack`, { reason });
      return `Alarm ${id} is acknowledged.`;
    },
  });
}

function confirmTime({ message }) {
  confirm({
    title: "Confirm the host's clock",
    body: [
      el("p", message),
      el("p", "The service's time will go to the host's, and whatever it issued at a later time is withdrawn."),
    ],
    needsReason: true,
    verb: "The host's clock is right",
    async act(reason) {
      const { now, written_then: written } = await send("POST", "/v1/time/confirm", { reason });
      const check = ` Check the dates of ${count(written.length, "write")} made at the false time: ${[
        ...new Set(written.map((it) => it.action)),
      ].join(", ")}.`;
      return `The service's time is ${minute(now)}.${written.length ? check : ""}`;
    },
  });
}

function confirmRestore({ message }) {
  confirm({
    title: "Confirm the restore",
    body: [el("p", message), el("p", "Confirm only when the ledger holds all that was entered since then.")],
    needsReason: true,
    verb: "The ledger is whole",
    async act(reason) {
      await send("POST", "/v1/restore/confirm", { reason });
      return "The restore is confirmed.";
    },
  });
}

// A cure that names one of these commands gets its button.
const CONFIRMATIONS = [
  ["gpssteer confirm time", "Confirm the host's clock", confirmTime],
  ["gpssteer confirm restore", "Confirm the restore", confirmRestore],
];

export function alarmNote(alarm, role, shownIn) {
  const { id, code, severity, view, since } = alarm;
  const offer = (label, act, name = label) =>
    button(label, () => act(alarm), { kind: "small", "aria-label": name, "data-key": `${label} ${id}` });
  const actions = [
    ...CONFIRMATIONS.filter(([command]) => role === "operator" && alarm.cure.includes(command)).map(
      ([, label, act]) => offer(label, act),
    ),
    id && ["operator", "mcs"].includes(role) && offer("Acknowledge alarm", acknowledge, `Acknowledge ${code}`),
  ];
  return note(
    severity,
    el("p", el("strong", `${sentence(severity)}: `), alarm.message),
    el(
      "p",
      el("strong", "What to do: "),
      withCode(alarm.cure),
      " ",
      ![shownIn, "now"].includes(view) && el("a", { href: `#${view}` }, `Open ${sentence(view)}`),
    ),
    alarm.note && el("p", el("strong", `Note from ${alarm.acknowledged_by}: `), alarm.note),
    el(
      "div.spread",
      el("small", code, since && `, since ${minute(since)}`, alarm.holds_steering && ". It holds the steering."),
      el("div.row", actions),
    ),
  );
}
