// A refusal in the page's words. The service names fields and options as the API and the commands spell them.

import { labelOf, sentence } from "./words.js";

// Fields whose own name would mean little, for a form that has no input for them.
const LABELS = { applied_at: "Time of entry", at: "Time", epoch: "Time", effective: "Date" };
const WITH_UNIT = /_(ns|ns_per_day2?|days|sigmas)$/;
const OPTION = /the (\w+) option \(--[\w-]+\)([^;]*)/g;
// Quoted text is the user's own or a command, so it is never reworded.
const WORD = /"[^"]*"|“[^”]*”|(?<!\w)'[^']*'|`[^`]*`|(?<![\w/.=-])[a-z]\w*_\w+(?![\w/=]|\.\w)/g;
const PHRASES = [
  [/^Input should be a valid integer.*/, "give a whole number"],
  [/^Input should be a (valid|finite) number.*/, "give a number, such as 2.5"],
  [/^Input should be greater than or equal to/, "give a value of at least"],
  [/^Input should be less than or equal to/, "give a value of at most"],
  [/^Input should be greater than/, "give a value above"],
  [/^Input should be less than/, "give a value below"],
  [/^Input should be/, "give"],
  [/^(?:String|List|Tuple|Value) should have (.*?)(?: after validation.*)?$/, "give $1"],
  [/^not an RFC 3339 time.*/, "there is no such time; write it like 2026-07-29 06:30:00"],
  [/^the epoch (?=\d)/, "the time "],
  [/^not a /, "it is not a "],
  [/(?:add|change to) --scale|with no server, add the like of --scale/, "set the policy's scale to"],
  [/name it in the policy's scale or, /, ""],
  [/leave out --scale/, "use a service whose scale is GPS"],
  [/ \(--[\w-]+(, --[\w-]+)+\)/, ""],
  [/\bdrop (?=the (\w+ )?option)/g, "clear "],
];

const shownView = () => document.querySelector("main > :not([hidden])");
const labelOn = (input) => input?.closest("label")?.querySelector("span")?.textContent;

/** Find a field's input by its `name`, or else by a label that begins with the same words. */
function inputFor(name, form) {
  const inputs = [...(form?.querySelectorAll("input, select") ?? [])];
  const words = labelOf(name).split(",")[0];
  const begins = (label) => label?.startsWith(words) && !/\w/.test(label.charAt(words.length));
  return inputs.find((it) => it.name === name) ?? inputs.find((it) => !it.name && begins(labelOn(it)));
}

const nearest = (name, form) => inputFor(name, form) ?? inputFor(name, shownView());
const labelFor = (name, form) => labelOn(nearest(name, form)) ?? LABELS[name] ?? labelOf(name);

/** Replace each option by its label, and the values that follow it by the words in its list. */
function withOptions(text, form) {
  return text.replace(OPTION, (_, name, rest) => {
    const choices = [...(nearest(name, form)?.options ?? [])];
    const [values, others = ""] = rest.split(/(?=the \w+ option \()(.*)/s);
    const shown = values.replace(/[\w-]+/g, (word) => choices.find((it) => it.value === word)?.text ?? word);
    return `“${labelFor(name, form)}”${shown}${withOptions(others, form)}`;
  });
}

/** Return a message of the service with the labels of `form` in place of fields and options. */
export function inPageWords(message, form = shownView()) {
  const plain = PHRASES.reduce((text, [phrase, words]) => text.replace(phrase, words), message);
  return withOptions(plain, form).replace(WORD, (word) => {
    const name = word.replace(/^`(\w+)`$/, "$1");
    const isField = /^\w+$/.test(name) && (name in LABELS || WITH_UNIT.test(name) || nearest(name, form));
    return isField ? `“${labelFor(name, form)}”` : word;
  });
}

// In a path such as policy.backup_sources.1, the field is the last part that is not an index.
const nameIn = (path) => path.split(".").findLast((part) => !/^\d+$/.test(part));

function faultInWords({ field, message }, sent, form) {
  if (field === "body") return sentence(inPageWords(message, form));
  const item = /\.\d+$/.test(field) && field.split(".").reduce((value, part) => value?.[part], sent);
  const which = typeof item === "string" ? `, “${item}”` : "";
  return `${labelFor(nameIn(field), form)}${which}: ${inPageWords(message, form)}`;
}

/** Return an error as whole sentences, and mark the inputs at fault in `form`. */
export function refusal(error, form = shownView()) {
  const { message, field, faults = [], sent } = error;
  clearMarks(form);
  for (const path of faults.length ? faults.map((it) => it.field) : field ? [field] : []) {
    const input = inputFor(nameIn(path), form);
    input?.setAttribute("aria-invalid", "true");
    input?.closest("details")?.setAttribute("open", "");
    input?.addEventListener("input", () => input.removeAttribute("aria-invalid"), { once: true });
  }
  const prefixed = field && message.startsWith(`${field}: `) && { field, message: message.slice(field.length + 2) };
  const found = faults.length ? faults : [prefixed || { field: "body", message }];
  return found.map((fault) => faultInWords(fault, sent, form).replace(/(?<![.?])$/, ".")).join(" ");
}

export function clearMarks(form) {
  for (const input of form?.querySelectorAll("[aria-invalid]") ?? []) input.removeAttribute("aria-invalid");
}

/** Return the error for an input that the page itself cannot read. */
export function unreadable(input, message) {
  const field = input.name || labelOn(input).split(",")[0];
  return Object.assign(new Error(`${field}: ${message}`), { field });
}
