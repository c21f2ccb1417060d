// An active alarm and its actions. Its links lead to the controls that cure it.

import { send } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { el } from "../lib/dom.js";
import { button, note, table, toast } from "../lib/parts.js";
import { refusal } from "../lib/refusal.js";
import { count, minute, sentence } from "../lib/words.js";
import { cureLinks } from "./cures.js";

/** Show the parts of an alarm's cure that are between backticks as code. */
const withCode = (text) => text.split("`").map((part, index) => (index % 2 ? el("code", part) : part));

const CHANGES = { raised: "raised", critical: "made critical", eased: "made a warning" };

function eventLine({ at, kind, message, extended_to: extendedTo, acknowledged_by: by, note: text }) {
  const what = by ? [`note from ${by}`] : [CHANGES[kind], extendedTo && `extended to ${extendedTo}`];
  return el("li", `${[minute(at), ...what].filter(Boolean).join(", ")}: ${text ?? message}`);
}

/** Show the note that covers the alarm as it is now, or say that the last one does not. */
function lastNote({ note: text, acknowledged_by: by, acknowledged_at: at, events }) {
  if (text) return el("p", el("strong", `Note from ${by}: `), text, el("span.quiet", ` (${minute(at)})`));
  const earlier = events.findLast((it) => it.note);
  return earlier && el("p", el("strong", "Not acknowledged: "), `it has become worse since the note of ${minute(earlier.at)}.`);
}

function acknowledge({ id, code, message, events }) {
  confirm({
    title: `Acknowledge ${code}`,
    body: [el("p", message), el("p.quiet", "The next shift will see your reason. The alarm stays in sight.")],
    needsReason: true,
    verb: "Leave the note",
    async act(reason) {
      await send("POST", `/v1/alarms/${id}/ack`, { reason, last_event_id: events.at(-1)?.id });
      return `Alarm ${id} is acknowledged.`;
    },
  });
}

const FACTS = {
  ledger: "Ledger entries",
  uploads: "UTC parameter sets",
  steps: "Known steps",
  satellite_uploads: "Uploads to satellites",
};
const CORRECTED = [
  ["Written at the false time", (it) => FACTS[it.kind] ?? sentence(it.kind.replace("_", " "))],
  ["Count", (it) => it.count],
  ["Will be", (it) => it.action],
];

/** Show a dry run first. Both requests give this browser's time, which a replica with another refuses. */
async function confirmTime({ message }) {
  const request = (body) => send("POST", "/v1/time/confirm", { now: new Date().toISOString(), ...body });
  const tried = await request({ reason: "A dry run", dry_run: true }).catch((error) => {
    toast(refusal(error), "critical");
  });
  if (!tried) return;
  const { now, was, corrected, warnings, written_then: written } = tried;
  const actions = [...new Set(written.map((it) => it.action))].join(", ");
  confirm({
    title: "Confirm the host's clock",
    body: [
      el("p", message),
      el("p", `The service's time will ${now === was ? "stay at" : `go from ${minute(was)} to`} ${minute(now)}.`),
      corrected.length > 0 && table("Corrections", CORRECTED, corrected, (it) => it.kind + it.action),
      written.length > 0 && el("p", `Afterwards, check the dates in ${count(written.length, "write")}: ${actions}.`),
      ...warnings.map((text) => note("warning", text)),
    ],
    needsReason: true,
    verb: "The host's clock is right",
    act: async (reason) => `The service's time is ${minute((await request({ reason })).now)}.`,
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
  const { id, code, severity, since } = alarm;
  const links = cureLinks(alarm, shownIn);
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
    el("p", el("strong", "What to do: "), withCode(alarm.cure)),
    links.length > 0 && el("p.row", el("strong", "Go to:"), links),
    lastNote(alarm),
    alarm.events.length > 1 && el("details", el("summary", "Recent events"), el("ul", alarm.events.map(eventLine))),
    el(
      "div.spread",
      el("small", code, since && `, since ${minute(since)}`, alarm.holds_steering && ". It holds the steering."),
      el("div.row", actions),
    ),
  );
}
