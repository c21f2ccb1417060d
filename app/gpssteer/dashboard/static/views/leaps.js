// The card of the leap table, from which an operator announces or withdraws a leap second.

import { send } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { el } from "../lib/dom.js";
import { badge, button, facts, field, note } from "../lib/parts.js";
import { day, daysAfter, iso } from "../lib/words.js";

const MONTHS_OFFERED = 24;

const when = (effective) => `End of ${day(daysAfter(effective, -1))}`;
const what = (leap, tense) => `A second ${tense} ${leap.step_s > 0 ? "added" : "dropped"}`;

/** Return the midnights at which a leap could take effect after this time: the first of each month. */
function monthStartsAfter(time) {
  const date = new Date(time);
  return Array.from({ length: MONTHS_OFFERED }, (_, months) =>
    iso(Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + months + 1)),
  );
}

function announce(last, now) {
  const midnights = monthStartsAfter(last.pending ? last.effective : now);
  const effective = el("select", { name: "effective" }, midnights.map((it) => el("option", { value: it }, when(it))));
  // Every leap so far has been at the end of June or December.
  effective.value = midnights.find((it) => /-0[17]-01T/.test(it));
  const step = el("select", el("option", { value: 1 }, "Added"), el("option", { value: -1 }, "Dropped"));
  const outcome = el("p", { role: "status" });
  const change = (seconds) => `from ${seconds} s to ${seconds + Number(step.value)} s`;
  step.onchange = () => {
    outcome.textContent = `TAI − UTC goes ${change(last.tai_minus_utc)}, and GPS − UTC ${change(last.gps_minus_utc_s)}.`;
  };
  step.onchange();
  confirm({
    title: "Announce a leap second",
    body: [
      field("When, in UTC", effective, "As IERS Bulletin C gives it. It is broadcast from 183 days before."),
      field("The second is", step),
      outcome,
    ],
    needsReason: true,
    verb: "Announce the leap",
    async act(reason) {
      const leap = await send("POST", "/v1/leap-seconds", {
        effective: effective.value,
        tai_minus_utc: last.tai_minus_utc + Number(step.value),
        reason,
      });
      return `${when(leap.effective)}: the leap is announced. Each satellite needs a parameter set that has it.`;
    },
  });
}

const withdraw = (leap) =>
  confirm({
    title: "Withdraw the leap second",
    body: el("p", `${when(leap.effective)}. Each satellite that announces it will need a new parameter set before then.`),
    needsReason: true,
    verb: "Withdraw the leap",
    async act(reason) {
      await send("DELETE", `/v1/leap-seconds/${day(leap.effective)}`, undefined, { reason });
      return "The leap is withdrawn.";
    },
  });

function faultsOnAir(satellites) {
  const faulty = satellites.filter((it) => it.leap_fault && ["overdue", "wrong"].includes(it.status));
  return [...new Set(faulty.map((it) => it.leap_fault))].map((fault) => {
    const these = faulty.filter((it) => it.leap_fault === fault);
    const text = `The parameter set on ${these.map((it) => it.name).join(", ")} ${fault}.`;
    return note(these[0].leap_error_s ? "critical" : "warning", text);
  });
}

export function leapCard(table, satellites, now, role) {
  const { gps_minus_utc_s: seconds, next_leap: next, items: leaps, expires, final, verified, origin } = table;
  const expiry = final ? "Never: leap seconds are ending" : expires ? day(expires) : "It does not say";
  const [last, newest] = [leaps.findLast((leap) => !leap.pending && leap.step_s), leaps.at(-1)];
  return el(
    "section.card",
    el(
      "div.spread",
      el("h2", "Leap seconds"),
      el(
        "div.row",
        verified ? badge("good", "The table is in date") : badge("critical", "The table has expired"),
        role === "operator" && [
          button("Announce a leap", () => announce(newest, now), { kind: "small" }),
          next && button("Withdraw a leap", () => withdraw(newest), { kind: "small" }),
        ],
      ),
    ),
    facts([
      ["GPS − UTC", `${seconds} s`, "In whole seconds, now"],
      ["Next leap", next ? when(next.effective) : "None announced", next && what(next, "will be")],
      last && ["Last leap", when(last.effective), what(last, "was")],
      ["The table expires", expiry, `From ${origin}`],
    ]),
    faultsOnAir(satellites),
    !verified && el("p", el("a", { href: "#import" }, "Import"), " a new leap-seconds.list from the IERS."),
  );
}
