// The latest offers as a table.

import { nothingToDraw } from "./chart.js";
import { foreign, html } from "./dom.js";
import * as format from "./format.js";
import { card, chip, pager, quiet, table } from "./parts.js";
import { reasonOf } from "./reasons.js";

const PAGE_SIZE = 10;

// A column with `needs` is shown only if some offer has one of those fields.
const COLUMNS = [
  { title: "Advice", cell: adviceOf, kind: "lead brief" },
  { title: "Why", cell: (o) => reasonOf(o).short, kind: "lead brief" },
  { title: "Booked for", cell: startOf, kind: "brief", needs: ["starts_at"] },
  { title: "Time", cell: (o) => format.duration(o.duration_s), kind: "number" },
  { title: "Quote", cell: (o) => format.money(o.quote), kind: "number" },
  { title: "Expected", cell: (o) => format.money(o.expected_reward), kind: "number" },
  { title: "Break-even", cell: (o) => format.money(o.break_even), kind: "number" },
  { title: "Least quote", cell: (o) => format.money(o.least_quote), kind: "number", needs: ["least_quote"] },
  { title: "Paid", cell: outcomeOf, kind: "number" },
  { title: "Free slots", cell: (o) => format.count(o.free_slots), kind: "number", needs: ["free_slots"] },
  { title: "Platform", cell: (o) => (o.platform ? foreign(o.platform) : format.UNKNOWN), needs: ["platform"] },
  { title: "Route", cell: routeOf, kind: "small route", needs: ["place", "destination"] },
  { title: "Features", cell: featuresOf, kind: "small", needs: ["features"] },
  { title: "Also", cell: extrasOf, kind: "small", needs: ["adds_to", "cost", "distance_left", "bonuses"] },
  { title: "Task id", cell: (o) => html("code", {}, foreign(o.task_id)), kind: "id" },
];

/** Returns the card, and `show(offers, clock)` to fill it. It keeps its search and its page. */
export function recentCard() {
  const search = html("input", {
    type: "search",
    placeholder: "Find a task id",
    "aria-label": "Find a task id",
    autocapitalize: "none",
    oninput: () => turnTo(1),
  });
  const [zone, results] = [html("span", {}), html("div", { class: "stack" })];
  const pages = pager(turnTo);
  let [offers, clock, number] = [[], null, 1];

  function turnTo(wanted) {
    const text = search.value.trim().toLowerCase();
    const found = offers.filter(({ task_id: id }) => id.toLowerCase().includes(text));
    number = Math.max(Math.min(wanted, Math.ceil(found.length / PAGE_SIZE)), 1);
    const skipped = (number - 1) * PAGE_SIZE;
    const rows = found.slice(skipped, skipped + PAGE_SIZE);
    const isGiven = (field) => rows.some((offer) => (offer[field] ?? null) !== null);
    const columns = [
      { title: "When", cell: (o) => clock.moment(o.at), kind: "lead brief" },
      ...COLUMNS.filter(({ needs }) => needs?.some(isGiven) ?? true).map((each) => ({ ...each, cell: (o) => each.cell(o, clock) })),
    ];
    const none = offers.length ? "No recent offer has such a task id." : "No recent offers.";
    results.replaceChildren(rows.length ? table("Latest offers", columns, rows) : nothingToDraw(none));
    const hasNext = found.length > skipped + PAGE_SIZE;
    pages.show({ number, skipped, rows, hasNext, total: found.length }, "recent offer");
  }

  function show(history, newClock) {
    [offers, clock] = [history.toReversed(), newClock];
    const unseen = offers.some(({ shadow }) => shadow) ? " Advice marked “shadow” was not shown." : "";
    zone.textContent = `Newest first. Times are in ${clock.zone}.${unseen}`;
    search.hidden = offers.length <= PAGE_SIZE && !search.value;
    turnTo(number);
  }

  const hint = quiet("To take back a mistake, report its task id to /complete with the outcome “void”.");
  return { element: card("Latest offers", zone, search, results, pages.element, hint), show };
}

function adviceOf({ decision, shadow }) {
  return shadow ? [chip("", decision), " ", chip("shadow", "shadow")] : chip(decision, decision);
}

function startOf({ starts_at: start }, clock) {
  return start ? clock.moment(start) : format.UNKNOWN;
}

function routeOf({ place, destination }) {
  const [from, to] = [place, destination].map((where) => foreign(where ? format.place(where) : "?"));
  return [from, " → ", to];
}

function featuresOf({ features }) {
  const pairs = Object.entries(features ?? {}).map(([name, value]) => `${name}=${value}`);
  return pairs.length ? foreign(pairs.join(", ")) : format.UNKNOWN;
}

function extrasOf({ adds_to: base, cost, distance_left: range, bonuses, report }) {
  const paid = report?.cost ?? cost;
  const extras = [
    base && ["adds to ", foreign(base)],
    Number.isFinite(paid) && `costs ${format.money(paid)}`,
    Number.isFinite(range) && `range ${format.rough(range)}`,
    ...(bonuses ?? []).map((bonus) => `${format.counted(bonus.tasks_left, "task")} to ${format.money(bonus.reward)}`),
  ].filter(Boolean);
  return extras.length ? extras.flatMap((extra) => [", ", extra]).slice(1).flat() : format.UNKNOWN;
}

function outcomeOf({ status, report }) {
  if (status === "completed" && report.bonus) return `${format.money(report.reward)} + ${format.money(report.bonus)} bonus`;
  if (status === "completed") return format.money(report.reward);
  return status === "rejected" ? format.UNKNOWN : status;
}
