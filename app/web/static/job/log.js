// A job's log, fetched piece by piece.

import { logFrom } from "../api.js";
import { fill, html } from "../dom.js";

export function jobLog(id, signal) {
  const lines = html("pre", { tabindex: 0, "aria-label": "Log" });
  const remark = html("span", { class: "hint" });
  let offset = 0;
  let text = "";

  async function extend() {
    const from = offset;
    const piece = await logFrom(id, from, signal);
    if (from !== offset) return extend();
    offset = piece.offset;
    text += piece.text;
    const wasAtEnd = lines.scrollTop + lines.clientHeight >= lines.scrollHeight - 2;
    if (piece.text) lines.append(piece.text);
    if (wasAtEnd) lines.scrollTop = lines.scrollHeight;
  }

  return {
    node: html("details", { class: "card log" }, html("summary", {}, "Log", remark), lines),
    extend,
    text: () => text,
    describe: (work) => fill(remark, work),
  };
}
