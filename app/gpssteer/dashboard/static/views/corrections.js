// The dialogs with which the Log view corrects the ledger.

import { get, items, send } from "../lib/api.js";
import { confirm, requireUnchanged } from "../lib/confirm.js";
import { el, show } from "../lib/dom.js";
import { field } from "../lib/parts.js";
import {
  optionalNumber,
  second,
  slipsOf,
  timeInput,
  typedRange,
  typedTime,
  typedValues,
  values,
} from "../lib/steer.js";
import { entry, minute, names } from "../lib/words.js";

const FOLLOWS = "The estimate, the limit and the next directive follow at once.";
const RANGE_ACTIONS = {
  reverse: "Reverse them: the opposite was entered",
  void: "Void them: nothing was entered",
  restore: "Restore them: undo an earlier reverse or void",
};

export const inFigures = (it) =>
  `step ${entry(it.frequency_step_ns_per_day)} ns/day, drift ${entry(it.drift_ns_per_day2)} ns/day²`;

const VALUES = ["applied_at", "frequency_step_ns_per_day", "drift_ns_per_day2", "void"];
const picked = (entry, fields = VALUES) => fields.map((name) => entry[name]);

/** Amend an entry, unless someone else has amended one of these fields since it was shown. */
async function change(stored, body, fields) {
  const path = `/v1/ledger/${stored.id}`;
  requireUnchanged(picked(stored, fields), picked(await get(path), fields), `Entry ${stored.id}`);
  await send("POST", `${path}/amend`, body);
}

export function amend(stored) {
  const { echo, fields, checked } = typedValues(stored);
  const time = timeInput({ name: "applied_at", value: second(stored.applied_at), required: true });
  // Only edited values are sent, so the others keep their precision and any amendment by someone else.
  const typed = () => ({
    ...Object.fromEntries(Object.entries(checked()).filter(([name, value]) => value !== stored[name])),
    ...(time.value !== time.defaultValue && { applied_at: typedTime(time) }),
  });
  confirm({
    title: `Amend entry ${stored.id}`,
    body: [
      el("p", `It holds ${inFigures(stored)}, which stay on record. Give what was really entered:`),
      fields,
      field("Time of entry, UTC", time),
      echo,
    ],
    needsReason: true,
    verb: "Amend the entry",
    async doubts() {
      if (!Object.keys(typed()).length) throw new Error("Change a value or the time first.");
      return slipsOf(typed(), stored.directive_id);
    },
    async act(reason) {
      await change(stored, { ...typed(), reason }, Object.keys(typed()));
      return `Entry ${stored.id} is amended.`;
    },
  });
}

function confirmChange(stored, { title, says, body, done }) {
  confirm({
    title: `${title} entry ${stored.id}`,
    body: [el("p", `This says that at ${minute(stored.applied_at)}, ${names.driver} ${says}:`), values(stored)],
    needsReason: true,
    verb: `${title} the entry`,
    async act(reason) {
      await change(stored, { ...body, reason });
      return `Entry ${stored.id} ${done}.`;
    },
  });
}

export const voidEntry = (stored) =>
  confirmChange(stored, { title: "Void", says: "did not enter", body: { void: true }, done: "is void" });

export const unvoid = (stored) =>
  confirmChange(stored, { title: "Unvoid", says: "did enter", body: { void: false }, done: "counts again" });

export const confirmEntry = (stored) =>
  confirmChange(stored, { title: "Confirm", says: "truly entered", body: { confirm: true }, done: "is confirmed" });

export function record() {
  const { echo, fields, checked } = typedValues({ frequency_step_ns_per_day: 0, drift_ns_per_day2: 0 });
  const time = timeInput({ name: "applied_at", required: true });
  const typed = () => ({ ...checked(), applied_at: typedTime(time) });
  confirm({
    title: "Record past steering",
    body: [
      el("p", `For steering that was entered with no directive. ${FOLLOWS}`),
      field("Time of entry, UTC", time),
      fields,
      echo,
    ],
    needsReason: true,
    verb: "Record the entry",
    doubts: () => slipsOf(typed()),
    act: async (reason) =>
      `Entry ${(await send("POST", "/v1/ledger", { ...typed(), reason })).id} is in the ledger.`,
  });
}

/** Open the dialog that amends a range of entries, filled in from an alarm's cure if one names a range. */
export function amendRange(alarms) {
  const cures = alarms.map((alarm) => alarm.cure).join(" ");
  const [, advised, from, to] = cures.match(/amend-range (\w+) --from (\S+) --to (\S+)/) ?? [];
  const found = el("p.quiet", { "aria-live": "polite" });
  const [first, last] = [from, to].map((time) =>
    timeInput({ value: time?.replace("T", " ").replace("Z", ""), required: true, onchange: preview }),
  );
  const action = el(
    "select",
    { required: true },
    el("option", { value: "" }, "Choose"),
    Object.entries(RANGE_ACTIONS).map(([value, text]) =>
      el("option", { value, selected: value === advised }, text),
    ),
  );
  const range = () => typedRange(first, last);

  const entries = async () =>
    (await items("/v1/ledger", { ...range(), include_void: true })).map((it) => picked(it));
  let shown;

  function preview() {
    shown = entries().catch(() => null); // a time is incomplete, and submitting the form will report that
    shown.then((stored) => show(found, stored && `Entries in this range: ${stored.length}.`));
  }

  preview();
  confirm({
    title: "Amend a range of entries",
    body: [
      el("p", `For a fault that lasted some days. ${FOLLOWS}`),
      el("div.pair", field("From, UTC", first), field("To, UTC", last)),
      found,
      field("What to do", action),
    ],
    needsReason: true,
    verb: "Amend the entries",
    async act(reason) {
      const present = await entries();
      requireUnchanged((await shown) ?? present, present, "The entries in this range");
      const done = await send("POST", "/v1/ledger/amendments", { ...range(), action: action.value, reason });
      return `Entries changed: ${done.items.length}. Left as they were: ${done.unchanged}.`;
    },
  });
}

export function giveOpening(clock) {
  const [bias, rate] = [0, 1].map(() => el("input", { autocomplete: "off" }));
  const time = timeInput({ name: "epoch" });
  confirm({
    title: "Give the opening bias and rate",
    body: [
      el(
        "p",
        `${names.time} − ${clock} on taking over. It steers nothing, and a blank value stays as it is.`,
      ),
      el("div.pair", field("Bias, ns", bias), field("Rate, ns/day", rate)),
      field("When they held, UTC", time, "Blank means now."),
    ],
    needsReason: true,
    verb: "Adopt these values",
    async act(reason) {
      const epoch = time.value.trim() ? typedTime(time) : null;
      const body = { bias_ns: optionalNumber(bias), rate_ns_per_day: optionalNumber(rate), epoch, reason };
      await send("POST", "/v1/ledger/openings", body);
      return "The opening values are adopted.";
    },
  });
}
