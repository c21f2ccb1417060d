// The Import view takes a file, shows a dry run, and stores the file when the user confirms.

import { newestOnly, send } from "../lib/api.js";
import { requireUnchanged } from "../lib/confirm.js";
import { el, show } from "../lib/dom.js";
import { button, empty, facts, field, heading, note, table } from "../lib/parts.js";
import { clearMarks, inPageWords, refusal } from "../lib/refusal.js";
import { count, day, minute, names, sentence, signed, size } from "../lib/words.js";
import { scaleQuestion } from "./scale-question.js";

const MOST_BYTES = 256 * 2 ** 20;
const MOST_REVISIONS_SHOWN = 200;
const optionsNow = () => ({
  sign: [
    "Sign of the values",
    names.isGps
      ? { "gps-utc": "GPS − UTC", "utc-gps": "UTC − GPS" }
      : { "scale-reference": `${names.scale} − reference`, "reference-scale": `Reference − ${names.scale}` },
  ],
  unit: ["Unit", { s: "s", ms: "ms", us: "µs", ns: "ns", ps: "ps" }],
  source: ["Source"],
  ...(names.isGps && { measurements: ["It holds", { true: "Measured errors of the broadcast" }] }),
  date_order: [
    "Dates",
    { dmy: "Day first", mdy: "Month first", ymd: "Year first", mjd: "MJD", serial: "Spreadsheet days" },
  ],
  decimal: ["Decimal mark", { point: "Point", comma: "Comma" }],
  column: ["Column of the offsets"],
  start: ["First bare reading, in UTC"],
  interval: ["Interval, such as 1s"],
  sheet: ["Sheet"],
  signal: ["CGGTTS signal"],
  laboratory: ["Laboratory"],
  format: ["Format"],
});
function formatsFor(role) {
  const reports = names.isGps
    ? "Reports (tables, spreadsheets, TEMPO2, CGGTTS, USNO tracks), RINEX navigation"
    : "Reports (Circular T, UTCr, the BIPM's web service, CGGTTS, TEMPO2, tables, counter logs)";
  return {
    operator: `${reports}, RINEX clock, SP3 or a leap list`,
    usno: reports,
    mcs: "Clock readings: RINEX clock or SP3",
  }[role];
}

const optionInput = (name, choices) =>
  choices
    ? el(
        "select",
        { name },
        Object.entries({ "": "As the file says", ...choices }).map(([value, label]) =>
          el("option", { value }, label),
        ),
      )
    : el("input", { name, autocomplete: "off" });

function fileSummary(result) {
  const isFlipped = result.sign === "utc-gps";
  // The quantity is "A − B" as stored; a file of another laboratory's clock has other names than ours.
  const [stored, reference] = (result.quantity ?? "").split(" − ");
  return facts([
    ["Format", result.format, result.signal && `Signal ${result.signal}`],
    result.sign && [
      "The file holds",
      `${isFlipped ? `${reference} − ${stored}` : result.quantity}, in ${result.unit}`,
      isFlipped ? "The sign is turned round" : "The sign is kept",
    ],
    result.quantity && ["Stored as", result.quantity, result.sign && `In ns; positive: ${stored} is ahead`],
    result.first_epoch && ["Dates", day(result.first_epoch), `to ${day(result.last_epoch)}`],
    ...["first", "last", "largest"].map(
      (which) =>
        result[`${which}_ns`] != null && [`${sentence(which)} value`, `${signed(result[`${which}_ns`])} ns`],
    ),
    result.sources.length > 0 && ["Source", result.sources.join(", ")],
  ]);
}

const counts = (result) =>
  facts(
    ["added", "revised", "unchanged", "skipped", "quarantined"].map((name) => [
      sentence(name),
      size(result[name], 0),
    ]),
  );

// The first warning of an exercise's file has a note of its own.
const warnings = (result) =>
  result.warnings
    .slice(result.from_exercise ? 1 : 0)
    .map((warning) => note("warning", sentence(inPageWords(warning))));

function revisions(result) {
  const values = ({ a0_ns: offset, a1_ns_per_day: rate }) =>
    `${signed(offset, 2)} ns${rate === null ? "" : `, ${signed(rate, 2)} ns/day`}`;
  const rows = result.revisions.slice(0, MOST_REVISIONS_SHOWN);
  return (
    rows.length > 0 &&
    el(
      "details",
      el(
        "summary",
        `Old and new values of ${rows.length < result.revised ? "the first " : ""}${count(rows.length, "revision")}`,
      ),
      table(
        "Revisions",
        [
          ["Measured", (it) => minute(it.epoch), "tight"],
          ["Line", (it) => it.line, "number"],
          ["Old", (it) => values(it.old), "number"],
          ["New", (it) => values(it.new), "number"],
        ],
        rows,
        (it) => it.epoch,
      ),
    )
  );
}

export function create(role) {
  const title = heading("Import", "A dry run comes first: nothing is stored until you confirm.");
  const [taken, settings] = [formatsFor(role), optionsNow()];
  if (!taken) {
    const why = el(
      "p",
      `Sign in as an operator or as ${names.reporter} to import reports, ` +
        `or as ${names.driver} to import clock readings.`,
    );
    return { node: el("div.stack", title, empty("A viewer cannot import", why)) };
  }

  let file, isStoring;
  const newest = newestOnly();
  const outcome = el("div", { "aria-live": "polite" });
  const say = (...children) => show(outcome, el("section.card", el("h2", file.name), children));
  const inputs = Object.entries(settings).map(([name, [, choices]]) => optionInput(name, choices));
  // Changing an option discards the dry run, so that an outdated one cannot be confirmed.
  const oninput = () => {
    newest(null);
    if (file && !isStoring)
      say(el("p.quiet", "The options have changed."), el("div", button("Try again", dryRun)));
  };
  const onchange = ({ target }) => void (target.matches("select") && dryRun());
  const onkeydown = ({ key, target }) => void (key === "Enter" && target.matches("input") && dryRun());
  const options = el(
    "details.card",
    el("summary", "Options, for what a file leaves open"),
    el(
      "form.settings",
      { oninput, onchange, onkeydown },
      inputs.map((input) => field(settings[input.name][0], input)),
    ),
  );

  async function dryRun() {
    if (!file || isStoring) return;
    const query = Object.fromEntries(inputs.map((input) => [input.name, input.value.trim()]));
    say(el("p.quiet", "Reading it…"));
    const result = await newest(
      send("POST", "/v1/imports", file.bytes, { ...query, dry_run: true }).catch((error) => error),
    );
    if (!result) return;
    clearMarks(options);
    if (result instanceof Error)
      return say(note("critical", el("strong", "It cannot be imported. "), refusal(result, options)));
    const changesData = result.added + result.revised > 0;
    const insisting = result.from_exercise ? { from_exercise: true } : {};
    const confirmButton = button("Confirm the import", () => store({ ...query, ...insisting }, result), {
      kind: changesData && !result.from_exercise ? "primary" : "plain",
    });
    confirmButton.disabled = result.from_exercise;
    const sure = el("input", { type: "checkbox", onchange: () => (confirmButton.disabled = !sure.checked) });
    say(
      result.from_exercise &&
        note(
          "critical",
          el("p", el("strong", "This file was downloaded in an exercise, and this service is live.")),
          el("label.sure", sure, "Its values are real: store them, and steer on them"),
        ),
      el("p.eyebrow", "Dry run: nothing is stored yet"),
      fileSummary(result),
      counts(result),
      warnings(result),
      revisions(result),
      !changesData && note("neutral", "It adds and revises nothing."),
      el("div.row", confirmButton, button("Cancel", cancel)),
    );
  }

  async function store(query, shown) {
    isStoring = true;
    say(el("p.quiet", "Importing…"));
    try {
      const post = (more) => send("POST", "/v1/imports", file.bytes, { ...query, ...more });
      // Only a file of reports can overwrite what someone else has stored since the dry run.
      const present = shown.sources.length ? await post({ dry_run: true }) : shown;
      requireUnchanged(shown.revisions, present.revisions, "The reports that it revises");
      const result = await post();
      say(
        result.still_rejected
          ? note("warning", el("strong", `Still rejected: ${count(result.still_rejected, "report")}.`))
          : note(
              "good",
              el("strong", "Imported. "),
              "See ",
              el("a", { href: "#now" }, "Now"),
              " for its effect.",
            ),
        counts(result),
        result.still_rejected > 0 && warnings(result),
      );
      file = null;
      dispatchEvent(new Event("written"));
    } catch (error) {
      const again = "Importing the same file twice does no harm.";
      say(note("critical", refusal(error, options), " ", again), el("div", button("Try again", dryRun)));
    }
    isStoring = false;
    picker.focus();
  }

  function cancel() {
    file = null;
    show(outcome);
    picker.focus();
  }

  async function choose([chosen, ...others]) {
    if (!chosen || isStoring) return;
    newest(null);
    // The file is read once, so the import stores what the dry run saw, even if the file changes.
    const bytes =
      chosen.size <= MOST_BYTES && !others.length && (await chosen.arrayBuffer().catch(() => null));
    picker.value = "";
    options.querySelector("form").reset(); // one file's sign must never be taken for the next one's
    file = bytes && { name: chosen.name, bytes: new Blob([bytes]) };
    if (file) await dryRun();
    else show(outcome, note("critical", "Choose one file at a time, of at most 256 MiB, and not a folder."));
  }

  const picker = el("input", { type: "file", name: "file", onchange: () => choose([...picker.files]) });
  const drop = el(
    "label.drop",
    picker,
    el("strong", "Drop a file here, or choose one"),
    el("span.quiet", `${taken}; gzipped or not.`),
  );
  const question = scaleQuestion(role);
  const node = el("div.stack", title, question.node, drop, outcome, options);
  // A drop is accepted anywhere on the page. Otherwise the browser would leave the page to show the file.
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (node.hidden || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      drop.classList.toggle("over", type === "dragover");
      if (type === "drop") choose([...event.dataTransfer.files]);
    });
  }
  return { node, tick: question.tick };
}
