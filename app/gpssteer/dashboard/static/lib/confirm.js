// The one way in which the dashboard writes: a confirmation, which no refresh alters.

import { el, show } from "./dom.js";
import { button, field, note, toast } from "./parts.js";
import { sentence } from "./words.js";

const NO_ANSWER = "The service did not answer, so this may or may not have been stored. Close this and look.";
let opened = 0;

/**
 * `act(reason)` does the write, and returns the words for its success.
 * `overtaken(status)` returns a warning if the matter has moved on while the dialog stood open.
 */
export function confirm({ title, body, verb, act, needsReason = false, overtaken = () => null }) {
  const [warning, failure] = [el("div", { role: "alert" }), el("div", { role: "alert" })];
  const reason = el("input", { required: true, maxlength: 1000, autocomplete: "off" });
  const submit = el("button.primary", { type: "submit" }, verb);
  // Cancel has the focus where nothing is to be typed, so Enter held too long confirms nothing.
  const cancel = button("Cancel", () => dialog.close(), { autofocus: !needsReason });
  const onStatus = ({ detail }) => {
    const text = overtaken(detail);
    show(warning, text && note("warning", text));
  };

  async function onsubmit(event) {
    event.preventDefault();
    submit.disabled = cancel.disabled = true;
    try {
      toast(await act(reason.value));
      dialog.close();
      dispatchEvent(new Event("written"));
    } catch (error) {
      const text = error.status === 0 ? NO_ANSWER : sentence(error.message);
      if (dialog.open) show(failure, note("critical", text));
      else toast(text, "critical");
      submit.disabled = cancel.disabled = false;
      submit.focus();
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
      { onsubmit },
      !document.getElementById("exercise").hidden && el("p.exercise", el("strong", "EXERCISE")),
      el("h2", { id }, title),
      body,
      needsReason && field("Reason", reason, "It goes into the audit trail."),
      warning,
      failure,
      el("div.row.end", cancel, submit),
    ),
  );
  addEventListener("status", onStatus);
  document.body.append(dialog);
  dialog.showModal();
}
