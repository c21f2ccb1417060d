// The Now view shows the offset, the active alarms, and the directive to enter with its reason.

import { get, items, newestOnly, send } from "../lib/api.js";
import { axis, band, chart, colour, column, dots, line, offsetTitle, stroke, timeAxis } from "../lib/chart.js";
import { el, show } from "../lib/dom.js";
import { empty, facts, mark } from "../lib/parts.js";
import { setting } from "../lib/steer.js";
import {
  count,
  day,
  daysAfter,
  daysBetween,
  entry,
  hourOf,
  minute,
  names,
  offsetInWords,
  side,
  signed,
  size,
  span,
  trend,
} from "../lib/words.js";
import { alarmNote } from "./alarms.js";
import { directiveCard, directiveTable, isBetweenSteers, isOpen } from "./directive.js";
import { standIns, toleranceInWords } from "./history-figure.js";
import { scaleQuestion } from "./scale-question.js";
import { backupsCard } from "./sources.js";

const DAYS_BACK = 21;
const DAYS_AHEAD = 14;
const DAYS_OF_DIRECTIVES = 7;

function verdict({ alarms, offset_ns: offset }) {
  const critical = alarms.filter((alarm) => alarm.severity === "critical").length;
  const [tone, text] = critical
    ? ["critical", `Act now: ${count(critical, "critical alarm")}`]
    : offset === null
      ? ["neutral", "Waiting for the first report"]
      : alarms.length
        ? ["warning", `${names.time} is within tolerance, with ${count(alarms.length, "warning")}`]
        : ["good", `${names.time} is well`];
  return el("h1.verdict", mark(tone), text);
}

function gauge(offset, toleranceNs) {
  const edge = toleranceInWords(toleranceNs);
  const share = Math.max(-1, Math.min(1, offset / toleranceNs));
  return el(
    "div.gauge",
    { "aria-hidden": "true" },
    el("div.track", el("span", { style: { left: `${50 + 50 * share}%` } })),
    el("div.spread", el("span", `${edge} behind`), el("span", names.reference), el("span", `${edge} ahead`)),
  );
}

function returnToTolerance({ days_to_tolerance: days, now }) {
  if (days === 0) return null;
  return days === null
    ? ["Within tolerance", "Not under this policy"]
    : ["Within tolerance", `In about ${count(days, "day")}`, `${day(daysAfter(now, days))}, if every steer is entered`];
}

function nextSteer({ next_steer_at: at, now }) {
  const days = daysBetween(now, at);
  return ["Next steer", days > 0 ? `In ${span(days)}` : "Due now", days !== 0 && minute(at)];
}

function offsetCard(status) {
  const { offset_ns: offset, rate_ns_per_day: rate, margin_ns: margin } = status;
  return el(
    "section.card.offset",
    { "aria-label": "Offset" },
    el("p.eyebrow", `Offset, ${names.offset}`, status.stale && " · predicted from stale reports"),
    el("p.figure", el("strong", signed(offset)), " ns ", el("span.quiet", `± ${size(status.sigma_ns)} (1σ)`)),
    el(
      "p.lead",
      `${names.scale} is ${side(offset)}, and ${trend(rate)} `,
      el("span.tight", `${size(rate, 2)} ± ${size(status.sigma_ns_per_day, 2)} ns/day.`),
    ),
    el(
      "p.quiet",
      `The offset is right to ${size(status.bound_ns, 0)} ns. ${status.bound_covers}`,
      status.doubts.length > 0 && ` In doubt: ${status.doubts.join("; ")}.`,
    ),
    gauge(offset, status.tolerance_ns),
    facts([
      [
        `Margin to ${toleranceInWords(status.tolerance_ns)}`,
        margin < 0 ? `${size(margin, 0)} ns over` : `${size(margin, 0)} ns`,
      ],
      [
        "Last report",
        status.report_age_days ? `${span(status.report_age_days)} old` : "Just now",
        minute(status.last_report_epoch) +
          (status.source_in_use === status.source ? "" : `, from ${status.source_in_use}`),
      ],
      [
        "Steering in 24 h",
        `${size(status.limit_used_ns_per_day, 2)} ns/day`,
        `of ${status.limit_ns_per_day} allowed`,
      ],
      returnToTolerance(status),
      !names.isGps && [
        "Stepper's total",
        setting(status.stepper_total_ns_per_day),
        `${entry(status.stepper_total_ns_per_day)} ns/day`,
      ],
      !names.isGps && nextSteer(status),
    ]),
  );
}

const firstSteps = ({ source }) =>
  empty(
    "There is nothing to steer by yet",
    el(
      "p",
      `One report of ${names.offset} is enough for a first directive. `,
      el("a", { href: "#import" }, "Import a file"),
      ", or post a report with a token of the role usno:",
    ),
    el(
      "pre.wrap",
      `curl ${new URL("v1/reports", location.href)} -H "Authorization: Bearer $TOKEN" \\\n` +
        `  -d '{"epoch": "YYYY-MM-DDT00:00:00Z", "a0_ns": 12.5}'`,
    ),
    el("p.quiet", `Only reports from the source “${source}” steer.`),
  );

function pathFigure(past, { at, runs: [daily], with_directive: steered, without_directive: alone }) {
  const path = (name, points, style) => line(name, column(points, "at"), column(points, "offset_ns"), style);
  const reports = past.reports.filter((report) => report.status === "accepted");
  const before = [...past.estimate.filter((point) => new Date(point.at) < new Date(at)), alone[0]];
  return {
    data: [
      band("± 2σ", [...before, ...(steered ?? alone)]),
      dots("Reports", column(reports, "epoch"), column(reports, "a0_ns"), {
        color: colour("quiet"),
        size: 5,
      }),
      standIns(past.stand_ins),
      path("Estimate", before, { color: colour("ink"), width: 1.5 }),
      steered && path("With the directive", steered, stroke(0, 3)),
      path(steered ? "Without it" : "With no more steering", alone, stroke(1)),
      path("With later steering", daily.path, stroke(2)),
    ].filter(Boolean),
    layout: {
      xaxis: timeAxis(),
      yaxis: axis(offsetTitle()),
      shapes: [
        {
          type: "line",
          x0: at,
          x1: at,
          yref: "paper",
          y0: 0,
          y1: 1,
          line: { color: colour("edge"), width: 1 },
          label: { text: " now", textposition: "end", textangle: 0, xanchor: "left", yanchor: "top" },
        },
      ],
    },
  };
}

function pathInWords({ with_directive: steered, without_directive: alone }) {
  const end = (points) => offsetInWords(points.at(-1).offset_ns);
  const outcome = steered ? `${end(steered)} with this directive, and ${end(alone)} without it` : end(alone);
  return `In ${DAYS_AHEAD} days, with no later steering: ${outcome}.`;
}

export function create(role) {
  const question = scaleQuestion(role);
  const [top, caption, recent] = [el("div.stack"), el("p.quiet"), el("div")];
  const path = chart("The offset: the last three weeks, and the predicted path", { kind: "low" });
  const lower = el(
    "div.stack",
    { hidden: true },
    el("section.card", el("div.spread", el("h2", "Predicted path"), caption), path.node),
    el("details.card", el("summary", `Directives of the last ${DAYS_OF_DIRECTIVES} days`), recent),
  );
  const newest = newestOnly();

  function tick(status) {
    question.tick(status);
    const hasEstimate = status.offset_ns !== null;
    lower.hidden = !hasEstimate;
    show(
      top,
      verdict(status),
      status.alarms.map((alarm) => alarmNote(alarm, role, "now")),
      el(
        "div.columns",
        hasEstimate ? offsetCard(status) : firstSteps(status),
        status.directive && directiveCard(status, role),
      ),
      backupsCard(status),
    );
  }

  async function load(status) {
    if (status.offset_ns === null) return;
    const replies = await newest(
      Promise.all([
        get("/v1/history", { from: hourOf(daysAfter(status.now, -DAYS_BACK)), points: 200 }),
        send("POST", "/v1/forecasts", { days: DAYS_AHEAD, laws: [status.law] }),
        items("/v1/directives", { from: daysAfter(status.now, -DAYS_OF_DIRECTIVES) }),
      ]),
    );
    if (!replies) return;
    const [past, forecast, directives] = replies;
    // A predicted path is shown only with the directive from which it was computed.
    if (!isOpen(status.directive) || isBetweenSteers(status) || forecast.directive_id !== status.directive.id)
      forecast.with_directive = null;
    show(caption, pathInWords(forecast));
    show(recent, directiveTable(directives.reverse().slice(0, 100), role));
    await path.draw(() => pathFigure(past, forecast));
  }

  return { node: el("div.stack", question.node, top, lower), tick, load };
}
