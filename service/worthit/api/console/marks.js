// What a chart draws. A mark turns points, already in pixels, into SVG.

import { svg } from "./dom.js";

export function line(kind, points) {
  return svg("path", { class: `mark ${kind}`, d: `${path(points)} h0` });
}

export function area(kind, upper, lower) {
  return svg("path", { class: `mark ${kind}`, d: `${path([...upper, ...lower.toReversed()])} Z` });
}

export function dot(kind, [x, y], radius = 3) {
  return svg("circle", { class: `mark ${kind}`, cx: x, cy: y, r: radius });
}

export function square(kind, [x, y]) {
  return svg("rect", { class: `mark ${kind}`, x: x - 3, y: y - 3, width: 6, height: 6 });
}

export function cross(kind, [x, y]) {
  return svg("path", { class: `mark ${kind}`, d: `M${x - 2.5} ${y - 2.5} l5 5 m0 -5 l-5 5` });
}

export function arrow(kind, [x, y], [toX, toY]) {
  const [length, degrees] = [Math.hypot(toX - x, toY - y), (180 * Math.atan2(toY - y, toX - x)) / Math.PI];
  const d = `M0 0 H${length} m-8 -5 l8 5 l-8 5`;
  return svg("path", { class: `mark ${kind}`, d, transform: `translate(${x} ${y}) rotate(${degrees})` });
}

/** A small sample of each shape, for legends. */
export const SAMPLES = {
  line: (kind) => line(kind, [[1, 7], [13, 7]]),
  area: (kind) => area(kind, [[0, 2], [14, 2]], [[0, 12], [14, 12]]),
  dot: (kind) => dot(kind, [7, 7], 3.5),
  square: (kind) => square(kind, [7, 7]),
  cross: (kind) => cross(kind, [7, 7]),
};

/** The indices of the true entries, in unbroken runs. */
export function runsOf(flags) {
  const runs = [];
  flags.forEach((flag, index) => {
    if (flag && !flags[index - 1]) runs.push([]);
    if (flag) runs.at(-1).push(index);
  });
  return runs;
}

function path(points) {
  return `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join(" L")}`;
}
