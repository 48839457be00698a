// One agent's page.

import { getAgent, getHistory, getOutlook, tryIdling } from "./api.js";
import { calendarCard } from "./calendar.js";
import { Clock } from "./clock.js";
import { foreign, html } from "./dom.js";
import { agentFigures } from "./figures.js";
import * as format from "./format.js";
import { impactCard } from "./impact.js";
import { offersCard } from "./offers-chart.js";
import { outlookCards } from "./outlook.js";
import { showPage } from "./page.js";
import { chip, groupAnchor, missingNotice } from "./parts.js";
import { payCard } from "./pay-chart.js";
import { recentCard } from "./recent.js";
import { settingChips } from "./settings.js";
import { thresholdCard } from "./threshold-chart.js";
import { trialCard } from "./trial.js";
import { warningsCard } from "./warnings.js";

export function showAgent(main, id, leaving) {
  // Made once, so that a refresh keeps what was typed.
  const trial = trialCard(id, leaving, () => refresh());
  const recent = recentCard();
  const impact = impactCard("agents", id, leaving);
  const loadCalendar = calendarCard(id, leaving);
  const refresh = showPage(main, leaving, { title: foreign(id), load, ifUnknown });

  async function load() {
    const [agent, history, outlook] = await Promise.all([
      getAgent(id, leaving),
      getHistory(id, leaving),
      getOutlook("agents", id, leaving),
      impact.load(),
    ]);
    // The outlook's hours cannot be moved to another zone, so all else is shown in theirs.
    const clock = new Clock(outlook.timezone);
    const offers = history.filter((offer) => offer.status !== "void");
    const calendar = await loadCalendar(offers, clock);
    trial.show({ agent, offers, outlook, clock });
    recent.show(history, clock);
    // The units of a fleet are not in one place.
    const askIdle = agent.settings.slots === 1 ? (...question) => tryIdling("agents", id, ...question) : null;
    const { places, hours } = outlook.source === null ? {} : outlookCards(outlook, clock, askIdle, trial.pick);
    const charts = [thresholdCard(agent, offers, clock), offersCard(agent, offers)];
    return {
      chips: chipsOf(agent),
      content: [
        impact.element,
        warningsCard(agent.warnings),
        agentFigures(agent),
        calendar,
        html("div", { class: "cards" }, charts, trial.element, places, payCard(agent, offers), hours),
        recent.element,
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
  return missingNotice("There is no such agent", "It may have been erased. An agent's first offer creates it.");
}
