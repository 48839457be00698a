// One agent's page.

import { getAgent, getHistory, isAddressable } from "./api.js";
import { foreign, html } from "./dom.js";
import { figures } from "./figures.js";
import * as format from "./format.js";
import { offersCard } from "./offers-chart.js";
import { chip, notice, problemNotice, quiet } from "./parts.js";
import { payCard } from "./pay-chart.js";
import { fleetLink } from "./places.js";
import { recentCard } from "./recent.js";
import { thresholdCard } from "./threshold-chart.js";
import { trialCard } from "./trial.js";

export function showAgent(main, id, leaving) {
  const chips = html("div", { class: "chips" });
  const heading = html(
    "div",
    { class: "heading" },
    html("div", {}, html("h1", { tabindex: -1 }, foreign(id)), chips),
    html("button", { type: "button", onclick: load }, "Refresh"),
  );
  // Made once, so that a refresh keeps what was typed.
  const trial = trialCard(id, leaving);
  main.replaceChildren(heading, quiet("Loading…"));
  load();

  function draw(...content) {
    if (leaving.aborted) return;
    // The heading stays in place, since it may hold the focus.
    while (heading.nextSibling) heading.nextSibling.remove();
    heading.after(...content);
  }

  async function load() {
    if (!isAddressable(id)) return draw(unaddressable(id));
    try {
      const [agent, offers] = await Promise.all([getAgent(id, leaving), getHistory(id, leaving)]);
      const charts = [thresholdCard(offers), offersCard(offers), payCard(agent, offers)];
      chips.replaceChildren(...chipsOf(agent));
      draw(figures(agent), html("div", { class: "cards" }, charts, trial), recentCard(offers));
    } catch (problem) {
      draw(problem.status === 404 ? unknown() : problemNotice(problem, load));
    }
  }
}

function chipsOf({ settings, market_shifts: shifts }) {
  const { group, policy, cost_per_distance: cost, min_accept_rate: floor } = settings;
  return [
    group !== null && chip("", "group ", foreign(group)),
    chip("", `policy ${policy.name}`),
    cost > 0 && chip("", `costs ${format.money(cost)} per distance`),
    floor > 0 && chip("", `takes at least ${format.share(floor)}`),
    shifts > 0 && chip("drift", format.counted(shifts, "market shift")),
  ].filter(Boolean);
}

function unknown() {
  const words = html("p", {}, "It may have been erased. An agent's first offer creates it.");
  return notice("There is no such agent", words, html("a", { href: fleetLink() }, "All agents"));
}

function unaddressable(id) {
  return notice(
    "A browser cannot open this agent",
    html(
      "p",
      {},
      `Browsers read “${id}” in an address as a folder, however it is encoded. `,
      "The agent itself works as usual, and the Python client can read it:",
    ),
    html("pre", {}, `client.get_agent("${id}")`),
    html("a", { href: fleetLink() }, "All agents"),
  );
}
