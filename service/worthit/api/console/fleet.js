// The list of agents, with its search and its pages. It keeps itself up to date.

import { remember } from "./addresses.js";
import { foreign, html } from "./dom.js";
import * as format from "./format.js";
import { steadinessChip } from "./level.js";
import { Listing } from "./listing.js";
import { agentAnchor, groupAnchor, notice, pager, problemNotice, quiet, table } from "./parts.js";
import { warningChips } from "./warnings.js";
import { welcome } from "./welcome.js";

const TYPING_PAUSE_MS = 200;
const LOOK_AGAIN_MS = 5000;
// A search can scan a large fleet, so an open tab asks for no more than this share of the time.
const MOST_BUSY_SHARE = 0.05;
const LONGEST_ID = 200;

const COLUMNS = [
  { title: "Agent", cell: (a) => [agentAnchor(a.agent_id), warningChips(a.warnings ?? [])], kind: "lead" },
  { title: "Level", cell: (a) => (a.error ? "unreadable" : steadinessChip(a.policy, a.drift_ratio)), kind: "lead" },
  { title: "Group", cell: (a) => groupAnchor(a.group ?? null) },
  { title: "Policy", cell: (a) => a.policy ?? format.UNKNOWN },
  { title: "Threshold per hour", cell: (a) => format.money(a.threshold_per_hour), kind: "number" },
  { title: "Offers", cell: (a) => format.count(a.offers_seen), kind: "number" },
  { title: "Advised", cell: (a) => format.share(a.accepted / a.offers_seen), kind: "number" },
  { title: "Completed", cell: (a) => format.share(a.completed / a.offers_seen), kind: "number" },
  { title: "Total pay", cell: (a) => format.money(a.total_reward), kind: "number" },
  { title: "Last change", cell: (a) => (a.error ? format.UNKNOWN : format.ago(a.updated_at)), kind: "number" },
];

export function showFleet(main, address, leaving) {
  let listing = new Listing(address.search);
  let number = address.page;
  let loading = new AbortController();
  let timer;

  const results = html("div", {}, quiet("Loading…"));
  const rows = html("div", {});
  const pages = pager(load);
  const list = html("div", { class: "card" }, rows, pages.element);
  const search = html("input", {
    type: "search",
    value: address.search,
    maxlength: LONGEST_ID,
    placeholder: "Search by id",
    "aria-label": "Search agents by id",
    autocapitalize: "none",
    oninput() {
      number = 1;
      lookAfter(TYPING_PAUSE_MS);
    },
  });
  const title = html("h1", { tabindex: -1 }, "Agents");
  main.replaceChildren(html("div", { class: "heading" }, title, search), results);
  leaving.addEventListener("abort", stop);
  document.addEventListener("visibilitychange", () => (document.hidden ? stop() : lookAfter(0)), { signal: leaving });
  load(number);

  function stop() {
    clearTimeout(timer);
    loading.abort();
  }

  function lookAfter(pauseMs) {
    stop();
    timer = setTimeout(() => {
      listing = new Listing(search.value);
      load(number);
    }, pauseMs);
  }

  async function load(wanted) {
    stop();
    const { signal } = (loading = new AbortController());
    const started = performance.now();
    try {
      const page = await listing.page(wanted, signal);
      if (signal.aborted) return;
      ({ number } = page);
      remember({ search: listing.search, page: number > 1 && number });
      draw(page);
    } catch (problem) {
      if (signal.aborted) return;
      renew(results, problemNotice(problem, () => lookAfter(0)));
      // Each try would bring up the browser's sign-in again.
      if (problem.isSignedOut) return;
    }
    if (!document.hidden) lookAfter(Math.max(LOOK_AGAIN_MS, (performance.now() - started) / MOST_BUSY_SHARE));
  }

  function draw(page) {
    pages.show(page, "agent");
    if (page.rows.length) {
      renew(rows, table("Agents", COLUMNS, page.rows));
      renew(results, list);
    } else if (listing.search.trim()) {
      const words = html("p", { role: "status" }, "No id holds “", foreign(listing.search.trim()), "”.");
      renew(results, notice("No agent matches", words));
    } else {
      renew(results, welcome);
    }
  }
}

/** Spares the reader's selection if nothing has changed, and else at least the focus. */
function renew(holder, content) {
  if (content.isEqualNode(holder.firstChild)) return;
  const rowOf = (link) => link.closest("tr")?.querySelector("a").href;
  const focused = holder.querySelector("td a:focus");
  holder.replaceChildren(content);
  const isSame = (link) => link.href === focused.href && rowOf(link) === rowOf(focused);
  if (focused) [...holder.querySelectorAll("a")].find(isSame)?.focus({ preventScroll: true });
}
