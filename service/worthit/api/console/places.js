// The places of an outlook: their names, and how much is known of each.

import * as format from "./format.js";
import { Plane } from "./projection.js";

const DIRECTIONS = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];

export function nameOf(place) {
  return place.label ?? format.place(place);
}

export function keyOf(place) {
  return place.cell ?? place.label;
}

/** Its figures then rest on its neighbours, and on how long agents waited after leaving it. */
export function isGuess(place) {
  return place.offers === 0;
}

/** The place that a label or a point falls in, if any. */
export function placeAt(where, places) {
  if (typeof where === "string") return places.find(({ label }) => label === where);
  const plane = new Plane(where);
  const around = places.filter(({ outline }) => outline !== null).map((place) => plane.cell(place));
  return around.filter(holdsOrigin).sort((a, b) => a.radius - b.radius)[0]?.place;
}

/** A cell is convex, so a point inside is on the same side of every edge. */
function holdsOrigin({ centre, corners, radius }) {
  const sides = corners.map(([x, y], index) => {
    const [nextX, nextY] = corners[(index + 1) % corners.length];
    return Math.sign(x * nextY - y * nextX);
  });
  return Math.hypot(...centre) < 2 * radius && Math.abs(sides.reduce((a, b) => a + b)) === sides.length;
}

/** Coordinates mean little to a reader, so a cell is also told by where it lies from another. */
export function whereabouts(place, origin, originWords) {
  if (place === origin) return originWords;
  const [east, south] = new Plane(origin).point([place.lat, place.lon]);
  const eighths = Math.round(Math.atan2(east, -south) / (Math.PI / 4));
  return `${format.roughly(Math.hypot(east, south))} km ${DIRECTIONS.at(eighths)} of ${originWords}`;
}
