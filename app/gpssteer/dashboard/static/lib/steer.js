// Display and input of a steer's step, drift and time, and the check for a slip (a likely mistake).

import { get } from "./api.js";
import { el, show } from "./dom.js";
import { field } from "./parts.js";
import { unreadable } from "./refusal.js";
import { effect, entry, iso, scientific, typedNumber } from "./words.js";

const NS_PER_DAY_IN_UNIT_RATE = 86_400e9;
const GIVE_A_NUMBER = "give a number, such as -1.25";

/** Format a stepper's total as a fractional frequency, with the seven digits that the stepper is sent. */
export const setting = (nsPerDay) => scientific(Number(nsPerDay.toFixed(6)) / NS_PER_DAY_IN_UNIT_RATE, 6);

export function values({ frequency_step_ns_per_day: step, drift_ns_per_day2: drift }) {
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

/** Return input fields for the step and the drift, with an echo of their values in words. */
export function typedValues(start) {
  const keys = ["frequency_step_ns_per_day", "drift_ns_per_day2"];
  const echo = el("div", { "aria-live": "polite" }, values(start));
  const oninput = () => show(echo, values(read()));
  const inputs = keys.map((name) =>
    el("input", { name, value: entry(start[name]), autocomplete: "off", oninput }),
  );
  // An unedited field keeps its original value at full precision.
  const read = () =>
    Object.fromEntries(
      inputs.map(({ value, defaultValue }, index) => [
        keys[index],
        value === defaultValue ? start[keys[index]] : typedNumber(value),
      ]),
    );
  const checked = () => {
    const unread = inputs.find((it) => Number.isNaN(read()[it.name]));
    if (unread) throw unreadable(unread, GIVE_A_NUMBER);
    return read();
  };
  const fields = el(
    "div.pair",
    field("Frequency step, ns/day", inputs[0]),
    field("Drift, ns/day²", inputs[1]),
  );
  return { echo, fields, checked };
}

/** Read an input's number, or undefined if it is blank. */
export function optionalNumber(input) {
  if (!input.value.trim()) return undefined;
  const value = typedNumber(input.value);
  if (Number.isNaN(value)) throw unreadable(input, GIVE_A_NUMBER);
  return value;
}

export const timeInput = (attributes) =>
  el("input", { placeholder: "YYYY-MM-DD hh:mm:ss", autocomplete: "off", ...attributes });

export const second = (time) => iso(time).slice(0, 19).replace("T", " ");

export function typedTime(input) {
  const parts = input.value.trim().match(/^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(?:Z|UTC)?$/i);
  if (!parts) throw unreadable(input, "write it like 2026-07-29 06:30:00");
  return `${parts[1]}T${parts[2]}Z`;
}

/** Read the ends of a range. A date is sent as it is, and the service takes that whole day. */
export function typedRange(first, last) {
  function end(input) {
    const text = input.value.trim();
    if (!/^\d{4}-\d\d-\d\d$/.test(text)) return typedTime(input);
    if (!new Date(text).toJSON()?.startsWith(text)) throw unreadable(input, "there is no such date");
    return text;
  }
  return { from: end(first), to: end(last) };
}

/** Ask the service why these values look like a mistake, for the `doubts` of a confirmation. */
export const slipsOf = async (values, directiveId) =>
  (await get("/v1/ledger/slips", { ...values, directive_id: directiveId })).slips.map((it) => it.message);
