// The Broadcast view: the satellites, the UTC parameters to upload, their frames, leap seconds and past errors.

import { get, items, newestOnly, request } from "../lib/api.js";
import { axis, chart, colour, column, dots, level, timeAxis } from "../lib/chart.js";
import { el, show } from "../lib/dom.js";
import { badge, card, copyable, empty, heading, note, table } from "../lib/parts.js";
import {
  GPS_EPOCH,
  daysAfter,
  minute,
  offsetInWords,
  scientific,
  sentence,
  signed,
  size,
  trend,
} from "../lib/words.js";
import { constellationCard } from "./constellation.js";
import { leapCard } from "./leaps.js";
import { rememberCopied, rememberShown } from "./uploads.js";

function parameters(set, boundCovers) {
  const rate = set.a1_s_per_s * 86_400e9;
  const tot = daysAfter(GPS_EPOCH, set.wnt_full * 7 + (set.tot_s - set.delta_t_ls) / 86_400);
  const rows = [
    ["A0", "A0", `${scientific(set.a0_s, 5)} s`, `At tot, ${offsetInWords(set.a0_s * 1e9)}`],
    ["A1", "A1", `${scientific(set.a1_s_per_s, 5)} s/s`, sentence(`${trend(rate)} ${size(rate, 2)} ns/day`)],
    ["tot", "tot", `${set.tot_s} s`, minute(tot)],
    ["WNt", "WNt", set.wnt, `GPS week ${set.wnt_full}`],
    ["ΔtLS", "dtLS", `${set.delta_t_ls} s`, "Leap seconds before the leap"],
    ["WNLSF", "WNLSF", set.wnlsf, `The leap's week, ${set.wnlsf_full}`],
    ["DN", "DN", set.dn, "The leap's day; Sunday is 1"],
    ["ΔtLSF", "dtLSF", `${set.delta_t_lsf} s`, "Leap seconds after it"],
  ];
  return el(
    "section.card",
    el(
      "div.spread",
      el("h2", "UTC parameters to upload"),
      set.meets_100_ns ? badge("good", "Good to 100 ns") : badge("warning", "May miss 100 ns"),
    ),
    el(
      "p.quiet",
      `Parameter set ${set.id}, issued ${minute(set.issued_at)}; ± ${size(set.sigma_ns)} ns (1σ) a day later` +
        (set.bound_ns === null ? "." : `, with a bound of ${size(set.bound_ns, 0)} ns. ${boundCovers ?? ""}`),
    ),
    table(
      "UTC parameters",
      [
        ["Field", ([name]) => name, "name"],
        ["Value", ([, , value]) => String(value), "number"],
        ["Raw", ([, key]) => String(set.raw[key]).replace("-", "−"), "number"],
        ["Meaning", (row) => el("span.quiet", row[3]), "extra"],
      ],
      rows,
      ([name]) => name,
    ),
  );
}

/** Fetch every frame of one parameter set by its id. A format that cannot hold the values gives a warning. */
function frames(uploadId) {
  const lines = async (reply) => (await reply.text()).replace(/\n$/, "");
  const frame = (label, format, read, query) =>
    request("GET", `/v1/nav/utc/${format}`, { query: { upload_id: uploadId, ...query } }).then(
      async (reply) => copyable(label, await read(reply)),
      (error) =>
        error.status === 409 ? note("warning", `${label}: ${error.message}`) : Promise.reject(error),
    );
  return Promise.all([
    frame("LNAV subframe 4, page 18", "lnav", async (reply) => (await reply.json()).lnav.join(" ")),
    frame("CNAV message type 33", "cnav", async (reply) => (await reply.json()).cnav),
    frame("RINEX 3 header", "rinex", lines),
    frame("RINEX 4 records", "rinex", lines, { version: 4 }),
  ]);
}

function scoresFigure(scores, target) {
  const points = (name, test, marker) => {
    const chosen = scores.filter(test);
    return dots(name, column(chosen, "epoch"), column(chosen, "error_ns"), marker);
  };
  const isWithin = (score) => Math.abs(score.error_ns) <= target;
  const reach = 1.3 * scores.reduce((most, score) => Math.max(most, Math.abs(score.error_ns)), target);
  return {
    data: [
      points(`Within ${target} ns`, isWithin, { color: colour("series-0"), size: 6 }),
      points("Outside", (score) => !isWithin(score), { color: colour("critical"), size: 10, symbol: "x" }),
    ],
    layout: {
      xaxis: timeAxis(),
      yaxis: axis("Broadcast − measured, ns", { range: [-reach, reach] }),
      shapes: [level(target, `+${target} ns`), level(-target, `−${target} ns`)],
    },
  };
}

/** Fetch two months of measurements, to include Circular T, or two days if there are very many. */
async function recentMeasurements(now) {
  const page = await get("/v1/nav/measurements", { from: daysAfter(now, -60), limit: 2000 });
  return page.next ? items("/v1/nav/measurements", { from: daysAfter(now, -2) }) : page.items;
}

function measurementsFigure(measurements) {
  const points = (name, isWrong, marker) => {
    const chosen = measurements.filter((it) => it.wrong === isWrong);
    return dots(name, column(chosen, "at"), column(chosen, "error_ns"), marker);
  };
  return {
    data: [
      points("Within the tolerance", false, { color: colour("series-0"), size: 6 }),
      points("Wrong", true, { color: colour("critical"), size: 10, symbol: "x" }),
    ],
    layout: { xaxis: timeAxis(), yaxis: axis("UTC − as received, ns") },
  };
}

const lastInWords = ({ at, satellite, error_ns: error, wrong }) => [
  badge(wrong ? "critical" : "good", `${signed(error, 1)} ns`),
  el("span.quiet", `${satellite ?? "GPS as a whole"}, ${minute(at)}`),
];

const scoresInWords = ({
  scored,
  within_100_ns: within,
  target_ns: target,
  rms_error_ns: rms,
  peak_error_ns: peak,
}) =>
  scored
    ? [
        badge(within === scored ? "good" : "warning", `${within} of the last ${scored} within ${target} ns`),
        el("span.quiet", `RMS ${size(rms)} ns; largest ${size(peak)} ns`),
      ]
    : el("span.quiet", "None yet: a parameter set is scored when a report of a later time comes.");

export function create(role) {
  const newest = newestOnly();
  const [onAir, upload, verdict, leaps] = [el("div"), el("div.columns"), el("div.row"), el("div")];
  const plot = chart("The error of past UTC parameters, against 100 ns", { kind: "low" });
  const past = el(
    "section.card",
    { hidden: true },
    el("div.spread", el("h2", "Past error"), verdict),
    plot.node,
  );

  const [last, checks] = [el("div.row"), chart("The error of UTC as it was received", { kind: "low" })];
  const measured = el(
    "section.card",
    { hidden: true },
    el("div.spread", el("h2", "As USNO measured it"), last),
    checks.node,
  );

  async function uploadCards({ broadcast, alarms, bound_covers: boundCovers }) {
    const refusal = alarms.find((alarm) => alarm.code === "broadcast_refused");
    if (refusal)
      return { cards: note("critical", el("p", el("strong", sentence(refusal.message))), el("p", refusal.cure)) };
    if (!broadcast) {
      const cards = empty(
        "There is nothing to upload yet",
        el(
          "p",
          "UTC parameters follow the first report. ",
          el("a", { href: "#import" }, "Import a record"),
          ", or have USNO post one.",
        ),
      );
      return { cards };
    }
    const set = await get("/v1/nav/utc");
    const cards = [
      parameters(set, boundCovers),
      card(
        "Frames",
        await frames(set.id),
        el(
          "p.quiet",
          "Their header, ionosphere and clock fields hold defaults. The API takes your own values.",
        ),
      ),
    ];
    return { cards, set };
  }

  async function load(status) {
    const { broadcast } = status;
    const replies = await newest(
      Promise.all([
        uploadCards(status),
        items("/v1/satellites"),
        get("/v1/leap-seconds"),
        broadcast?.scored ? items("/v1/nav/scores", { from: broadcast.scored_from }) : [],
        recentMeasurements(status.now),
      ]),
    );
    if (!replies) return;
    const [{ cards, set }, satellites, leapTable, scores, measurements] = replies;
    if (set) rememberShown(set);
    // Frames are copied with their buttons, or with the keyboard.
    upload.oncopy = () => set && rememberCopied(set);
    upload.onclick = ({ target }) => target.closest(".copyable button") && rememberCopied(set);
    show(onAir, (broadcast || satellites.length > 0) && constellationCard(satellites, broadcast, role));
    show(upload, cards);
    show(leaps, leapCard(leapTable, satellites, status.now, role));
    past.hidden = !broadcast;
    plot.node.hidden = !scores.length;
    if (broadcast) show(verdict, scoresInWords(broadcast));
    if (scores.length) await plot.draw(() => scoresFigure(scores, broadcast.target_ns));
    measured.hidden = !measurements.length;
    if (!measurements.length) return;
    show(last, lastInWords(measurements.at(-1)));
    await checks.draw(() => measurementsFigure(measurements));
  }

  const lead = "What the satellites tell receivers, so that they can turn GPS time into UTC.";
  return { node: el("div.stack", heading("Broadcast", lead), onAir, upload, past, measured, leaps), load };
}
