// A chart and a table that compare forecasts, for different laws or for a change of policy.

import { axis, column, line, offsetTitle, stroke, timeAxis } from "../lib/chart.js";
import { table } from "../lib/parts.js";
import { lawName, size } from "../lib/words.js";

/** Return the band within which a run counts as settled. It narrows for a small offset, to stay useful. */
export const bandFor = (offsetNs) => [100, 10].find((ns) => Math.abs(offsetNs) > 3 * ns) ?? 1;

export const runsFigure = (runs, nameOf) => ({
  data: runs.map((run, index) =>
    line(nameOf(run), column(run.path, "at"), column(run.path, "offset_ns"), stroke(index)),
  ),
  layout: { xaxis: timeAxis(), yaxis: axis(offsetTitle()), hovermode: "x unified" },
});

export const SCORES = [
  ["RMS offset, ns", (score) => size(score.rms_ns)],
  ["Peak, ns", (score) => size(score.peak_ns)],
  ["Overshoot, ns", (score) => size(score.overshoot_ns)],
  ["Days to settle", (score) => (score.settle_days === null ? "not by then" : size(score.settle_days, 0))],
  ["RMS steering, ns/day", (score) => size(score.steering_rms_ns_per_day, 2)],
  ["Days at the limit", (score) => size(score.days_at_limit, 0)],
];

export const scoreTable = (runs, choice) =>
  table(
    "The laws' scores",
    [
      ["Law", (run) => lawName(run.law), "name"],
      ...SCORES.map(([title, cell]) => [title, (run) => cell(run.score), "number"]),
      ["Policy", choice, "actions"],
    ],
    runs,
    (run) => run.name,
  );
