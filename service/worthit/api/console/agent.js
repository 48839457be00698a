// One agent's page.

import { fleetLink } from "./addresses.js";
import { getAgent, getHistory, getOutlook, isAddressable } from "./api.js";
import { foreign, html } from "./dom.js";
import { agentFigures } from "./figures.js";
import * as format from "./format.js";
import { offersCard } from "./offers-chart.js";
import { outlookCards } from "./outlook.js";
import { showPage } from "./page.js";
import { chip, groupAnchor, notice, unaddressable } from "./parts.js";
import { payCard } from "./pay-chart.js";
import { recentCard } from "./recent.js";
import { settingChips } from "./settings.js";
import { thresholdCard } from "./threshold-chart.js";
import { trialCard } from "./trial.js";
import { warningsCard } from "./warnings.js";

export function showAgent(main, id, leaving) {
  let trial;
  showPage(main, leaving, { title: foreign(id), load, ifUnknown });

  async function load() {
    if (!isAddressable(id)) return { content: [unaddressable("agent", id)] };
    const [agent, history, outlook] = await Promise.all([
      getAgent(id, leaving),
      getHistory(id, leaving),
      getOutlook("agents", id, leaving),
    ]);
    const offers = history.filter((offer) => offer.status !== "void");
    // Made once, so that a refresh keeps what was typed.
    trial ??= trialCard(id, agent.settings, leaving);
    const charts = [thresholdCard(offers), offersCard(agent, offers), payCard(agent, offers)];
    return {
      chips: chipsOf(agent),
      content: [
        warningsCard(agent.warnings),
        agentFigures(agent),
        html("div", { class: "cards" }, charts, trial),
        outlook.source !== null && outlookCards(outlook),
        recentCard(history),
      ],
    };
  }
}

function chipsOf({ settings, market_shifts: shifts }) {
  return [
    settings.group !== null && chip("", "group ", groupAnchor(settings.group)),
    ...settingChips(settings),
    shifts > 0 && chip("drift", format.counted(shifts, "market shift")),
  ];
}

function ifUnknown() {
  const words = html("p", {}, "It may have been erased. An agent's first offer creates it.");
  return notice("There is no such agent", words, html("a", { href: fleetLink() }, "All agents"));
}
