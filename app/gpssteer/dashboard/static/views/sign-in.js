import { el } from "../lib/dom.js";
import { field, note } from "../lib/parts.js";
import { sentence } from "../lib/words.js";

export function signInForm(refusal, signIn) {
  const input = el("input", { type: "password", required: true, autocomplete: "off", spellcheck: "false" });
  const onsubmit = (event) => {
    event.preventDefault();
    signIn(input.value.trim());
  };
  return el(
    "form.card.stack.sign-in",
    { onsubmit },
    el("h1", "Sign in"),
    refusal && el("div", { role: "alert" }, note("critical", sentence(refusal))),
    field("Token", input, "It is kept in this tab until you close it."),
    el("button.primary", { type: "submit" }, "Sign in"),
    el("p.quiet", "No token yet? Make one on the server:"),
    el("pre.wrap", "gpssteer token create --role operator --name NAME"),
  );
}
