// What places can be compared by, and the colour that each figure gets.

import * as format from "./format.js";
import { isGuess } from "./places.js";

export const MEASURES = [
  {
    name: "Worth of ending here",
    field: "value",
    text: format.gain,
    meaning: "What a task that ends here gains or loses against the usual destination, in pay.",
    hasSides: true,
  },
  {
    name: "Offers per idle hour",
    field: "offers_per_hour",
    text: format.rough,
    meaning: "How often offers come to an agent who waits here.",
  },
  {
    name: "Threshold per hour",
    field: "threshold_per_hour",
    text: format.money,
    meaning: "What a usual task must pay an hour to be worth leaving here for.",
  },
];

/** How to draw places at one hour, or over the day if `hour` is null. The `hours` share a scale. */
export function shading(outlook, measure, hour, hours) {
  const { places, threshold_per_hour: level } = outlook;
  const figuresAt = (place, when) => {
    const figures = when === null ? place : place.hours[when];
    const tidy = (field) => [field, format.beside(figures[field], level)];
    return { ...figures, ...Object.fromEntries(["value", "threshold_per_hour"].map(tidy)) };
  };
  const valueOf = (place) => figuresAt(place, hour)[measure.field];
  const spanned = hour === null ? [null] : hours;
  const values = places.flatMap((place) => spanned.map((when) => figuresAt(place, when)[measure.field]));
  if (measure.hasSides) values.push(0);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const ranked = places.filter((place) => !isGuess(place)).sort((a, b) => valueOf(b) - valueOf(a));
  const differ = outlook.by_place && ranked.length > 1 && valueOf(ranked[0]) > valueOf(ranked.at(-1));
  return {
    measure,
    low,
    high,
    valueOf,
    /** Pairs of a title and a place. A guess is never one of them. */
    extremes: differ ? [["Best", ranked[0]], ["Worst", ranked.at(-1)]] : [],
    text: (place) => (isGuess(place) ? format.guess : measure.text)(valueOf(place)),
    describe: (place) => describe(place, figuresAt(place, hour)),
    colour(value) {
      if (!measure.hasSides) return tint("--threshold", (value - low) / (high - low));
      return value < 0 ? tint("--reject", value / low) : tint("--accept", value / high);
    },
  };
}

function describe(place, { value, offers_per_hour: rate, threshold_per_hour: threshold }) {
  if (isGuess(place)) return `worth ${format.guess(value)}, since no offer has come here`;
  return (
    `worth ${format.gain(value)}, ${format.rough(rate)} offers per idle hour, ` +
    `threshold ${format.money(threshold)}; from ${format.counted(place.offers, "offer")}`
  );
}

function tint(colour, strength) {
  return `color-mix(in oklab, var(${colour}) ${Math.round(100 * (strength || 0))}%, var(--neutral))`;
}
