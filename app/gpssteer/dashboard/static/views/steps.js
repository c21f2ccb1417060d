// The panel that lists every known step, and announces or withdraws one.

import { items, send } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { el, show } from "../lib/dom.js";
import { badge, button, field, table } from "../lib/parts.js";
import { optionalNumber, timeInput, typedTime } from "../lib/steer.js";
import { minute, names, signed } from "../lib/words.js";

function sizeOf({ phase_ns: phase, rate_ns_per_day: rate, estimated_phase_ns: estimated }) {
  if (phase === null && rate === null)
    return estimated === null ? "To be estimated" : `${signed(estimated)} ns, estimated`;
  return [phase !== null && `${signed(phase)} ns`, rate !== null && `${signed(rate, 2)} ns/day`]
    .filter(Boolean)
    .join(", ");
}

const subjectOf = (step) => (step.source ? `Reports of ${step.source}` : names.time);

const reasonsOf = (step) => [
  step.reason,
  step.withdrawn && el("small", `Withdrawn: ${step.withdrawn_because}`),
];

function announce(now) {
  const epoch = timeInput({ name: "epoch", required: true, value: minute(now).slice(0, 16) });
  const [phase, rate, source] = [0, 1, 2].map(() => el("input", { autocomplete: "off" }));
  const typed = () => ({
    epoch: typedTime(epoch),
    phase_ns: optionalNumber(phase),
    rate_ns_per_day: optionalNumber(rate),
    source: source.value.trim() || undefined,
  });
  const post = (reason, query) => send("POST", "/v1/steps", { ...typed(), reason }, query);
  confirm({
    title: "Announce a step",
    body: [
      field("When, in UTC", epoch),
      field("Phase, ns", phase, `After less before: positive if ${names.offset} grew.`),
      field("Rate, ns/day", rate, "With both left empty, the reports that follow give the size."),
      field("Source", source, `Only for a cable or a receiver. Leave it empty if ${names.time} stepped.`),
    ],
    needsReason: true,
    verb: "Announce the step",
    doubts: async () => (await post("A dry run", { dry_run: true })).warnings,
    insisting: "Announce it all the same",
    act: async (reason) => `Step ${(await post(reason)).id} is announced.`,
  });
}

const withdraw = (step) =>
  confirm({
    title: `Withdraw step ${step.id}`,
    body: el("p", `${subjectOf(step)}, ${minute(step.epoch)}: ${sizeOf(step)}. It will no longer count.`),
    needsReason: true,
    verb: "Withdraw the step",
    async act(reason) {
      await send("POST", `/v1/steps/${step.id}/withdraw`, { reason });
      return `Step ${step.id} is withdrawn.`;
    },
  });

export function stepsPanel(role) {
  const node = el("section.card");
  const mayWrite = role === "operator" || role === "usno";
  const action = (step) =>
    !step.withdrawn &&
    button("Withdraw", () => withdraw(step), { kind: "small", "aria-label": `Withdraw step ${step.id}` });

  async function load({ now }) {
    const steps = (await items("/v1/steps")).reverse();
    show(
      node,
      el(
        "div.spread",
        el("h2", "Known steps"),
        mayWrite && button("Announce a step", () => announce(now), { kind: "small" }),
      ),
      steps.length
        ? table(
            "Known steps",
            [
              ["When", (it) => [minute(it.epoch), el("small", `Step ${it.id}`)], "tight"],
              ["Of", subjectOf],
              ["Size", (it) => (it.withdrawn ? badge("neutral", "Withdrawn") : sizeOf(it))],
              ["Why", reasonsOf, "prose"],
              mayWrite && ["Action", action, "actions"],
            ],
            steps,
          )
        : el("p.quiet", "Announce a new cable or a change of clock, and nothing is quarantined for it."),
    );
  }

  return { node, load };
}
