// A table to search and sort. Only one page of its rows is in the document at a time.

import { button, fill, hint, html } from "../dom.js";
import { number } from "../format.js";

const PAGE_SIZE = 15;
const collator = new Intl.Collator(undefined, { numeric: true });

/** Each row is a name followed by numbers, and `titles` has a title for each. */
export function dataTable(label, titles, { empty, tools = null }) {
  let rows = [];
  let matches = [];
  let first = 0;
  let order = null;

  const search = html("input", { type: "search", placeholder: "Search by name", "aria-label": `Search ${label}` });
  const headers = titles.map((title, column) =>
    html(
      "th",
      { scope: "col", class: column ? "number" : "name" },
      button(title, () => sortBy(column)),
    ),
  );
  const body = html("tbody");
  const position = html("p", { class: "hint", role: "status" });
  const previous = button("Previous", () => turnTo(first - PAGE_SIZE));
  const next = button("Next", () => turnTo(first + PAGE_SIZE));
  const table = html("table", { "aria-label": label }, html("thead", {}, html("tr", {}, headers)), body);
  const pager = html("div", { class: "pager" }, position, previous, next);
  const nothing = hint(empty);

  function turnTo(start) {
    if (start < 0 || (start && start >= matches.length)) return;
    first = start;
    const shown = matches.slice(first, first + PAGE_SIZE);
    const cells = ([name, ...values]) => [
      html("th", { scope: "row", class: "name" }, name),
      values.map((value) => html("td", { class: value ? "number" : "number zero" }, number(value))),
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
    table.hidden = pager.hidden = search.hidden = !rows.length;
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
    show(given) {
      rows = given;
      refresh();
    },
  };
}
