// The policy's form. It is made from the OpenAPI description, so a new setting appears by itself.

import { get, send } from "../lib/api.js";
import { chart } from "../lib/chart.js";
import { confirm } from "../lib/confirm.js";
import { el, show } from "../lib/dom.js";
import { button, field, note, table } from "../lib/parts.js";
import { clearMarks, refusal, unreadable } from "../lib/refusal.js";
import { entry, labelOf, lawName, minute, names, sentence, typedNumber } from "../lib/words.js";
import { SCORES, bandFor, runsFigure } from "./runs.js";

function inWords(name, value) {
  if (Array.isArray(value)) return value.join(", ") || "none";
  if (typeof value === "boolean") return value ? "Yes" : "No";
  return name === "law" ? lawName(value) : String(value ?? "none");
}

const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** Parse a comma-separated list. A name that holds a comma goes in double quotes. */
const typedList = (text) =>
  (text.match(/\s*"[^"]*"\s*(?=,|$)|[^,]+/g) ?? [])
    .map((item) => item.trim().replace(/^"(.*)"$/, "$1"))
    .filter(Boolean);
const listText = (items) => items.map((item) => (item.includes(",") ? `"${item}"` : item)).join(", ");

/** Return the field for one setting, with `read()` and `write(value)`. */
function control(name, described, disabled) {
  const mayBeUnset = described.anyOf?.some((it) => it.type === "null");
  const schema = { ...described.anyOf?.[0], ...described };
  const choices = schema.enum ?? (name === "law" && schema.examples);
  const isNumber = ["number", "integer"].includes(schema.type);
  const isFlag = schema.type === "boolean";
  const isList = schema.type === "array";
  const input = choices
    ? el(
        "select",
        { name, disabled },
        choices.map((value) => el("option", { value }, inWords(name, value))),
      )
    : el("input", { name, disabled, type: isFlag ? "checkbox" : "text", autocomplete: "off" });
  const range =
    "minimum" in schema && "maximum" in schema ? ` From ${schema.minimum} to ${schema.maximum}.` : "";
  const hint = isList ? " Put commas between them." : range + (mayBeUnset ? " It may be blank." : "");
  return {
    name,
    input,
    node: field(labelOf(name), input, (schema.description ?? "") + hint),
    read() {
      if (isList) return typedList(input.value);
      if (mayBeUnset && !input.value.trim()) return null;
      return isFlag ? input.checked : isNumber ? typedNumber(input.value) : input.value.trim();
    },
    write: (value) => (input[isFlag ? "checked" : "value"] = isList ? listText(value) : (value ?? "")),
  };
}

function grouped(controls, laws) {
  const isOfLaw = ({ name }) => laws.some((law) => name.startsWith(`${law}_`));
  const isOfClocks = ({ name }) => name.startsWith("clock_");
  const isOfSatellites = ({ name }) => name.startsWith("satellite_");
  const grid = (test) =>
    el(
      "div.settings",
      controls.filter(test).map((it) => it.node),
    );
  return [
    grid((it) => !isOfLaw(it) && !isOfClocks(it) && !isOfSatellites(it)),
    el("details", el("summary", "The laws' constants"), grid(isOfLaw)),
    el("details", el("summary", "The composite clock"), grid(isOfClocks)),
    el("details", { hidden: !names.isGps }, el("summary", "The satellites"), grid(isOfSatellites)),
  ];
}

const firstSteer = ({ path }) =>
  path.find((it) => it.frequency_step_ns_per_day || it.drift_ns_per_day2) ?? path[0];

function effectOf({ runs, days }) {
  const rows = [
    ["First step, ns/day", (run) => entry(firstSteer(run).frequency_step_ns_per_day)],
    ["First drift, ns/day²", (run) => entry(firstSteer(run).drift_ns_per_day2)],
    ...SCORES.map(([title, cell]) => [title, (run) => cell(run.score)]),
  ];
  return table(
    "The effect",
    [
      [`Over ${days} days`, ([title]) => title, "name"],
      ...runs.map((run) => [sentence(run.name), ([, cell]) => cell(run), "number"]),
    ],
    rows,
    ([title]) => title,
  );
}

export function policyPanel(role, status, days) {
  const mayChange = role === "operator";
  const [version, fields, failure] = [el("p.quiet"), el("div.stack"), el("div", { role: "alert" })];
  const plot = chart("The offset under the present and the proposed policy", { kind: "low" });
  let controls, policy, presets;

  const changed = () => controls.filter((it) => !same(it.read(), policy[it.name]));
  const markChanges = () =>
    controls.forEach((it) => it.node.classList.toggle("changed", changed().includes(it)));

  function discard() {
    for (const it of controls) it.write(policy[it.name]);
    clearMarks(node);
    markChanges();
    show(failure);
  }

  function fillIn(preset) {
    for (const it of controls) if (it.name in preset) it.write(preset[it.name]);
    markChanges();
    show(failure, note("neutral", "The marked settings are filled in. Name your scale and source too."));
  }

  /** Describe what someone else has changed since the version `seen`. */
  function changesSince(seen) {
    const changes = controls
      .filter(({ name }) => !same(seen[name], policy[name]))
      .map(({ name }) => `${labelOf(name)} is now ${inWords(name, policy[name])}.`);
    return [
      `The policy was changed by ${policy.changed_by} at ${minute(policy.changed_at)}, after this preview.`,
      ...changes,
      "Your change was not stored. Cancel, and preview it again.",
    ].join(" ");
  }

  async function propose(patch) {
    await load();
    const seen = policy;
    const change = (query) => send("PATCH", "/v1/policy", patch, { if_version: seen.version, ...query });
    const { offset_ns: offset } = status();
    // A forecast starts from the present estimate, which another source or scale would replace.
    const startsAfresh = "source" in patch || "scale" in patch;
    const forecast =
      offset !== null &&
      !startsAfresh &&
      (await send("POST", "/v1/forecasts", { days: days(), policy: patch, band_ns: bandFor(offset) }));
    const { warnings } = await change({ dry_run: true });
    const changesEstimator = Object.keys(patch).some((name) => /^(source$|backup_sources$|gate_)/.test(name));
    confirm({
      title: "Change the policy",
      body: [
        el(
          "ul",
          Object.entries(patch).map(([name, value]) =>
            el(
              "li",
              `${labelOf(name)}: from ${inWords(name, seen[name])} to `,
              el("strong", inWords(name, value)),
            ),
          ),
        ),
        warnings.map((text) => note("warning", text)),
        changesEstimator &&
          note("warning", "This has every report judged again, which a preview cannot show."),
        forecast
          ? [plot.node, effectOf(forecast)]
          : offset === null && el("p.quiet", "There is no estimate yet, so no preview."),
        el("p", "The law's open directive is replaced at once."),
      ],
      verb: "Confirm the change",
      async act() {
        policy = await change().catch(async (error) => {
          if (error.field !== "if_version") throw error;
          await load();
          throw new Error(changesSince(seen));
        });
        for (const it of controls)
          if (it.name in patch || !it.node.matches(".changed")) it.write(policy[it.name]);
        return `Policy version ${policy.version} is in force.`;
      },
    });
    if (forecast) await plot.draw(() => runsFigure(forecast.runs, (run) => sentence(run.name)));
  }

  function refuse(error) {
    show(failure, note("critical", refusal(error, node)));
  }

  async function onsubmit(event) {
    event.preventDefault();
    show(failure);
    clearMarks(node);
    const unread = changed().find((it) => Number.isNaN(it.read()));
    if (unread) return refuse(unreadable(unread.input, "give a number, such as 2.5"));
    if (!changed().length) return show(failure, note("neutral", "Nothing is changed yet."));
    await propose(Object.fromEntries(changed().map((it) => [it.name, it.read()]))).catch(refuse);
  }

  async function load() {
    const [fresh, description] = await Promise.all([get("/v1/policy"), !controls && get("/openapi.json")]);
    if (!controls) {
      const { properties, "x-presets": offered } = description.components.schemas.PolicyPatch;
      presets = offered;
      controls = Object.entries(properties).map(([name, schema]) => control(name, schema, !mayChange));
      fields.append(...grouped(controls, properties.law.examples));
    }
    // What the operator has typed stays; every other field follows the service.
    const typed = policy ? changed() : [];
    policy = fresh;
    for (const it of controls)
      if (!typed.includes(it) && !same(it.read(), policy[it.name])) it.write(policy[it.name]);
    markChanges();
    show(version, `Version ${policy.version}, set by ${policy.changed_by} at ${minute(policy.changed_at)}`);
    node.hidden = false;
  }

  const node = el(
    "form.card.stack",
    { onsubmit, oninput: markChanges, hidden: true },
    el("div.spread", el("h2", "Policy"), version),
    fields,
    failure,
    mayChange
      ? el(
          "div.row",
          el("button.primary", { type: "submit" }, "Preview the change"),
          button("Discard", discard),
          button("Fill in for a laboratory", () => fillIn(presets.laboratory)),
        )
      : el("p.quiet", "Only an operator can change the policy."),
  );
  return { node, load, propose };
}
