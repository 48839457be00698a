// The threshold that each offer met, by the time of the offer.

import { chart, nothingToDraw } from "./chart.js";
import * as format from "./format.js";
import { area, line } from "./marks.js";
import { card } from "./parts.js";
import { amountAxis, timeAxis } from "./scales.js";

export function thresholdCard(offers) {
  return card(
    "Threshold over time",
    "What an hour of this agent's time is worth.",
    offers.length ? thresholdChart(offers) : nothingToDraw("No recent offers."),
  );
}

function thresholdChart(offers) {
  const stops = offers
    .map(({ at, threshold_per_hour: threshold }) => ({
      x: Date.parse(at),
      y: threshold,
      text: `${format.moment(at)}: ${format.money(threshold)} per hour`,
    }))
    .sort((a, b) => a.x - b.x);
  const x = timeAxis(stops[0].x, stops.at(-1).x);
  // A threshold holds until the next offer, so it is drawn in steps.
  const steps = stops.flatMap((stop, i) => [[stop.x, stop.y], [stops[i + 1]?.x ?? x.high, stop.y]]);
  return chart({
    label: "Threshold per hour, over time",
    x,
    y: amountAxis(stops.map((stop) => stop.y)),
    stops,
    legend: [["line", "threshold", "Threshold per hour"]],
    caption: `${format.counted(stops.length, "recent offer")}, since ${format.moment(stops[0].x)}.`,
    draw(at) {
      const points = steps.map((step) => at(...step));
      const ground = [at(stops[0].x, 0), at(x.high, 0)];
      return [area("threshold-area", points, ground), line("threshold", points)];
    },
  });
}
