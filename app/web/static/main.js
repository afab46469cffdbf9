// Shows the view that the address names. A view's requests and timers end when the user leaves it.

import { fill, heading, hint, html } from "./dom.js";
import { showForm } from "./form/view.js";
import { showJob } from "./job/view.js";
import { showKey } from "./key.js";
import { showList } from "./list.js";
import { outageBanner } from "./outage.js";

const main = document.querySelector("main");
let leaving = new AbortController();

function showFault(root, title, detail) {
  const link = html("a", { href: "#/jobs" }, "See the list of jobs");
  fill(root, html("div", { class: "card alone" }, heading(title), hint(detail), link));
}

function open(path, view) {
  const id = path.match(/^\/jobs\/(\w+)$/)?.[1];
  if (id) return showJob(view, id);
  if (path === "" || path === "/") return showForm(view);
  if (path === "/jobs") return showList(view);
  if (path === "/key") return showKey(view, () => location.assign("#/jobs"));
  return showFault(view.root, "No such page", "Nothing is at this address.");
}

async function navigate() {
  leaving.abort();
  const visit = (leaving = new AbortController());
  const [path, query] = location.hash.slice(1).split("?");
  for (const link of document.querySelectorAll("[data-section]")) {
    link.ariaCurrent = link.dataset.section === (path.split("/")[1] ?? "") ? "page" : null;
  }
  const outage = outageBanner(visit.signal);
  const root = html("div", { class: "stack" }, hint("Loading…"));
  fill(main, outage.node, root);
  const view = { root, signal: visit.signal, query: new URLSearchParams(query), persist: outage.persist, fail };

  function fail(error) {
    if (visit.signal.aborted) return;
    visit.abort();
    fill(outage.node);
    if (error.status === 401) showKey(view, navigate, { refused: true });
    else showFault(root, error.status === 404 ? "No such job" : "Something went wrong", error.message);
    if (error.status === undefined) console.error(error);
  }

  try {
    await open(path, view);
  } catch (error) {
    fail(error);
  }
}

addEventListener("hashchange", () => {
  scrollTo(0, 0);
  main.focus({ preventScroll: true });
  navigate();
});
navigate();
