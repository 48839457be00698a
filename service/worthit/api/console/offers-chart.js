// Accepted and rejected offers, each against the threshold that it met.

import { chart, nothingToDraw } from "./chart.js";
import * as format from "./format.js";
import { cross, dot, line } from "./marks.js";
import { card } from "./parts.js";
import { reasonOf } from "./reasons.js";
import { amountAxis, serialAxis, withoutWild } from "./scales.js";

const OFFERS_DRAWN = 200;

export function offersCard(offers) {
  return card(
    "Offers against the threshold",
    "Expected pay per hour, after costs.",
    offers.length ? offersChart(sinceReset(offers)) : nothingToDraw("No recent offers."),
  );
}

/** A reset numbers the offers from 1 again, while the history keeps the earlier ones. */
function sinceReset(offers) {
  const first = offers.findLastIndex((offer) => offer.offers_seen === 1);
  return offers.slice(Math.max(first, 0)).slice(-OFFERS_DRAWN);
}

/**
 * `break_even` holds the threshold, the costs and any expected overrun. Measuring from it puts an
 * offer above the line exactly when its pay clears the bar.
 */
function payPerHour(offer) {
  const surplus = (offer.expected_reward ?? offer.quote ?? NaN) - offer.break_even;
  return offer.threshold_per_hour + (3600 * surplus) / offer.duration_s;
}

function offersChart(offers) {
  const stops = offers.map(stopOf).filter((stop) => Number.isFinite(stop.y));
  const thresholds = offers.map((offer) => offer.threshold_per_hour);
  const y = amountAxis([...withoutWild(stops.map((stop) => stop.y)), ...thresholds]);
  const unpriced = offers.length - stops.length;
  const outside = stops.filter((stop) => stop.y < y.low || stop.y > y.high).length;
  const remarks = [
    `${format.counted(offers.length, "recent offer")}, by number`,
    unpriced && `${unpriced} with no pay per hour left out`,
    outside && `${outside} beyond the edge`,
  ];
  return chart({
    label: "Expected pay per hour of each offer",
    x: serialAxis(offers[0].offers_seen, offers.at(-1).offers_seen),
    y,
    stops,
    legend: [
      ["dot", "accepted", "Accepted"],
      ["cross", "rejected", "Rejected"],
      ["line", "threshold", "Threshold"],
    ],
    caption: `${remarks.filter(Boolean).join("; ")}.`,
    draw: (at) => [
      ...stops.map((stop) =>
        stop.accepted ? dot("accepted", at(stop.x, stop.y)) : cross("rejected", at(stop.x, stop.y)),
      ),
      line("threshold", offers.map((offer) => at(offer.offers_seen, offer.threshold_per_hour))),
    ],
  });
}

function stopOf(offer) {
  const y = payPerHour(offer);
  const task = `${format.duration(offer.duration_s)} at ${format.money(y)} per hour`;
  return {
    x: offer.offers_seen,
    y,
    accepted: offer.decision === "accept",
    text: `Offer ${offer.offers_seen}, ${task}: ${offer.decision}ed, ${reasonOf(offer).short}`,
  };
}
