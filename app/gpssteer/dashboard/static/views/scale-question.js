// The question that an empty service asks first. Once reports are stored, its scale can no longer be changed.

import { get, send } from "../lib/api.js";
import { confirm } from "../lib/confirm.js";
import { el } from "../lib/dom.js";
import { button, card, field } from "../lib/parts.js";
import { names } from "../lib/words.js";

let isAnswered = false;

export function scaleQuestion(role) {
  const scale = el("input", { required: true, maxlength: 64, autocomplete: "off", placeholder: "UTC(LAB)" });

  function onsubmit(event) {
    event.preventDefault();
    const name = scale.value.trim();
    const seen = get("/v1/policy");
    confirm({
      title: `Steer ${name}`,
      body: el("p", `Reports will be read as ${name} − UTC. Then choose a preset for your clock, in Compare.`),
      verb: "Confirm the scale",
      async act() {
        const query = { if_version: (await seen).version };
        return `This service steers ${(await send("PATCH", "/v1/policy", { scale: name }, query)).scale}.`;
      },
    });
  }

  const keepGps = button("It steers GPS time", () => (node.hidden = isAnswered = true));
  const question = card(
    "What does this service steer?",
    el("p", "It is set to steer GPS time. For a laboratory's clock, name that scale before any import."),
    role === "operator"
      ? el(
          "form.row.dates",
          { onsubmit },
          field("Scale's name", scale),
          el("button.primary", { type: "submit" }, "Name the scale"),
          keepGps,
        )
      : [el("p.quiet", "Sign in as an operator to name it."), el("div", keepGps)],
  );
  const node = el("div", { hidden: true });

  function tick(status) {
    node.hidden = isAnswered || !names.isGps || status.last_report_epoch !== null;
    if (node.hidden) question.remove();
    else if (!question.parentNode) node.append(question);
  }

  return { node, tick };
}
