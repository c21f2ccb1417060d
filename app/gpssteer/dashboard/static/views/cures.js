// The controls that cure alarms. An alarm links to each control that lists its code, or that its cure names.

import { el } from "../lib/dom.js";
import { linkTo } from "../lib/reveal.js";
import { labelOf, names, sentence } from "../lib/words.js";

const OF_QUARANTINE = ["report_quarantined", "reports_disagree", "sign_suspect", "unit_suspect", "source_stuck"];
const OF_DIRECTIVES = ["directive_expired", "directives_unanswered"];

// `to` takes what `cure` captured, and returns the link's text and the places to try, as in lib/reveal.js.
const CONTROLS = [
  {
    view: "now",
    codes: [...OF_DIRECTIVES, "offset_past_500_ns", "offset_past_1_us"],
    to: () => ["The directive", "Directive"],
  },
  { view: "now", codes: OF_DIRECTIVES, to: () => ["Earlier directives", "Directives of the last 7 days"] },
  {
    view: "log",
    cure: /ledger (?:amend|confirm|unvoid) (\d+)/,
    to: (id) => [`Entry ${id}`, `Amend entry ${id}`, `Unvoid entry ${id}`, `Entry ${id}`],
  },
  { view: "log", cure: /ledger amend-range/, to: () => ["Amend a range", "Amend a range", "Log"] },
  {
    view: "log",
    codes: ["step_accepted"],
    cure: /ledger record/,
    to: () => ["Record past steering", "Record past steering", "Log"],
  },
  {
    view: "history",
    codes: [...OF_QUARANTINE, "stale_reports", "a1_contradicted"],
    to: () => ["Quarantined reports", "Quarantined reports"],
  },
  {
    view: "history",
    codes: ["past_rewritten", "step_accepted", "sources_disagree", "leap_count_disputed"],
    cure: /gpssteer review/,
    to: () => ["Review a range", "Review a range", "Quarantined reports"],
  },
  {
    view: "history",
    cure: /(?:steps withdraw|withdraw step) (\d+)/,
    to: (id) => [`Step ${id}`, `Withdraw step ${id}`, `Step ${id}`],
  },
  { view: "history", cure: /withdraw it/, to: () => ["Known steps", "Known steps"] },
  { view: "history", cure: /steps add/, to: () => ["Announce a step", "Announce a step", "Known steps"] },
  {
    view: "compare",
    cure: /(?:gpssteer policy|set) (\w+)=|(?:out of|policy's) `(\w+)`/,
    to: (set, named) => [`Policy: ${labelOf(set ?? named)}`, set ?? named, "Policy"],
  },
  {
    view: "clocks",
    cure: /[Mm]ove the reference/,
    to: () => ["The reference", "Use the composite", "Weights"],
  },
  { view: "clocks", codes: ["clock_jump_ambiguous"], to: () => ["Choose the clock to exclude", "Weights"] },
  {
    view: "broadcast",
    codes: ["on_air_wrong", "upload_overdue", "broadcast_missed"],
    to: () => ["Record an upload", "Record an upload", "On air"],
  },
  { view: "broadcast", codes: ["cnav_unavailable"], to: () => ["The frames", "Frames"] },
  {
    view: "broadcast",
    codes: ["leap_table_disputed", "leap_count_disputed"],
    to: () => ["Leap seconds", "Leap seconds"],
  },
  {
    view: "import",
    codes: ["stale_reports", "source_silent", "clock_readings_stale"],
    cure: /leap-seconds\.list/,
    to: () => ["Import a file", "file"],
  },
];

const isOffered = (view) => names.isGps || view !== "broadcast";

/** Return the links to an alarm's controls. With no control, the link is to the view that shows its cause. */
export function cureLinks({ code, cure, view: home }, shownIn) {
  const controls = CONTROLS.filter((it) => isOffered(it.view) && (it.codes?.includes(code) || it.cure?.test(cure)));
  const links = controls
    .sort((one, other) => (other.view === home) - (one.view === home))
    .map((control) => {
      const [text, ...places] = control.to(...(control.cure?.exec(cure)?.slice(1) ?? []));
      return el("a", { href: linkTo(control.view, places) }, text);
    });
  if (links.length || [shownIn, "now"].includes(home) || !isOffered(home)) return links;
  return [el("a", { href: `#${home}` }, sentence(home))];
}
