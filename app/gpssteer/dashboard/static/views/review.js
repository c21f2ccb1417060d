// The panel in which an operator accepts or rejects reports, and a sender withdraws one.

import { items, send } from "../lib/api.js";
import { confirm, requireUnchanged } from "../lib/confirm.js";
import { el, show } from "../lib/dom.js";
import { badge, button, facts, field, table } from "../lib/parts.js";
import { timeInput, typedRange } from "../lib/steer.js";
import { count, day, minute, names, offsetInWords, sentence, signed, size } from "../lib/words.js";

const ROWS_AT_ONCE = 10;
const CONSEQUENCES = {
  accept: "It will count like any other report, and may change the directive.",
  reject: "It stays on record, and will not count.",
};

function reviewOne(report, decision) {
  confirm({
    title: `${sentence(decision)} report ${report.id}`,
    body: [
      facts([
        ["Offset", `${signed(report.a0_ns)} ns`, `${names.scale} is ${offsetInWords(report.a0_ns)}`],
        ["Measured", minute(report.epoch), `by ${report.source}`],
      ]),
      report.note && el("p.quiet", report.note),
      el("p", CONSEQUENCES[decision]),
    ],
    needsReason: true,
    verb: `${sentence(decision)} the report`,
    async act(reason) {
      const { status } = await send("POST", `/v1/reports/${report.id}/review`, { decision, reason });
      return `Report ${report.id} is ${status}.`;
    },
  });
}

const RANGE_DECISIONS = {
  reject: "Reject: they stay on record, and do not count",
  accept: "Accept: they count, whatever the gate says",
  reset: "Reset: take earlier decisions back",
};

/** Ask for a range and a decision, then ask again with the count of reports from a dry run. */
function reviewRange({ now, source: steeringSource }) {
  const source = el("input", { required: true, autocomplete: "off", value: steeringSource });
  const [first, last] = [0, 1].map(() => timeInput({ value: day(now), required: true }));
  const choices = Object.entries(RANGE_DECISIONS).map(([value, text]) => el("option", { value }, text));
  const decision = el("select", choices);
  confirm({
    title: "Review a range of reports",
    body: [
      field("Source", source),
      field("From, in UTC", first),
      field("To, included", last, "A date alone means that whole day."),
      field("Decision", decision),
    ],
    needsReason: true,
    verb: "Count them",
    async act(reason) {
      const range = { source: source.value.trim(), ...typedRange(first, last) };
      const body = { ...range, decision: decision.value, reason };
      const found = await send("POST", "/v1/reports/review", { ...body, dry_run: true });
      if (found.reviewed) confirmRange(body, found);
      return `${count(found.reviewed, "report")} would change.`;
    },
  });
}

const confirmRange = (body, found) =>
  confirm({
    title: `${sentence(body.decision)} ${count(found.reviewed, "report")} from ${found.source}`,
    body: el("p", `They are of ${minute(found.first_epoch)} to ${minute(found.last_epoch)}.`),
    verb: `${sentence(body.decision)} them`,
    async act() {
      const review = (more) => send("POST", "/v1/reports/review", { ...body, ...more });
      requireUnchanged(found, await review({ dry_run: true }), "The reports in this range");
      return `${count((await review()).reviewed, "report")} changed.`;
    },
  });

/** Ask for a source and a day, then ask which of that day's reports to withdraw. */
function findToWithdraw({ now, source: steeringSource }) {
  const source = el("input", { required: true, autocomplete: "off", value: steeringSource });
  const date = timeInput({ value: day(now), placeholder: "YYYY-MM-DD", required: true });
  confirm({
    title: "Withdraw a report",
    body: [field("Source", source), field("Measured on, in UTC", date)],
    verb: "Find it",
    async act() {
      const listed = await items("/v1/reports", { source: source.value.trim(), ...typedRange(date, date) });
      const found = listed.filter((it) => !it.withdrawn).reverse();
      if (!found.length) throw new Error("That source has no report to withdraw on that day.");
      withdrawOneOf(found);
      return `Found ${count(found.length, "report")}.`;
    },
  });
}

function withdrawOneOf(reports) {
  const describe = (it) => `${it.id}: ${minute(it.epoch)}, ${signed(it.a0_ns)} ns, ${it.status}`;
  const choices = reports.map((it) => el("option", { value: it.id }, describe(it)));
  const chosen = el("select", choices);
  confirm({
    title: `Withdraw a report from ${reports[0].source}`,
    body: [
      field("Report", chosen),
      el("p", "It stays on record, and will not count. Sending the same values again does not bring it back."),
    ],
    needsReason: true,
    verb: "Withdraw the report",
    async act(reason) {
      const { id } = await send("POST", `/v1/reports/${chosen.value}/withdraw`, { reason });
      return `Report ${id} is withdrawn.`;
    },
  });
}

export function reviewPanel(role) {
  const node = el("section.card", { hidden: true });
  const rows = { quarantined: ROWS_AT_ONCE, rejected: ROWS_AT_ONCE };
  const reports = {};
  let present;

  function listing(status, decisions) {
    const actions = (report) =>
      el(
        "div.row",
        decisions.map((decision) =>
          button(sentence(decision), () => reviewOne(report, decision), {
            kind: "small",
            "aria-label": `${sentence(decision)} report ${report.id}`,
          }),
        ),
      );
    const withdrawal = (report) =>
      button("Withdraw", () => withdrawOneOf([report]), {
        kind: "small",
        "aria-label": `Withdraw report ${report.id}`,
      });
    const more = () => {
      rows[status] *= 4;
      render();
    };
    return [
      table(
        `${sentence(status)} reports`,
        [
          ["Measured", (it) => [minute(it.epoch), el("small", `Report ${it.id}, ${it.source}`)], "tight"],
          ["Offset, ns", (it) => signed(it.a0_ns), "number"],
          ["Why", (it) => it.note, "prose"],
          role === "operator" && ["Review", actions, "actions"],
          role === "usno" && status === "quarantined" && ["Take back", withdrawal, "actions"],
        ],
        reports[status].slice(0, rows[status]),
      ),
      reports[status].length > rows[status] && el("div", button("Show older ones", more, { kind: "link" })),
    ];
  }

  function render() {
    const [waiting, rejected] = [reports.quarantined.length, reports.rejected.length];
    show(
      node,
      el(
        "div.spread",
        el("h2", "Quarantined reports"),
        waiting ? badge("warning", `${size(waiting, 0)} to review`) : badge("good", "None to review"),
      ),
      waiting > 0 && [
        el("p.quiet", "They move nothing until an operator accepts them. Check each with its sender."),
        listing("quarantined", ["accept", "reject"]),
      ],
      rejected > 0 &&
        el(
          "details",
          el("summary", `Rejected reports (${size(rejected, 0)})`),
          listing("rejected", ["accept"]),
        ),
      (role === "operator" || role === "usno") &&
        el(
          "div.row",
          role === "operator" && button("Review a range", () => reviewRange(present), { kind: "small" }),
          button("Withdraw a report", () => findToWithdraw(present), { kind: "small" }),
        ),
    );
  }

  async function load(serviceStatus) {
    present = serviceStatus;
    await Promise.all(
      Object.keys(rows).map(async (status) => {
        reports[status] = (await items("/v1/reports", { status })).reverse();
      }),
    );
    render();
  }

  return { node, load };
}
