// The Compare view shows a forecast for every law from the present state, and the policy's form.

import { newestOnly, send } from "../lib/api.js";
import { chart } from "../lib/chart.js";
import { el, show } from "../lib/dom.js";
import { badge, button, empty, guarded, heading } from "../lib/parts.js";
import { lawName, names } from "../lib/words.js";
import { policyPanel } from "./policy.js";
import { bandFor, runsFigure, scoreTable } from "./runs.js";

const HORIZONS_DAYS = [30, 90, 365];

export function create(role) {
  let days = 90;
  let status;
  const newest = newestOnly();
  const policy = policyPanel(
    role,
    () => status,
    () => days,
  );
  const [horizons, scores] = [
    el("div.ranges", { role: "group", "aria-label": "Days ahead" }),
    el("div.stack"),
  ];
  const plot = chart("The offset that each law would give; the table below has the figures");
  const laws = el(
    "section.card",
    { hidden: true },
    el("div.spread", el("h2", "The laws, from here"), horizons),
    plot.node,
    scores,
  );
  const nothing = empty(
    "There is nothing to run forward yet",
    el(
      "p",
      "The laws start from the present estimate. ",
      el("a", { href: "#import" }, "Import a record"),
      `, or have ${names.reporter} post its first report.`,
    ),
  );
  nothing.hidden = true;

  const choice = ({ law }) =>
    law === status.law
      ? badge("good", "In force")
      : role === "operator" &&
        button(
          "Use this law",
          guarded(() => policy.propose({ law })),
          {
            kind: "small",
            "aria-label": `Use this law: ${lawName(law)}`,
          },
        );

  async function runLaws() {
    laws.hidden = status.offset_ns === null;
    nothing.hidden = !laws.hidden;
    if (laws.hidden) return;
    const forecast = await newest(
      send("POST", "/v1/forecasts", { days, band_ns: bandFor(status.offset_ns) }),
    );
    if (!forecast) return;
    const choose = (horizon) =>
      guarded(() => {
        days = horizon;
        return runLaws();
      });
    show(
      horizons,
      HORIZONS_DAYS.map((horizon) =>
        button(`${horizon} days`, choose(horizon), {
          kind: "small",
          "aria-pressed": String(horizon === days),
        }),
      ),
    );
    show(
      scores,
      scoreTable(forecast.runs, choice),
      el(
        "p.quiet",
        `Settled: within ${forecast.band_ns} ns from then on. The clock is taken to do just as predicted, `,
        "with no noise and no missed day, so this shows each law's shape and not its real error.",
      ),
    );
    await plot.draw(() => runsFigure(forecast.runs, (run) => lawName(run.law)));
  }

  const lead =
    "What each steering law would do from the present state. Nothing changes until you confirm it.";
  return {
    node: el("div.stack", heading("Compare", lead), nothing, laws, policy.node),
    tick: (fresh) => (status = fresh),
    load: () => Promise.all([runLaws(), policy.load()]),
  };
}
