// A table to search and sort. Only one page of its rows is in the document at a time.

import { button, fill, hint, html } from "../dom.js";
import { number } from "../format.js";

const PAGE_SIZE = 15;
const AT_A_GLANCE = 8;
const collator = new Intl.Collator(undefined, { numeric: true });

const asColumn = (given) => ({ look: "number", show: number, ...(given.title ? given : { title: given }) });

/**
 * Each row is a name followed by values. A column is its title, or has a `title` and any of: `show`, which makes a
 * value's cell; `look`, the cell's class; and `optional`, to leave it out while all its values are 0 or missing.
 */
export function dataTable(label, given, { empty, tools = null }) {
  const columns = given.map(asColumn);
  let used = [];
  let rows = [];
  let matches = [];
  let first = 0;
  let order = null;

  const search = html("input", { type: "search", placeholder: "Search by name", "aria-label": `Search ${label}` });
  const headers = columns.map(({ title, look }, at) =>
    html("th", { scope: "col", class: at ? look : "name" }, look === "number" ? button(title, () => sortBy(at)) : title),
  );
  const head = html("tr");
  const body = html("tbody");
  const position = html("p", { class: "hint", role: "status" });
  const previous = button("Previous", () => turnTo(first - PAGE_SIZE));
  const next = button("Next", () => turnTo(first + PAGE_SIZE));
  const table = html("table", { "aria-label": label }, html("thead", {}, head), body);
  const pager = html("div", { class: "pager" }, position, previous, next);
  const nothing = hint(empty);

  function turnTo(start) {
    if (start < 0 || (start && start >= matches.length)) return;
    first = start;
    const shown = matches.slice(first, first + PAGE_SIZE);
    const cell = ({ look, show }, value) => html("td", { class: value ? look : `${look} zero` }, show(value));
    const cells = (row) => [
      html("th", { scope: "row", class: "name" }, row[0]),
      columns.map((each, at) => at > 0 && used[at] && cell(each, row[at])),
    ];
    fill(
      body,
      shown.map((row) => html("tr", {}, cells(row))),
    );
    const span = `${number(first + 1)}–${number(first + shown.length)} of ${number(matches.length)}`;
    fill(position, shown.length ? span : "No name matches.");
    previous.ariaDisabled = first === 0;
    next.ariaDisabled = first + PAGE_SIZE >= matches.length;
    previous.hidden = next.hidden = matches.length <= PAGE_SIZE;
  }

  function refresh() {
    const wanted = search.value.trim().toLowerCase();
    matches = rows.filter(([name]) => name.toLowerCase().includes(wanted));
    if (order) {
      const { column, sign } = order;
      matches.sort((a, b) => sign * (column ? a[column] - b[column] : collator.compare(a[0], b[0])));
    }
    table.hidden = !rows.length;
    pager.hidden = search.hidden = rows.length <= AT_A_GLANCE && !wanted;
    nothing.hidden = rows.length > 0;
    turnTo(0);
  }

  function sortBy(column) {
    order = { column, sign: order?.column === column ? -order.sign : column ? -1 : 1 };
    for (const header of headers) header.ariaSort = null;
    headers[column].ariaSort = order.sign > 0 ? "ascending" : "descending";
    refresh();
  }

  search.addEventListener("input", refresh);
  const toolbar = html("div", { class: "toolbar" }, search, tools);
  return {
    node: html("div", { class: "data" }, toolbar, nothing, html("div", { class: "scrolls" }, table), pager),
    show(latest) {
      rows = latest;
      used = columns.map(({ optional }, at) => !optional || rows.some((row) => row[at]));
      fill(head, headers.filter((_, at) => used[at]));
      refresh();
    },
  };
}
