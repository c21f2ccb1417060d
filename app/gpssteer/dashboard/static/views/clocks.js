// The Clocks view shows the reference clock, each clock's weight and stability, and recent events.

import { get, items, newestOnly, send } from "../lib/api.js";
import { axis, chart, column, line, stroke, timeAxis } from "../lib/chart.js";
import { confirm, requireUnchanged } from "../lib/confirm.js";
import { el, show } from "../lib/dom.js";
import { badge, bar, button, card, empty, facts, field, guarded, heading, note, table } from "../lib/parts.js";
import { optionalNumber } from "../lib/steer.js";
import { count, daysBetween, minute, names, signed, size, spaced, span } from "../lib/words.js";

const COMPOSITE = "composite";
const EVENTS_SHOWN = 30;
const TONES = {
  active: "good",
  provisional: "warning",
  missing: "critical",
  admitted: "good",
  dropout: "critical",
  phase_jump: "warning",
  rate_jump: "warning",
};

const toned = (word) => badge(TONES[word] ?? "neutral", spaced(word));
const percent = (share) => (share > 0 && share < 0.0005 ? "< 0.1%" : `${size(100 * share)}%`);
const pathOf = (name) => `/v1/clocks/${encodeURIComponent(name)}`;
const named = (clock) => (clock === COMPOSITE ? "the composite" : clock);

const within = (sigma, unit) => sigma != null && `σ ${size(sigma, 2)} ${unit}`;

// The dialog shows the result of a dry run before the user confirms the switch.
const moveReference = (clock) =>
  guarded(async () => {
    const tried = () =>
      Promise.all([get("/v1/reference"), send("PUT", "/v1/reference", { clock, dry_run: true })]);
    const [old, preview] = await tried();
    confirm({
      title: `Reckon ${names.time} from ${named(clock)}`,
      body: [
        el("p", `These keep the phase and the rate of ${names.time}, to within their σ.`),
        facts([
          ["New bias", `${signed(preview.bias_ns, 2)} ns`, within(preview.sigma_ns, "ns")],
          [
            "New rate",
            `${signed(preview.rate_ns_per_day, 3)} ns/day`,
            within(preview.sigma_ns_per_day, "ns/day"),
          ],
        ]),
        preview.warnings.map((warning) => note("warning", warning)),
      ],
      needsReason: true,
      verb: "Switch the reference",
      async act(reason) {
        const [present, { warnings }] = await tried();
        requireUnchanged(old.clock, present.clock, "The reference");
        // A warning's figures change with every reading, so only a further warning stops the switch.
        requireUnchanged(false, warnings.length > preview.warnings.length, "The state of the clocks");
        await send("PUT", "/v1/reference", { clock, reason });
        return `The reference is ${named(clock)}.`;
      },
    });
  });

function changeAnchor({ name, anchor }) {
  confirm({
    title: anchor ? `Release ${name} as a drift anchor` : `Name ${name} as a drift anchor`,
    body: el(
      "p",
      anchor
        ? "With none named, the composite takes its drift from its best clocks that agree."
        : "The composite takes its drift from the named clocks alone, once they have 8 days of record. " +
            "Name only clocks that do not age, such as caesiums or a fountain.",
    ),
    needsReason: true,
    verb: anchor ? "Release the anchor" : "Name the anchor",
    async act(reason) {
      await send("PATCH", pathOf(name), { anchor: !anchor, reason });
      return `${name} is ${anchor ? "no longer " : ""}a named anchor.`;
    },
  });
}

function anchorWords({ anchor, anchoring }) {
  if (anchor) return anchoring ? "A named anchor" : "A named anchor, not yet counted";
  return anchoring ? "An anchor" : "Not an anchor";
}

async function changeExclusion({ name, excluded }) {
  const verb = excluded ? "Restore" : "Exclude";
  const change = (reason, query) => send("PATCH", pathOf(name), { excluded: !excluded, reason }, query);
  const tried = async () => (await change("A dry run", { dry_run: true })).warnings;
  const warnings = await tried();
  confirm({
    title: `${verb} ${name}`,
    body: [
      el(
        "p",
        excluded ? "It serves probation, and then has weight again." : "It is still tracked, with no weight.",
      ),
      warnings.map((text) => note("warning", text)),
    ],
    needsReason: true,
    verb: `${verb} the clock`,
    async act(reason) {
      requireUnchanged(warnings, await tried(), "The reference");
      await change(reason);
      return `${name} is ${excluded ? "restored" : "excluded"}.`;
    },
  });
}

/** Give an opening, which is worked out from how far one clock was from the steered scale. */
function tie(clock) {
  const [phase, rate] = [0, 1].map(() => el("input", { required: true, autocomplete: "off" }));
  confirm({
    title: `Tie the clocks to ${names.time}`,
    body: [
      el("p", `Give ${clock.name} − ${names.time} at ${minute(clock.epoch)}, as measured.`),
      el("div.pair", field("Phase, ns", phase), field("Rate, ns/day", rate)),
      note("warning", "This steers nothing, but sets the adopted bias and rate that directives carry."),
    ],
    needsReason: true,
    verb: "Tie the clocks",
    async act(reason) {
      const all = await items("/v1/clocks");
      // The composite may have moved on while the dialog was open, so go back to the epoch that was shown.
      const days = daysBetween(all[0].epoch, clock.epoch);
      const reference = all.find((it) => it.is_reference)?.clock_minus_composite;
      const { a0_ns: a0 = 0, a1_ns_per_day: a1 = 0 } = reference ?? {};
      await send("POST", "/v1/ledger/openings", {
        epoch: clock.epoch,
        bias_ns: clock.clock_minus_composite.a0_ns - (a0 + a1 * days) - optionalNumber(phase),
        rate_ns_per_day: clock.clock_minus_composite.a1_ns_per_day - a1 - optionalNumber(rate),
        reason,
      });
      return `The clocks are tied to ${names.time}.`;
    },
  });
}

const referenceCard = (reference, clocks, role) =>
  el(
    "section.card",
    el(
      "div.spread",
      el("h2", `${names.time} is reckoned from ${named(reference.clock)}`),
      role === "operator" &&
        reference.clock !== COMPOSITE &&
        button("Use the composite", moveReference(COMPOSITE), { kind: "small" }),
    ),
    facts([
      ["Adopted bias", `${signed(reference.bias_ns, 2)} ns`, `${names.time} − reference`],
      ["Adopted rate", `${signed(reference.rate_ns_per_day, 3)} ns/day`, `At ${minute(reference.epoch)}`],
      clocks.length > 0 && [
        "In the composite",
        `${clocks.filter((it) => it.weight > 0).length} of ${count(clocks.length, "clock")}`,
        `Last read ${minute(clocks[0].epoch)}`,
      ],
    ]),
  );

function clockTable(clocks, chosen, choose) {
  const heaviest = Math.max(...column(clocks, "weight"), ...column(clocks, "long_term_weight")) || 1;
  const share = (field) => (it) => [percent(it[field]), bar(it[field] / heaviest)];
  return table(
    "Clocks",
    [
      [
        "Clock",
        (it) => [
          button(it.name, choose(it.name), { kind: "link", "aria-pressed": String(it.name === chosen) }),
          it.is_reference && el("small", "the reference"),
          it.anchor && el("small", "a named anchor"),
        ],
        "name",
      ],
      ["Status", (it) => [toned(it.status), it.in_doubt && el("small", "in doubt")]],
      ["Short term", share("weight"), "number"],
      ["Long term", share("long_term_weight"), "number extra"],
    ],
    clocks,
    (it) => it.name,
  );
}

function clockFacts(clock, role) {
  const { clock_minus_gps: gps, clock_minus_utc: utc, tied_to_gps: isTied } = clock;
  const against = (other, it) => [
    `Clock − ${other}`,
    `${signed(it.a0_ns)} ns`,
    `${signed(it.a1_ns_per_day, 2)} ns/day`,
  ];
  const noise = (value) => value != null && `Noise ${size(value, 2)} ns/√day`;
  return [
    el(
      "div.spread",
      el("h2", clock.name),
      role === "operator" &&
        el(
          "div.row",
          { "data-key": clock.name },
          clock.ready &&
            !clock.is_reference &&
            button("Make it the reference", moveReference(clock.name), { kind: "small" }),
          button(clock.anchor ? "Release as anchor" : "Name as anchor", () => changeAnchor(clock), {
            kind: "small",
          }),
          button(clock.excluded ? "Restore" : "Exclude", guarded(() => changeExclusion(clock)), {
            kind: "small",
          }),
        ),
    ),
    facts([
      isTied ? against(names.time, gps) : against("composite", clock.clock_minus_composite),
      isTied && utc && against(names.reference, utc),
      ["Short-term weight", percent(clock.weight), noise(clock.noise_ns_per_sqrt_day)],
      ["Long-term weight", percent(clock.long_term_weight), noise(clock.long_term_noise_ns_per_sqrt_day)],
      ["Drift", `${signed(2 * clock.clock_minus_composite.a2_ns_per_day2, 2)} ns/day²`, anchorWords(clock)],
      [
        "Readings",
        size(clock.readings, 0),
        clock.status === "probation" && `${clock.probation_readings_left} more on probation`,
      ],
    ]),
    !isTied &&
      el(
        "p.quiet",
        `The composite's zero is arbitrary, so no clock is yet known against ${names.time}. `,
        role === "operator" && button(`Tie the clocks to ${names.time}`, () => tie(clock), { kind: "link" }),
      ),
  ];
}

function stabilityFigure({ stability }) {
  const curve = (name, field, index) =>
    line(name, column(stability, "tau_s"), column(stability, field), stroke(index), {
      mode: "lines+markers",
    });
  const taus = column(stability, "tau_s");
  const allan = column(stability, "allan_deviation");
  const dtick = Math.max(...allan) / Math.min(...allan) > 100 ? 1 : "D2"; // each decade, or 1, 2 and 5
  const ticks = taus.filter((_, index) => index % Math.ceil(taus.length / 6) === 0);
  return {
    data: [
      curve("Allan deviation", "allan_deviation", 0),
      curve("Hadamard deviation", "hadamard_deviation", 1),
    ],
    layout: {
      xaxis: axis("Averaging time", {
        type: "log",
        tickvals: ticks,
        ticktext: ticks.map((s) => span(s / 86_400)),
        hoverformat: ",.0f",
      }),
      yaxis: axis("Against the composite, s/s", {
        type: "log",
        hoverformat: ".2e",
        tickformat: ".0e",
        dtick,
      }),
    },
  };
}

const weightFigure = ({ weight_history: points }) => ({
  data: [
    line("Short term", column(points, "epoch"), column(points, "weight"), stroke(0, 1.5)),
    line("Long term", column(points, "epoch"), column(points, "long_term_weight"), stroke(1, 1.5)),
  ],
  layout: {
    xaxis: timeAxis(),
    yaxis: axis("Weight", {
      tickformat: ".1~%",
      hoverformat: ".1%",
      range: [0, 1.1 * Math.max(0.01, ...column(points, "weight"), ...column(points, "long_term_weight"))],
    }),
  },
});

const eventTable = (events) =>
  table(
    "Events",
    [
      ["When", (it) => minute(it.epoch), "tight"],
      ["Clock", (it) => it.clock],
      ["Event", (it) => toned(it.kind)],
      ["What happened", (it) => [it.message, it.reason && el("small", `${it.by}: ${it.reason}`)], "prose"],
    ],
    events,
  );

export function create(role) {
  let chosen, clocks;
  const places = new Map();
  const newest = newestOnly();
  const [reference, list, about, events] = [el("div"), el("div"), el("div.stack"), el("div")];
  const tooFew = el("p.quiet", "Its stability appears here once it has a few more readings.");
  const stability = chart("The chosen clock's Allan and Hadamard deviations", { kind: "low" });
  const weight = chart("The chosen clock's weights over time", { kind: "low" });
  const detail = el("section.card", about, tooFew, stability.node, weight.node);
  const members = el(
    "div.stack",
    { hidden: true },
    el("div.columns", card("Weights", list), detail),
    card("Latest events", events),
  );
  const nothing = empty(
    "No clock has been read yet",
    el(
      "p",
      "Steering works without them. For a composite clock, ",
      el("a", { href: "#import" }, "import"),
      " a RINEX clock or SP3 file, or have the MCS post to /v1/clock-readings.",
    ),
  );
  nothing.hidden = true;

  const choose = (name) =>
    guarded(async () => {
      chosen = name;
      await showChosen();
      detail.scrollIntoView({ block: "nearest" });
    });

  async function showChosen() {
    show(list, clockTable(clocks, chosen, choose));
    const clock = await newest(get(pathOf(chosen)));
    if (!clock) return;
    show(about, clockFacts(clock, role));
    tooFew.hidden = clock.stability.length > 0;
    stability.node.hidden = !tooFew.hidden;
    await Promise.all([stability.draw(() => stabilityFigure(clock)), weight.draw(() => weightFigure(clock))]);
  }

  async function load() {
    const [adopted, all, latest] = await Promise.all([
      get("/v1/reference"),
      items("/v1/clocks"),
      get("/v1/clock-events", { latest: true, limit: EVENTS_SHOWN }),
    ]);
    // Clocks keep the order of their weights when first seen, so that no row moves under the pointer.
    for (const { name } of all.sort((a, b) => b.weight - a.weight))
      if (!places.has(name)) places.set(name, places.size);
    clocks = all.sort((a, b) => places.get(a.name) - places.get(b.name));
    show(reference, referenceCard(adopted, clocks, role));
    nothing.hidden = clocks.length > 0;
    members.hidden = !nothing.hidden;
    if (members.hidden) return;
    show(events, eventTable(latest.items.reverse()));
    chosen ??= (clocks.find((it) => it.is_reference) ?? clocks[0]).name;
    await showChosen();
  }

  const lead = `The clocks behind ${names.time}, each weighted by how it does over one reading and over days.`;
  return { node: el("div.stack", heading("Clocks", lead), reference, nothing, members), load };
}
