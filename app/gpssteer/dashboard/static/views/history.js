// The History view plots and downloads the reports, and holds the panels for reviews and known steps.

import { get, items, newestOnly } from "../lib/api.js";
import { chart, loadPlotly } from "../lib/chart.js";
import { el, show } from "../lib/dom.js";
import { download } from "../lib/download.js";
import { button, empty, field, guarded, heading } from "../lib/parts.js";
import { GPS_EPOCH, count, day, daysAfter, daysBetween, names } from "../lib/words.js";
import { CAN_DRAG, historyFigure } from "./history-figure.js";
import { reviewPanel } from "./review.js";
import { backupsCard } from "./sources.js";
import { stepsPanel } from "./steps.js";

const RANGES = {
  All: null,
  "10 years": 3653,
  "1 year": 365,
  "90 days": 90,
  "30 days": 30,
  "7 days": 7,
  "1 day": 1,
};
const POINTS = 1000;
// Not type="date", which shows the day and the month in the order of the browser's language.
const DATE_FIELD = {
  pattern: "\\d{4}-\\d\\d-\\d\\d",
  title: "YYYY-MM-DD",
  required: true,
  autocomplete: "off",
};

const dayInGpsTime = (time) => day(time < GPS_EPOCH ? GPS_EPOCH : time);
// Every range is of whole UTC days, so the chart, the dates below it and a download always agree.
const wholeDays = (from, to) => ({ from: dayInGpsTime(from), to: dayInGpsTime(to) });

export function create(role) {
  // A range with no `from` is the named range that ends now, and it moves with the present time.
  let range = { name: "All" };
  let chosenSource = "";
  let now, shown, sources, toleranceNs;
  const newest = newestOnly();
  const [ranges, summary] = [el("div.ranges", { role: "group", "aria-label": "Range" }), el("p.quiet")];
  const [review, steps, backups] = [reviewPanel(role), stepsPanel(role), el("div", { hidden: true })];
  const go = (next, nextSource = chosenSource) =>
    guarded(async () => {
      const before = [range, chosenSource];
      [range, chosenSource] = [next, nextSource];
      await draw().catch((error) => {
        [range, chosenSource] = before; // otherwise every refresh would fail in the same way
        throw error;
      });
    })();
  const plot = chart("Reports, the smoothed offset and the steering, over time", {
    kind: "tall",
    onZoom: (from, to) => go(wholeDays(from, to)),
    onReset: () => go({ name: "All" }),
  });

  const [first, last] = [0, 1].map(() => el("input", DATE_FIELD));
  const source = el("select", { onchange: () => go(range, source.value) });
  const atTheTime = el("input", { type: "checkbox", onchange: () => go(range) });
  const onsubmit = (event) => {
    event.preventDefault();
    const [from, to] = [first.value, last.value].sort();
    go(from === shown.from && to === shown.to ? range : { from, to });
  };
  const shift = (direction) => () => {
    const width = daysBetween(shown.from, shown.to) + 1;
    const days = Math.max(
      Math.min(direction * width, daysBetween(shown.to, day(now))),
      daysBetween(shown.from, GPS_EPOCH),
    );
    go(wholeDays(daysAfter(shown.from, days), daysAfter(shown.to, days)));
  };

  function asked() {
    if (range.from) return range;
    return RANGES[range.name] ? { from: dayInGpsTime(daysAfter(now, -RANGES[range.name])) } : {};
  }

  const saveCsv = () =>
    download(`reports-${shown.from}-to-${shown.to}.csv`, "/v1/reports", {
      format: "csv",
      source: shown.source,
      from: shown.from,
      to: shown.to,
    });

  const record = el(
    "section.card",
    el(
      "div.spread",
      ranges,
      el(
        "div.ranges",
        button("‹ Earlier", shift(-1), { kind: "small" }),
        button("Later ›", shift(1), { kind: "small" }),
        button("Download CSV", guarded(saveCsv), { kind: "small" }),
      ),
    ),
    plot.node,
    el("div.spread", summary, el("label.sure", atTheTime, "Show what was estimated at the time")),
    el(
      "form.row.dates",
      { onsubmit },
      field("From", first),
      field("To", last),
      el("button", { type: "submit" }, "Show"),
      field("Source", source),
    ),
  );
  const nothing = empty(
    "There is no history yet",
    el(
      "p",
      el("a", { href: "#import" }, "Import a record"),
      ` of ${names.offset}, or have ${names.reporter} post a first report.`,
    ),
  );
  record.hidden = nothing.hidden = true;

  async function draw() {
    const query = { ...asked(), points: POINTS, source: chosenSource };
    const history = await newest(get("/v1/history", query));
    if (!history) return;
    review.node.hidden = record.hidden = !sources.length;
    nothing.hidden = !record.hidden;
    if (record.hidden) return;

    const before = shown;
    shown = { from: day(history.from), to: day(history.to), source: history.source, range };
    const listed = sources.some((it) => it.source === history.source) ? sources : [history, ...sources];
    show(
      source,
      listed.map((it) => el("option", { value: it.source }, `${it.source}: ${it.quantity}`)),
    );
    source.value = history.source;
    // Dates that the operator has typed stay until the range itself is changed.
    for (const [input, end] of [
      [first, "from"],
      [last, "to"],
    ]) {
      if (!before || before.range !== range || input.value === before[end]) input.value = shown[end];
    }
    show(
      ranges,
      Object.keys(RANGES).map((name) =>
        button(name, () => go({ name }), { kind: "small", "aria-pressed": String(name === range.name) }),
      ),
    );
    show(
      summary,
      `${count(history.report_count, "report")} from “${history.source}”`,
      history.thinned && ", thinned for drawing with the peaks kept",
      CAN_DRAG ? ". Drag across the chart to zoom in." : ".",
    );
    await plot.draw(() => historyFigure(history, toleranceNs, atTheTime.checked));
  }

  async function load(status) {
    [now, toleranceNs] = [status.now, status.tolerance_ns];
    backups.hidden = !status.backups.length;
    show(backups, backupsCard(status));
    const plotly = status.last_report_epoch && loadPlotly();
    sources = await items("/v1/sources");
    // Until the steering source has a report, begin with one that has.
    if (!shown && !sources.some((it) => it.source === status.source)) chosenSource = sources[0]?.source ?? "";
    await Promise.all([draw(), review.load(status), steps.load(status), plotly]);
  }

  const lead = "What was reported, what is believed after the fact, and the steering that was entered.";
  const parts = [heading("History", lead), nothing, record, review.node, backups, steps.node];
  return { node: el("div.stack", parts), load };
}
