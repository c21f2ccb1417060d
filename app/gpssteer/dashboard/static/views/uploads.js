// The dialog that records an upload. A new set may be issued while the last is being uploaded, so the page
// remembers which set's frames the user took.

import { items, send } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { el, show } from "../lib/dom.js";
import { field, note } from "../lib/parts.js";
import { timeInput, typedTime } from "../lib/steer.js";
import { count, daysAfter, minute, sentence } from "../lib/words.js";

const TAKEN = "gpssteer.takenSet";
const DAYS_OFFERED = 3; // by default, an older set is overdue

const taken = () => JSON.parse(sessionStorage.getItem(TAKEN));
const take = ({ id, issued_at: issuedAt }, how) => sessionStorage.setItem(TAKEN, JSON.stringify({ id, issuedAt, how }));
const oldestOffered = (newest) => daysAfter(newest.issued_at, -DAYS_OFFERED);

export const rememberCopied = (set) => take(set, "copied");

/** Remember the first set that is shown, until an upload is recorded or that set is too old to offer. */
export function rememberShown(set) {
  if (!taken() || new Date(taken().issuedAt) < new Date(oldestOffered(set))) take(set, "were first shown");
}

// The service reads g5 as G05.
const canonical = (name) => name.replace(/^g0?(\d)$/i, "G0$1").toUpperCase();

function neverSeen(names, satellites) {
  const known = new Set(satellites.map((it) => it.name));
  return [...new Set(names.map(canonical))]
    .filter((name) => known.size && /^G\d\d$/.test(name) && !known.has(name))
    .map((name) => `${name} has never been seen before: no upload or frame of it is on record.`);
}

function label(set, isNewest) {
  const remarks = [isNewest && "the newest", set.delta_t_ls !== set.delta_t_lsf && "with a leap"];
  return [`${set.id}, issued ${minute(set.issued_at)}`, ...remarks.filter(Boolean)].join(", ");
}

/** Open the dialog. `broadcast` is the status's summary of the newest set, and `due` names satellites to offer. */
export async function recordUpload(broadcast, satellites, due) {
  const sets = (await items("/v1/nav/uploads", { from: oldestOffered(broadcast) })).reverse();
  const choice = el("select", sets.map((it, index) => el("option", { value: it.id }, label(it, index === 0))));
  const [remembered, remark] = [taken(), el("div", { role: "status" })];
  if (sets.some((it) => it.id === remembered?.id)) choice.value = remembered.id;
  choice.onchange = () => {
    const id = Number(choice.value);
    const why = id === remembered?.id ? `You ${remembered.how} the frames of parameter set ${id}. ` : "";
    show(remark, id !== sets[0].id && note("warning", `${why}Parameter set ${sets[0].id} is newer.`));
  };
  choice.onchange();
  const typed = el("input", { required: true, autocomplete: "off", value: due.join(" ") });
  const names = () => typed.value.split(/[\s,;]+/).filter(Boolean);
  const time = timeInput({ name: "at" });
  confirm({
    title: "Record an upload",
    body: [
      field("Satellites", typed, "Those that took the upload, such as G05 G07."),
      field("Parameter set", choice),
      remark,
      field("When, in UTC", time, "Leave it empty if it was just now."),
    ],
    verb: "Record the upload",
    doubts: () => neverSeen(names(), satellites),
    async act() {
      const at = time.value.trim() ? typedTime(time) : undefined;
      const reply = await send("POST", `/v1/nav/uploads/${choice.value}/ack`, { satellites: names(), at });
      sessionStorage.removeItem(TAKEN);
      const number = count(reply.satellites.length + reply.unchanged.length, "satellite");
      return [`Parameter set ${reply.upload_id} is on record for ${number}.`, ...reply.warnings.map(sentence)].join(" ");
    },
  });
}
