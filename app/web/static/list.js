// The list of jobs. The address holds the filter and the cursors of the pages so far.

import { json, pause } from "./api.js";
import { fill, heading, hint, html } from "./dom.js";
import { duration, jobTitle, moment, number, percent } from "./format.js";
import { badge } from "./widgets/figures.js";

const PAGE_SIZE = 20;
const REFRESH_SECONDS = 2;
const STATUSES = ["queued", "running", "finished", "failed", "cancelled"];
const COLUMNS = [
  ["Name", "name", (job) => html("a", { href: `#/jobs/${job.id}`, id: `job-${job.id}` }, jobTitle(job))],
  ["Status", "", (job) => badge(job.status)],
  ["Kind", "wide-only", (job) => job.kind],
  ["Worst case", "number", (job) => number(job.progress?.objective)],
  ["Gap", "number wide-only", (job) => percent(job.progress?.gap)],
  ["Time", "number wide-only", (job) => duration(job.progress?.seconds)],
  ["Created", "number wide-only", (job) => moment(job.created_at)],
];

function parameters(status, cursors) {
  return new URLSearchParams([...(status ? [["status", status]] : []), ...cursors.map((at) => ["cursor", at])]);
}

const address = (status, cursors = []) => `#/jobs?${parameters(status, cursors)}`;

function table(jobs) {
  const header = COLUMNS.map(([title, kind]) => html("th", { scope: "col", class: kind }, title));
  const row = (job) =>
    html(
      "tr",
      {},
      COLUMNS.map(([, kind, cell]) => html("td", { class: kind }, cell(job))),
    );
  return html(
    "table",
    { "aria-label": "Jobs" },
    html("thead", {}, html("tr", {}, header)),
    html("tbody", {}, jobs.map(row)),
  );
}

function contents({ jobs, next_cursor: next }, status, cursors) {
  const turn = (label, to) => html("a", { class: "button", id: label, href: address(status, to) }, label);
  return [
    jobs.length ? table(jobs) : hint(`No ${status ?? ""} jobs here. `, html("a", { href: "#/" }, "Start one"), "."),
    (next || cursors.length > 0) &&
      html(
        "div",
        { class: "pager" },
        hint(`Page ${cursors.length + 1}`),
        cursors.length > 0 && turn("Newer", cursors.slice(0, -1)),
        next && turn("Older", [...cursors, next]),
      ),
  ];
}

export async function showList({ root, signal, query, persist }) {
  const status = query.get("status");
  const cursors = query.getAll("cursor");
  const filters = [null, ...STATUSES].map((choice) =>
    html("a", { href: address(choice), "aria-current": choice === status && "true" }, choice ?? "all"),
  );
  const page = html("div", { class: "card" }, hint("Loading…"));
  const filter = html("nav", { class: "filters", "aria-label": "Status" }, filters);
  fill(root, html("div", { class: "title" }, heading("Jobs"), filter), page);

  const path = `jobs?limit=${PAGE_SIZE}&${parameters(status, cursors.slice(-1))}`;
  for (let shown; ; await pause(REFRESH_SECONDS, signal)) {
    if (shown && document.hidden) continue;
    const found = await persist(() => json(path, { signal }));
    const latest = JSON.stringify(found);
    if (latest === shown) continue;
    shown = latest;
    const focused = document.activeElement.id;
    fill(page, contents(found, status, cursors));
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  }
}
