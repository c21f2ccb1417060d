// The Bulletin view shows the smoothed offset for any range of days, and offers it as files.

import { get, newestOnly } from "../lib/api.js";
import { axis, band, chart, column, line, stroke, timeAxis } from "../lib/chart.js";
import { el, show } from "../lib/dom.js";
import { download } from "../lib/download.js";
import { badge, button, card, facts, field, guarded, heading, note, table } from "../lib/parts.js";
import { count, day, minute, names, signed, size } from "../lib/words.js";

const FILES = { "Printable page": "html", CSV: "csv", TEMPO2: "tempo2", JSON: "json" };
const SUFFIXES = { tempo2: "clk" };
const EVENTS = { Step: "steps", Outage: "outages", Amendment: "amendments" };
const DATE_FIELD = { pattern: "\\d{4}-\\d\\d-\\d\\d", title: "YYYY-MM-DD", autocomplete: "off" };
const MOST_DAYS_LISTED = 400;

/** Each function takes the present year and month (January is 0), and returns a range of dates. */
const RANGES = {
  "Latest 30 days": () => ({}),
  "Last month": (year, month) => between([year, month - 1, 1], [year, month, 0]),
  "This year": (year) => ({ from: `${year}-01-01` }),
  "Last year": (year) => between([year - 1, 0, 1], [year, 0, 0]),
};
const between = (first, last) => ({ from: day(Date.UTC(...first)), to: day(Date.UTC(...last)) });

const numeric = (title, cell) => [title, cell, "number"];
const SPREAD = [
  numeric("RMS, ns", (it) => size(it.rms_ns, 2)),
  numeric("95%, ns", (it) => size(it.p95_ns, 2)),
  numeric("Peak, ns", (it) => size(it.peak_ns, 2)),
  ["Days", (it) => size(it.span_days, Number.isInteger(it.span_days) ? 0 : 1), "number"],
];
const byName = (it) => it.name;

const verdict = (met) =>
  met === null ? badge("neutral", "No data") : met ? badge("good", "Met") : badge("critical", "Not met");

function offsetFigure({ days }) {
  const points = days.map((it) => ({ ...it, at: it.date }));
  const settled = points.filter((it) => !it.provisional);
  const open = settled.length < points.length ? points.slice(Math.max(settled.length - 1, 0)) : [];
  const more = points.length <= 7 ? { mode: "lines+markers" } : {};
  const curve = (name, part, index) =>
    line(name, column(part, "at"), column(part, "offset_ns"), stroke(index), more);
  return {
    data: [band("± 2σ", points), curve("Settled", settled, 0), curve("May still change", open, 1)],
    layout: { xaxis: timeAxis(), yaxis: axis(`${names.offset}, ns (+ is ahead)`), hovermode: "x unified" },
  };
}

function figures({ offset, broadcast, measured, targets, steering, stability }) {
  const spreads = [
    { name: "Offset", ...offset },
    broadcast && { name: "Broadcast error", ...broadcast },
    measured && { name: "The same, measured", ...measured },
  ];
  const targetColumns = [
    ["Target", (it) => it.description, "prose"],
    numeric("Value, ns", (it) => size(it.value_ns, 2)),
    numeric("Within, ns", (it) => it.limit_ns.toLocaleString("en-US")),
    ["Result", (it) => verdict(it.met)],
  ];
  const deviationColumns = [
    numeric("τ, days", (it) => size(it.tau_s / 86_400, 0)),
    numeric("Allan deviation", (it) => it.allan_deviation.toExponential(2).replace("-", "−")),
    numeric("Time deviation, ns", (it) => size(it.time_deviation_ns, 2)),
  ];
  return [
    card(
      "Accuracy",
      table("Accuracy", [["Of", byName, "name"], ...SPREAD], spreads.filter(Boolean), byName),
      el("h2", "Steering used"),
      facts([
        ["In all", `${size(steering.total_ns_per_day, 2)} ns/day`, `Entries: ${size(steering.entries, 0)}`],
        ["Net", `${signed(steering.net_ns_per_day, 2)} ns/day`, `+ speeds ${names.time} up`],
        [
          "Most in 24 hours",
          `${size(steering.peak_use_ns_per_day, 2)} ns/day`,
          `The limit is ${size(steering.limit_ns_per_day, 2)}`,
        ],
      ]),
    ),
    card("Targets", table("Targets", targetColumns, targets, byName)),
    card(
      "Stability of the daily values",
      stability.length
        ? table("Stability", deviationColumns, stability, (it) => it.tau_s)
        : el("p.quiet", "The period is too short for a deviation."),
    ),
  ];
}

function events(bulletin) {
  const found = Object.entries(EVENTS)
    .flatMap(([kind, name]) => bulletin[name].map((it, index) => ({ ...it, kind, id: kind + index })))
    .sort((one, other) => new Date(one.at) - new Date(other.at));
  const columns = [
    ["Time", (it) => minute(it.at)],
    ["Kind", (it) => it.kind],
    ["What", (it) => it.description, "prose"],
  ];
  const title = "Steps, outages and amendments";
  return card(title, found.length ? table(title, columns, found) : el("p.quiet", "There were none."));
}

function satellites(bulletin) {
  const title = "Broadcast error by satellite";
  const goalNs = bulletin.targets.find((it) => it.name === "goal")?.limit_ns;
  const columns = [["Satellite", byName, "name"], ...SPREAD, ["Goal", (it) => verdict(it.p95_ns <= goalNs)]];
  const worstFirst = [...bulletin.satellites].sort((one, other) => other.p95_ns - one.p95_ns);
  return worstFirst.length > 0 && card(`${title}, worst first`, table(title, columns, worstFirst, byName));
}

function dailyValues({ days }) {
  const columns = [
    ["Date", (it) => [it.date, it.provisional && el("span.quiet", " *")]],
    ["MJD", (it) => it.mjd, "number extra"],
    numeric("Offset, ns", (it) => signed(it.offset_ns, 2)),
    numeric("σ, ns", (it) => size(it.sigma_ns, 2)),
  ];
  const listed = days.slice(-MOST_DAYS_LISTED).reverse();
  const cut = listed.length < days.length && ` These are the last ${listed.length}; the files have them all.`;
  return (
    days.length > 0 &&
    card(
      "Daily values, newest first",
      el("p.quiet", `${count(days.length, "day")}, at 0 h UTC. Any with a * may still change.`, cut),
      table("Daily values", columns, listed, (it) => it.mjd),
    )
  );
}

export function create() {
  let asked = { name: "Latest 30 days" };
  let now, shown;
  const newest = newestOnly();
  const [first, last] = [0, 1].map(() => el("input", DATE_FIELD));
  const placeholder = names.isGps ? "30" : "None";
  const goal = el("input", { inputmode: "decimal", autocomplete: "off", placeholder });
  const ranges = el("div.ranges", { role: "group", "aria-label": "Range" });
  const [title, notes, cards] = [el("h2"), el("div"), el("div.columns")];
  const plot = chart("The smoothed offset of each day, with its uncertainty");

  const go = (next) =>
    guarded(async () => {
      const before = asked;
      asked = { ...next, goal_ns: goal.value.trim() };
      await draw(true).catch((error) => {
        asked = before; // otherwise every refresh would fail in the same way
        throw error;
      });
    })();
  const onsubmit = (event) => {
    event.preventDefault();
    go({ from: first.value, to: last.value });
  };

  const save = (format) => () => {
    const { from, to, exercise } = shown;
    const name = `${exercise ? "exercise-" : ""}bulletin-${from}-to-${to}.${SUFFIXES[format] ?? format}`;
    return download(name, "/v1/bulletin", { from, to, goal_ns: asked.goal_ns, format });
  };

  async function draw(isNewRange) {
    const bulletin = await newest(get("/v1/bulletin", { ...asked, name: null }));
    if (!bulletin) return;
    // Dates that the operator has typed stay until the range itself is changed.
    if (isNewRange || !shown || first.value === shown.from) first.value = bulletin.from;
    if (isNewRange || !shown || last.value === shown.to) last.value = bulletin.to;
    shown = bulletin;
    const choose = (name) => () => go({ name, ...RANGES[name](now.getUTCFullYear(), now.getUTCMonth()) });
    show(
      ranges,
      Object.keys(RANGES).map((name) =>
        button(name, choose(name), { kind: "small", "aria-pressed": String(name === asked.name) }),
      ),
    );
    show(title, `${names.offset}, `, el("span.tight", `${bulletin.from} to ${bulletin.to}`));
    show(notes, note("neutral", bulletin.notes.join(" ")));
    show(cards, figures(bulletin), events(bulletin), satellites(bulletin), dailyValues(bulletin));
    [results.hidden, plot.node.hidden] = [false, !bulletin.days.length];
    if (bulletin.days.length) await plot.draw(() => offsetFigure(bulletin));
  }

  const files = Object.entries(FILES).map(([label, format]) =>
    button(label, guarded(save(format)), { kind: "small" }),
  );
  const results = el(
    "div.stack",
    { hidden: true },
    el(
      "section.card",
      el("div.spread", title, el("div.ranges", { role: "group", "aria-label": "Download" }, files)),
      plot.node,
      notes,
    ),
    cards,
  );
  const choice = el(
    "section.card",
    el(
      "div.spread.period",
      el(
        "form.row.dates",
        { onsubmit },
        field("From", first),
        field("To", last),
        field("Goal at 95%, ns", goal),
        el("button", { type: "submit" }, "Show"),
      ),
      ranges,
    ),
  );
  const lead = `Each day's ${names.offset} after the fact, and how the period compares with its targets.`;
  return {
    node: el("div.stack.bulletin", heading("Bulletin", lead), choice, results),
    load(status) {
      now = new Date(status.now);
      return draw(false);
    },
  };
}
