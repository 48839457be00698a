// One group's page: what its members have learned together.

import { fleetLink } from "./addresses.js";
import { getGroup, getOutlook, isAddressable } from "./api.js";
import { foreign, html } from "./dom.js";
import { groupFigures } from "./figures.js";
import { outlookCards } from "./outlook.js";
import { showPage } from "./page.js";
import { chip, notice, unaddressable } from "./parts.js";
import { settingChips } from "./settings.js";

export function showGroup(main, id, leaving) {
  showPage(main, leaving, { title: foreign(id), load, ifUnknown: nothingLearned });

  async function load() {
    if (!isAddressable(id)) return { content: [unaddressable("group", id)] };
    const [group, outlook] = await Promise.all([
      // A group that was never configured may have an outlook and nothing else.
      getGroup(id, leaving).catch((problem) => (problem.status === 404 ? null : Promise.reject(problem))),
      getOutlook("groups", id, leaving),
    ]);
    return {
      chips: [chip("", "group"), ...(group ? settingChips(group.settings) : [])],
      content:
        outlook.source === null ? [nothingLearned()] : [groupFigures(outlook), outlookCards(outlook)],
    };
  }
}

function nothingLearned() {
  return notice(
    "This group has no outlook yet",
    html(
      "p",
      {},
      "Hours and places show here once several of its members have had offers under the policy ",
      "auto. They are worked out in the background, so look again in a few minutes.",
    ),
    html("a", { href: fleetLink() }, "All agents"),
  );
}
