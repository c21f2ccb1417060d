// The confirmation dialog through which the dashboard writes. A refresh never changes the values in it.

import { el, show } from "./dom.js";
import { button, field, note, toast } from "./parts.js";
import { clearMarks, refusal } from "./refusal.js";

const NO_ANSWER = "The service did not answer, so this may or may not have been stored. Close this and look.";
const OUT_OF_SIGHT = "[hidden], details:not([open])";
let opened = 0;

/** Stop a write if what its dialog showed is no longer so, as when someone else has made a change since. */
export function requireUnchanged(shown, present, what) {
  if (JSON.stringify(shown) !== JSON.stringify(present))
    throw new Error(`${what} changed after this was shown, so nothing was stored. Preview it again.`);
}

/**
 * `act(reason)` does the write, and returns a message of success.
 * `doubts()` resolves to reasons why the write looks like a mistake. If any, the user must tick a box,
 * which is labelled `insisting`.
 * `overtaken(status)` returns a warning if the situation has changed while the dialog was open.
 */
export function confirm({
  title,
  body,
  verb,
  act,
  needsReason = false,
  overtaken = () => null,
  doubts,
  insisting = "It is what was really entered",
}) {
  const question = el("div", { role: "alert" });
  const sure = el("input", { type: "checkbox" });
  let asked;
  const [warning, failure] = [el("div", { role: "alert" }), el("div", { role: "alert" })];
  const reason = el("input", { required: true, maxlength: 1000, autocomplete: "off" });
  const submit = el("button.primary", { type: "submit" }, verb);
  const cancel = button("Cancel", () => dialog.close());
  const onStatus = ({ detail }) => {
    const text = overtaken(detail);
    show(warning, text && note("warning", text));
  };

  async function mustAsk() {
    const found = (await doubts?.()) ?? [];
    const isNew = found.join() !== asked;
    asked = found.join();
    if (isNew) sure.checked = false;
    question.replaceChildren();
    if (!found.length) return false;
    question.append(
      note(
        "warning",
        el("p", el("strong", "This looks like a slip, and is not stored yet.")),
        found.map((text) => el("p", text)),
        el("label.sure", sure, insisting),
      ),
    );
    return !sure.checked;
  }

  // The tick confirms only the values that were shown, so changing a value clears it.
  function oninput({ target }) {
    if (target !== sure && target !== reason) sure.checked = false;
  }

  async function onsubmit(event) {
    event.preventDefault();
    submit.disabled = cancel.disabled = true;
    clearMarks(dialog);
    try {
      if (await mustAsk()) {
        show(failure);
        submit.disabled = cancel.disabled = false;
        return sure.focus();
      }
      toast(await act(reason.value));
      dialog.close();
      dispatchEvent(new Event("written"));
    } catch (error) {
      const text = error.status === 0 ? NO_ANSWER : refusal(error, dialog);
      if (dialog.open) show(failure, note("critical", text));
      else toast(text, "critical");
      submit.disabled = cancel.disabled = false;
      (dialog.querySelector("[aria-invalid]") ?? submit).focus();
      failure.scrollIntoView({ block: "nearest" });
    }
  }

  function onclose() {
    removeEventListener("status", onStatus);
    dialog.remove();
  }

  const id = `confirm-${++opened}`;
  const dialog = el(
    "dialog",
    { "aria-labelledby": id, onclose, oncancel: () => !submit.disabled },
    el(
      "form.stack",
      { onsubmit, oninput },
      !document.getElementById("exercise").hidden && el("p.exercise", el("strong", "EXERCISE")),
      el("h2", { id }, title),
      body,
      needsReason && field("Reason", reason, "It goes into the audit trail."),
      question,
      warning,
      failure,
      el("div.row.end", cancel, submit),
    ),
  );
  addEventListener("status", onStatus);
  document.body.append(dialog);
  dialog.showModal();
  // With nothing to type, Cancel has the focus, so that a second Enter confirms nothing.
  const first = [...dialog.querySelectorAll("input, select")].find((it) => !it.closest(OUT_OF_SIGHT)) ?? cancel;
  first.focus();
  first.select?.(); // otherwise a 2 typed before the suggested 0 would make 20
}
