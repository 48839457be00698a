// The agents that have a warning.

import { listWarned, WARNED_SHOWN } from "./api.js";
import { html } from "./dom.js";
import * as format from "./format.js";
import { showPage } from "./page.js";
import { agentAnchor, groupAnchor, notice, quiet, table } from "./parts.js";
import { warningChips, warningsCard } from "./warnings.js";

const COLUMNS = [
  { title: "Agent", cell: (a) => agentAnchor(a.agent_id), kind: "lead" },
  { title: "Warnings", cell: (a) => warningChips(a.warnings), kind: "lead" },
  { title: "Group", cell: (a) => groupAnchor(a.group) },
  { title: "Offers", cell: (a) => format.count(a.offers_seen), kind: "number" },
  { title: "Last change", cell: (a) => format.ago(a.updated_at), kind: "number" },
];

export function showWarned(main, leaving) {
  showPage(main, leaving, { title: "Warnings", load });

  async function load() {
    const { items: agents } = await listWarned(leaving);
    if (!agents.length) return { content: [allClear()] };
    const codes = [...new Set(agents.flatMap((agent) => agent.warnings))];
    const many = format.counted(agents.length, "agent");
    const extent = agents.length < WARNED_SHOWN ? many : `The first ${many}`;
    const rows = table("Agents with a warning", COLUMNS, agents);
    const list = html("div", { class: "card" }, rows, quiet(`${extent}, most recently active first.`));
    return { content: [warningsCard(codes, "What to do"), list] };
  }
}

function allClear() {
  const words = "One shows here when an app's calls look wrong, and clears once they are mended.";
  return notice("No agent has a warning", html("p", {}, words));
}
