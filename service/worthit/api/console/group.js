// One group's page: what the advice gains its members, and what they have learned together.

import { getGroup, getOutlook, tryIdling } from "./api.js";
import { Clock } from "./clock.js";
import { foreign, html } from "./dom.js";
import { groupFigures } from "./figures.js";
import { impactCard } from "./impact.js";
import { outlookCards } from "./outlook.js";
import { showPage } from "./page.js";
import { chip, missingNotice } from "./parts.js";
import { settingChips } from "./settings.js";

export function showGroup(main, id, leaving) {
  const impact = impactCard("groups", id, leaving);
  showPage(main, leaving, { title: foreign(id), load, ifUnknown });

  async function load() {
    const [group, outlook] = await Promise.all([
      // A group that was never configured may have an outlook and nothing else.
      getGroup(id, leaving).catch((problem) => (problem.status === 404 ? null : Promise.reject(problem))),
      getOutlook("groups", id, leaving),
      impact.load(),
    ]);
    const chips = [chip("", "group"), ...(group ? settingChips(group.settings) : [])];
    if (outlook.source === null) return { chips, content: [impact.element, nothingLearned()] };
    const clock = new Clock(outlook.timezone);
    const askIdle = (group?.settings.slots ?? 1) === 1 ? (...question) => tryIdling("groups", id, ...question) : null;
    const { places, hours } = outlookCards(outlook, clock, askIdle);
    const cards = html("div", { class: "cards" }, places, hours);
    return { chips, content: [impact.element, groupFigures(outlook, clock), cards] };
  }
}

function nothingLearned() {
  return missingNotice(
    "This group has no outlook yet",
    "Hours and places show here once several of its members have had offers under the policy auto. " +
      "They are worked out in the background, so look again in a few minutes.",
  );
}

function ifUnknown() {
  return missingNotice(
    "There is no such group",
    "Check the name, in which capitals matter. A group exists once it has settings, or once its " +
      "members' experience has been pooled, which is done in the background.",
  );
}
