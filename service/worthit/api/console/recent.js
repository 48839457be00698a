// The latest offers as a table.

import { nothingToDraw } from "./chart.js";
import { foreign } from "./dom.js";
import * as format from "./format.js";
import { card, chip, table } from "./parts.js";
import { reasonOf } from "./reasons.js";

const OFFERS_LISTED = 15;

// A column with `needs` is shown only if some offer has one of those fields.
const COLUMNS = [
  { title: "When", cell: (o) => format.moment(o.at), kind: "moment" },
  { title: "Advice", cell: (o) => chip(o.decision, o.decision) },
  { title: "Why", cell: (o) => reasonOf(o).short, kind: "wide-only" },
  { title: "From, to", cell: routeOf, kind: "wide-only", needs: ["place", "destination"] },
  { title: "Features", cell: featuresOf, kind: "wide-only", needs: ["features"] },
  {
    title: "Free slots",
    cell: (o) => format.count(o.free_slots),
    kind: "number wide-only",
    needs: ["free_slots"],
  },
  { title: "Time", cell: (o) => format.duration(o.duration_s), kind: "number" },
  { title: "Quote", cell: (o) => format.money(o.quote), kind: "number" },
  { title: "Expected", cell: (o) => format.money(o.expected_reward), kind: "number wide-only" },
  { title: "Break-even", cell: (o) => format.money(o.break_even), kind: "number wide-only" },
  { title: "Paid", cell: outcomeOf, kind: "number" },
];

export function recentCard(offers) {
  const latest = offers.slice(-OFFERS_LISTED).reverse();
  const isGiven = (field) => latest.some((offer) => (offer[field] ?? null) !== null);
  const columns = COLUMNS.filter(({ needs }) => needs?.some(isGiven) ?? true);
  return card(
    "Latest offers",
    "Newest first.",
    latest.length ? table("Latest offers", columns, latest) : nothingToDraw("No recent offers."),
  );
}

function routeOf({ place, destination }) {
  const [from, to] = [place, destination].map((where) => foreign(where ? format.place(where) : "?"));
  return [from, " → ", to];
}

function featuresOf({ features }) {
  const pairs = Object.entries(features ?? {}).map(([name, value]) => `${name}=${value}`);
  return foreign(pairs.join(", "));
}

function outcomeOf({ status, report }) {
  if (status === "completed") return format.money(report.reward);
  return status === "rejected" ? "–" : status;
}
