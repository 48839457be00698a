// Offers against the price that each met, marked by what was advised and what was done.

import { chart, nothingToDraw } from "./chart.js";
import { deedOf, DEEDS } from "./deeds.js";
import * as format from "./format.js";
import { cross, dot, line, square } from "./marks.js";
import { card } from "./parts.js";
import { reasonOf } from "./reasons.js";
import { amountAxis, serialAxis, withoutWild } from "./scales.js";

const OFFERS_DRAWN = 200;
const SHAPES = { dot, cross, square };

export function offersCard(agent, history) {
  const offers = numbered(history.slice(-OFFERS_DRAWN), agent.offers_seen);
  return card(
    "Offers against the threshold",
    "Expected pay per hour, after costs.",
    offers.length ? offersChart(offers) : nothingToDraw("No recent offers."),
  );
}

/** Counted back from the latest. The history also keeps offers from before a reset, which go. */
function numbered(offers, latest) {
  const first = latest - offers.length + 1;
  return offers.map((offer, i) => ({ ...offer, number: first + i })).filter(({ number }) => number > 0);
}

/**
 * `break_even` holds the threshold, the costs, any expected overrun and the worth of the destination.
 * Measuring from it puts an offer above the line exactly when its pay clears the bar.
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
    x: serialAxis(offers[0].number, offers.at(-1).number),
    y,
    stops,
    legend: [
      ...Object.entries(DEEDS)
        .filter(([deed]) => stops.some((stop) => stop.deed === deed))
        .map(([deed, { shape, name }]) => [shape, deed, name]),
      ["line", "threshold", "Each offer's price"],
    ],
    caption: `${remarks.filter(Boolean).join("; ")}.`,
    draw: (at) => [
      ...stops.map((stop) => SHAPES[DEEDS[stop.deed].shape](stop.deed, at(stop.x, stop.y))),
      line("threshold", offers.map((offer) => at(offer.number, offer.threshold_per_hour))),
    ],
  });
}

function stopOf(offer) {
  const y = payPerHour(offer);
  const task = `${format.duration(offer.duration_s)} at ${format.money(y)} per hour`;
  const deed = deedOf(offer);
  const fate = `${DEEDS[deed].name.toLowerCase()}, ${reasonOf(offer).short}`;
  return { x: offer.number, y, deed, text: `Offer ${offer.number}, ${task}: ${fate}. Task id ${offer.task_id}` };
}
