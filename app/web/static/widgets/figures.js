// Small read-outs: a state, and a row of named figures.

import { html } from "../dom.js";

export const badge = (state) => html("span", { class: `badge ${state}` }, state.replace("_", " "));

/** From `[title, value, remark]`. */
export function figures(entries) {
  const figure = ([title, value, remark]) =>
    html(
      "div",
      {},
      html("dt", {}, title),
      html("dd", {}, value),
      remark ? html("dd", { class: "hint" }, remark) : null,
    );
  return html("dl", { class: "figures" }, entries.map(figure));
}
