// The card that shows which parameter set each satellite broadcasts, and which satellites need an upload.

import { send } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { el } from "../lib/dom.js";
import { badge, button, guarded, mark, table } from "../lib/parts.js";
import { minute, sentence, signed, span } from "../lib/words.js";
import { recordUpload } from "./uploads.js";

// The statuses are in order of urgency.
const TONES = { wrong: "critical", overdue: "warning", good: "good", unheard: "neutral", retired: "neutral" };

const needsUpload = ({ status }) => status === "wrong" || status === "overdue";
const isKnown = ({ status }) => TONES[status] !== "neutral";

function errorOf({ error_ns: ns, leap_error_s: seconds }) {
  if (seconds) return `${signed(seconds, 0)} s`;
  return ns == null ? "No estimate" : `${signed(ns, Math.abs(ns) < 10 ? 1 : 0)} ns`;
}

const ageOf = ({ age_days: days }) => (days < 1 / 1440 ? "New" : `${span(days)} old`);

function changeRetirement({ name, retired }) {
  const verb = retired ? "Restore" : "Retire";
  confirm({
    title: `${verb} ${name}`,
    body: el("p", retired ? "It can raise alarms again." : "It raises no alarm, whatever it sends."),
    needsReason: true,
    verb: `${verb} the satellite`,
    async act(reason) {
      await send("PATCH", `/v1/satellites/${name}`, { retired: !retired, reason });
      return `${name} is ${retired ? "in service" : "retired"}.`;
    },
  });
}

const tile = (it) =>
  el(
    `li.satellite.${TONES[it.status]}`,
    { "data-key": it.name, title: sentence(it.reason ?? it.status) },
    el("strong", mark(TONES[it.status]), it.name),
    isKnown(it) && el("span", errorOf(it)),
    el("small", it.status === "good" ? ageOf(it) : sentence(it.status)),
  );

const listing = (name, satellites, role) =>
  table(
    name,
    [
      ["Satellite", (it) => it.name, "name"],
      ["Status", (it) => badge(TONES[it.status], sentence(it.status))],
      ["Parameter set", (it) => String(it.upload_id ?? "Foreign"), "number"],
      ["Age", (it) => span(it.age_days), "number"],
      ["Error", errorOf, "number"],
      ["Uploaded", (it) => it.uploaded_at && minute(it.uploaded_at)],
      ["Heard", (it) => it.observed_at && minute(it.observed_at)],
      ["Why", (it) => it.reason && sentence(it.reason), "prose"],
      role === "operator" && [
        "Action",
        (it) => {
          const verb = it.retired ? "Restore" : "Retire";
          return button(verb, () => changeRetirement(it), { kind: "small", "aria-label": `${verb} ${it.name}` });
        },
        "actions",
      ],
    ],
    satellites,
    (it) => it.name,
  );

const tally = (satellites) =>
  Object.entries(TONES).map(([status, tone]) => {
    const number = satellites.filter((it) => it.status === status).length;
    return number > 0 && badge(tone, `${number} ${status}`);
  });

/** Return the card of satellites. `broadcast` is the status's summary of the newest set, if there is one. */
export function constellationCard(satellites, broadcast, role) {
  const urgent = satellites.filter(needsUpload);
  const open = guarded(() => recordUpload(broadcast, satellites, urgent.map((it) => it.name)));
  const record = role === "mcs" && broadcast && button("Record an upload", open, { kind: "small" });
  return el(
    "section.card",
    el("div.spread", el("h2", "On air"), el("div.row", tally(satellites), record)),
    satellites.length
      ? [
          el("p.quiet", "Each satellite's parameter set less the estimate now, and that set's age."),
          el("ul.constellation", { "aria-label": "Satellites" }, satellites.map(tile)),
          urgent.length > 0 && listing("Satellites that need an upload", urgent, role),
          el("details", el("summary", "Every satellite"), listing("Every satellite", satellites, role)),
        ]
      : el(
          "p.quiet",
          "No satellite is known yet. They appear when the MCS records an upload, or when you ",
          el("a", { href: "#import" }, "import"),
          " a receiver's navigation file.",
        ),
  );
}
