// The History view's figure: the offset above, the steering below, on one time axis.

import {
  axis,
  band,
  colour,
  column,
  dots,
  level,
  line,
  literal,
  offsetTitle,
  stroke,
  timeAxis,
} from "../lib/chart.js";
import { daysAfter, daysBetween, names, signed } from "../lib/words.js";

export const toleranceInWords = (ns) => (ns === 1000 ? "1 µs" : `${ns.toLocaleString("en-US")} ns`);

// On a touch screen, dragging must scroll the page and not zoom the chart.
export const CAN_DRAG = !matchMedia("(pointer: coarse)").matches;

function padded(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = Math.max((high - low) * 0.08, 1);
  return [low - margin, high + margin];
}

/** Return the axis range of accepted reports and the estimate, so that an outlier cannot flatten the plot. */
function offsetRange(reports, estimate, toleranceNs) {
  const trusted = [
    ...column(
      reports.filter((report) => report.status === "accepted"),
      "a0_ns",
    ),
    ...column(estimate, "offset_ns"),
  ];
  if (!trusted.length) return reports.length ? padded(column(reports, "a0_ns")) : [-1, 1];
  const sigmas = column(estimate, "sigma_ns").sort((a, b) => a - b);
  const usualBand = 2 * (sigmas[sigmas.length >> 1] ?? 0);
  const [low, high] = [Math.min(...trusted) - usualBand, Math.max(...trusted) + usualBand];
  const near = column(reports, "a0_ns").filter((ns) => ns > 2 * low - high && ns < 2 * high - low);
  const bounds = [toleranceNs, -toleranceNs].filter((ns) => 0.8 * ns > low && 0.8 * ns < high);
  const zero = Math.min(Math.abs(low), Math.abs(high)) < high - low ? [0] : [];
  return padded([low, high, ...near, ...bounds, ...zero]);
}

function unusedReports(name, reports, [low, high], symbol, tone) {
  const inset = (high - low) * 0.025;
  const values = column(reports, "a0_ns");
  const symbols = values.map((ns) => (ns > high ? "triangle-up" : ns < low ? "triangle-down" : symbol));
  const isOff = symbols.some((it) => it !== symbol);
  return dots(
    isOff ? `${name} (triangle: off the scale)` : name,
    column(reports, "epoch"),
    values.map((ns) => Math.max(low + inset, Math.min(high - inset, ns))),
    { symbol: symbols, size: 10, color: colour(tone) },
    {
      meta: { symbol },
      text: reports.map((report) => literal(`${name}: report ${report.id}, ${signed(report.a0_ns)} ns`)),
      hovertemplate: "%{x}<br>%{text}<extra></extra>",
    },
  );
}

function steeringStems(steering) {
  const words = (it) =>
    `step ${signed(it.frequency_step_ns_per_day, 3)} ns/day, drift ${signed(it.drift_ns_per_day2, 3)} ns/day²`;
  const use = (it) =>
    (it.frequency_step_ns_per_day + it.drift_ns_per_day2 < 0 ? -1 : 1) * it.limit_use_ns_per_day;
  // Stems rather than bars: they stay visible at every zoom.
  return line(
    "Steering in 24 h (+ speeds up)",
    steering.flatMap((it) => [it.applied_at, it.applied_at, null]),
    steering.flatMap((it) => [0, use(it), null]),
    { color: colour("series-2"), width: steering.length > 200 ? 1 : 3 },
    {
      yaxis: "y2",
      text: steering.flatMap((it) => [words(it), words(it), ""]),
      hovertemplate: "%{x}<br>%{text}<extra></extra>",
    },
  );
}

export const standIns = (reports) =>
  dots(
    "Backups, less their bias",
    column(reports, "epoch"),
    reports.map((report) => report.a0_ns - report.less_ns),
    { color: colour("series-1"), size: reports.length > 300 ? 3 : 5 },
    {
      text: reports.map((it) => literal(`${it.source}: ${signed(it.a0_ns)} ns, less ${signed(it.less_ns)}`)),
      hovertemplate: "%{x}<br>%{text}<extra></extra>",
    },
  );

const stepMark = ({ epoch, id }) => ({
  type: "line",
  x0: epoch,
  x1: epoch,
  yref: "y domain",
  y0: 0,
  y1: 1,
  line: { color: colour("edge"), width: 1, dash: "dot" },
  label: { text: ` step ${id}`, textposition: "end", textangle: 0, xanchor: "left", yanchor: "top" },
});

export function historyFigure(history, toleranceNs, withEstimateAtTheTime) {
  const { from, to, reports, estimate, steering, limit_ns_per_day: limit } = history;
  const having = (status) => reports.filter((report) => report.status === status);
  const accepted = having("accepted");
  const atTheTime = withEstimateAtTheTime ? history.estimate_at_the_time : [];
  const range = offsetRange(reports, [...estimate, ...atTheTime], toleranceNs);
  // The axis is named for the reports. If they are of another quantity, the estimates name their own.
  const isOffset = history.quantity === names.offset;
  const ofOffset = isOffset ? "" : ` of ${names.offset}`;
  const marginDays = daysBetween(from, to) * 0.01 || 0.5;
  const mostUse = Math.max(limit, ...column(steering, "limit_use_ns_per_day"));
  const remark = (text, yref) => ({
    text,
    showarrow: false,
    xref: "paper",
    x: 0.5,
    yref: `${yref} domain`,
    y: 0.62,
  });
  return {
    data: [
      band("± 2σ", estimate),
      dots("Reports", column(accepted, "epoch"), column(accepted, "a0_ns"), {
        color: colour("quiet"),
        size: accepted.length > 300 ? 3 : 5,
      }),
      standIns(history.stand_ins),
      line(
        `Smoothed estimate${ofOffset}`,
        column(estimate, "at"),
        column(estimate, "offset_ns"),
        stroke(0, estimate.length > 400 ? 1.25 : 2),
      ),
      line(
        `Estimate${ofOffset} at the time`,
        column(atTheTime, "at"),
        column(atTheTime, "offset_ns"),
        stroke(3, 1.5),
      ),
      unusedReports("Quarantined", having("quarantined"), range, "x", "critical"),
      unusedReports("Rejected", having("rejected"), range, "circle-open", "warning"),
      steeringStems(steering),
    ],
    layout: {
      dragmode: CAN_DRAG && "zoom",
      xaxis: timeAxis({
        title: { text: "UTC", standoff: 4, font: { size: 12 } },
        anchor: "y2",
        fixedrange: false,
        range: [daysAfter(from, -marginDays), daysAfter(to, marginDays)],
      }),
      yaxis: axis(isOffset ? offsetTitle() : literal(`${history.quantity}, ns`), {
        domain: [0.33, 1],
        range,
      }),
      yaxis2: axis("Steering, ns/day", { domain: [0, 0.28], range: [-1.2 * mostUse, 1.5 * mostUse] }),
      shapes: [
        level(limit, `Limit: ${limit} ns/day`, "y2"),
        level(-limit, "", "y2"),
        ...history.steps.map(stepMark),
        ...[toleranceNs, -toleranceNs]
          .filter((ns) => isOffset && ns > range[0] && ns < range[1])
          .map((ns) => level(ns, toleranceInWords(toleranceNs))),
      ],
      annotations: [
        !reports.length && !history.stand_ins.length && remark("No reports in this range", "y"),
        !steering.length && remark("No steering was entered in this range", "y2"),
      ].filter(Boolean),
    },
  };
}
