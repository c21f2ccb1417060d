// Reports that the gate holds, or that were rejected, and the operator's ruling on each.

import { items, send } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { el, show } from "../lib/dom.js";
import { badge, button, facts, table } from "../lib/parts.js";
import { minute, offsetInWords, sentence, signed, size } from "../lib/words.js";

const ROWS_AT_ONCE = 10;
const CONSEQUENCES = {
  accept: "It will count like any other report, and may change the directive.",
  reject: "It stays on record, and will not count.",
};

function rule(report, decision) {
  confirm({
    title: `${sentence(decision)} report ${report.id}`,
    body: [
      facts([
        ["Offset", `${signed(report.a0_ns)} ns`, `GPS is ${offsetInWords(report.a0_ns)}`],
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

export function reviewPanel(role) {
  const node = el("section.card", { hidden: true });
  const rows = { quarantined: ROWS_AT_ONCE, rejected: ROWS_AT_ONCE };
  const held = {};

  function listing(status, decisions) {
    const actions = (report) =>
      el(
        "div.row",
        decisions.map((decision) =>
          button(sentence(decision), () => rule(report, decision), {
            kind: "small",
            "aria-label": `${sentence(decision)} report ${report.id}`,
          }),
        ),
      );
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
        ],
        held[status].slice(0, rows[status]),
      ),
      held[status].length > rows[status] && el("div", button("Show older ones", more, { kind: "link" })),
    ];
  }

  function render() {
    const [waiting, rejected] = [held.quarantined.length, held.rejected.length];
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
    );
  }

  async function load() {
    await Promise.all(
      Object.keys(rows).map(async (status) => {
        held[status] = (await items("/v1/reports", { status })).reverse();
      }),
    );
    render();
  }

  return { node, load };
}
