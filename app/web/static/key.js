// Asks for an API key, and keeps it once the service has taken it.

import { json, storedKey, storeKey } from "./api.js";
import { button, fill, heading, hint, html } from "./dom.js";
import { checkbox, textField } from "./widgets/fields.js";

export function showKey({ root }, done, { refused = false } = {}) {
  const key = textField("key", "API key", { type: "password" });
  const lasting = checkbox("Remember it after this tab is closed");
  if (refused && storedKey()) key.complain("The stored key is not valid.");

  async function use(event) {
    event.preventDefault();
    key.clear();
    const given = key.input.value.trim();
    try {
      if (!/^[!-~]+$/.test(given)) throw new Error("Give the key: ASCII characters, with no spaces.");
      await json("formulations", { key: given });
      storeKey(given, lasting.input.checked);
      done();
    } catch (error) {
      key.complain(error.message);
    }
  }

  function forget() {
    storeKey(null);
    done();
  }

  fill(
    root,
    html(
      "form",
      { class: "card alone", onsubmit: use },
      heading(refused ? "This service needs a key" : "Your key"),
      hint("Whoever runs the service sets its keys, if it has any. A key sees only its own jobs."),
      key.node,
      lasting.node,
      html(
        "div",
        { class: "actions" },
        html("button", { class: "primary" }, "Use this key"),
        storedKey() && button("Forget the stored key", forget),
      ),
    ),
  );
  key.input.focus();
}
