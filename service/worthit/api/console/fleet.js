// The list of agents, with its search and its pages.

import { fleetLink } from "./addresses.js";
import { foreign, html } from "./dom.js";
import * as format from "./format.js";
import { Listing } from "./listing.js";
import { agentAnchor, drift, groupAnchor, notice, problemNotice, quiet, table } from "./parts.js";
import { warningChips } from "./warnings.js";
import { welcome } from "./welcome.js";

const TYPING_PAUSE_MS = 200;
const LOOK_AGAIN_MS = 2000;
const LONGEST_ID = 200;

const COLUMNS = [
  { title: "Agent", cell: (a) => [agentAnchor(a.agent_id), warningChips(a.warnings ?? [])] },
  { title: "Group", cell: (a) => groupAnchor(a.group ?? null), kind: "wide-only" },
  { title: "Policy", cell: (a) => a.policy ?? "–", kind: "wide-only" },
  {
    title: "Threshold per hour",
    cell: (a) => (a.error ? "unreadable" : format.money(a.threshold_per_hour)),
    kind: "number",
  },
  { title: "Drift", cell: (a) => drift(a.drift_ratio ?? null), kind: "number wide-only" },
  { title: "Offers", cell: (a) => format.count(a.offers_seen), kind: "number" },
  { title: "Advised", cell: (a) => format.share(a.accepted / a.offers_seen), kind: "number" },
  {
    title: "Completed",
    cell: (a) => format.share(a.completed / a.offers_seen),
    kind: "number wide-only",
  },
  { title: "Total pay", cell: (a) => format.money(a.total_reward), kind: "number wide-only" },
  {
    title: "Last change",
    cell: (a) => (a.error ? "–" : format.moment(a.updated_at)),
    kind: "number wide-only",
  },
];

export function showFleet(main, address, leaving) {
  let listing = new Listing(address.search);
  let loading = new AbortController();
  let timer;

  const results = html("div", {}, quiet("Loading…"));
  const search = html("input", {
    type: "search",
    value: address.search,
    maxlength: LONGEST_ID,
    placeholder: "Search by id",
    "aria-label": "Search agents by id",
    autocapitalize: "none",
    oninput: () => searchAfter(TYPING_PAUSE_MS),
  });
  const title = html("h1", { tabindex: -1 }, "Agents");
  main.replaceChildren(html("div", { class: "heading" }, title, search), results);
  leaving.addEventListener("abort", stop);
  load(address.page);

  function stop() {
    clearTimeout(timer);
    loading.abort();
  }

  function searchAfter(pauseMs) {
    stop();
    timer = setTimeout(() => {
      listing = new Listing(search.value);
      load(1);
    }, pauseMs);
  }

  async function load(number) {
    stop();
    const { signal } = (loading = new AbortController());
    try {
      const page = await listing.page(number, signal);
      if (signal.aborted) return;
      history.replaceState(null, "", fleetLink(listing.search, page.number));
      draw(page);
    } catch (problem) {
      if (!signal.aborted) results.replaceChildren(problemNotice(problem, () => load(number)));
    }
  }

  function draw(page) {
    if (page.agents.length) {
      const rows = table("Agents", COLUMNS, page.agents);
      results.replaceChildren(html("div", { class: "card" }, rows, pager(page, turnTo)));
    } else if (listing.search) {
      const words = html("p", { role: "status" }, "No id holds “", foreign(listing.search), "”.");
      results.replaceChildren(notice("No agent matches", words));
    } else {
      // Drawing it again would undo a selection that the reader is about to copy.
      if (!results.contains(welcome)) results.replaceChildren(welcome);
      searchAfter(LOOK_AGAIN_MS);
    }
  }

  async function turnTo(number, direction) {
    await load(number);
    const usable = [...results.querySelectorAll("button:enabled")];
    (usable.find((button) => button.name === direction) ?? usable[0])?.focus();
  }
}

function pager({ number, skipped, agents, hasNext, total }, turnTo) {
  const range = `${format.count(skipped + 1)}–${format.count(skipped + agents.length)}`;
  const words = total === null ? `Agents ${range}` : `${range} of ${format.counted(total, "agent")}`;
  const button = (name, to, possible) =>
    html("button", { name, disabled: !possible, onclick: () => turnTo(to, name) }, name);
  return html(
    "nav",
    { class: "pager", "aria-label": "Pages" },
    html("p", { class: "quiet", role: "status" }, words),
    (number > 1 || hasNext) && [
      button("Previous", number - 1, number > 1),
      button("Next", number + 1, hasNext),
    ],
  );
}
