// What places can be compared by, and the colour that each figure gets.

import * as format from "./format.js";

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
export function shading(places, measure, hour, hours) {
  const figuresOf = (place) => (hour === null ? place : place.hours[hour]);
  const spanned = hour === null ? places : places.flatMap((place) => hours.map((each) => place.hours[each]));
  const values = spanned.map((figures) => figures[measure.field]);
  if (measure.hasSides) values.push(0);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return {
    measure,
    low,
    high,
    valueOf: (place) => figuresOf(place)[measure.field],
    describe: (place) => describe(place, figuresOf(place)),
    colour(value) {
      if (!measure.hasSides) return tint("--threshold", (value - low) / (high - low));
      return value < 0 ? tint("--reject", value / low) : tint("--accept", value / high);
    },
  };
}

export function nameOf(place) {
  return place.label ?? format.place(place);
}

function describe({ offers }, { value, offers_per_hour: rate, threshold_per_hour: threshold }) {
  return (
    `worth ${format.gain(value)}, ${format.rough(rate)} offers per idle hour, ` +
    `threshold ${format.money(threshold)}; from ${format.counted(offers, "offer")}`
  );
}

function tint(colour, strength) {
  return `color-mix(in oklab, var(${colour}) ${Math.round(100 * (strength || 0))}%, var(--neutral))`;
}
