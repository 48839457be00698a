// What tells the reader where a map is and how large: lines of latitude and longitude, and a scale.

import { svg } from "./dom.js";
import * as format from "./format.js";
import { wrapped } from "./projection.js";
import { multiples, roundStep } from "./scales.js";

const LEAST_PIXELS_BETWEEN_LINES = 110;
const LEAST_SCALE_BAR_PIXELS = 40;
const EDGE_PIXELS = 50;

/** `corners` are the frame's top left and bottom right in degrees. Returns lines, then labels. */
export function graticule([[top, left], [bottom, right]], width, height) {
  const marks = (from, to, pixels) => {
    const step = roundStep((Math.abs(to - from) * LEAST_PIXELS_BETWEEN_LINES) / pixels);
    return multiples(Math.min(from, to), Math.max(from, to), step)
      .map((degrees) => [degrees, Math.round((pixels * (degrees - from)) / (to - from)) + 0.5])
      .filter(([, at]) => EDGE_PIXELS / 2 < at && at < pixels - EDGE_PIXELS);
  };
  const [rows, columns] = [marks(top, bottom, height), marks(left, right, width)];
  const lines = [...rows.map(([, y]) => `M0 ${y} H${width}`), ...columns.map(([, x]) => `M${x} 0 V${height}`)];
  const labels = [
    ...rows.map(([lat, y]) => svg("text", { x: 4, y: y - 4 }, format.degrees(lat, "NS"))),
    ...columns.map(([lon, x]) =>
      svg("text", { x, y: 13, "text-anchor": "middle" }, format.degrees(wrapped(lon), "EW")),
    ),
  ];
  return [svg("path", { class: "grid", d: lines.join(" ") }), svg("g", { class: "bearings" }, labels)];
}

export function scaleBar(pixelsPerKm, height) {
  const km = roundStep(LEAST_SCALE_BAR_PIXELS / pixelsPerKm);
  return svg(
    "g",
    { class: "bearings", transform: `translate(10.5 ${height - 10.5})` },
    svg("path", { d: `M0 -4 V0 H${km * pixelsPerKm} V-4` }),
    svg("text", { x: 4, y: -5 }, `${format.rough(km)} km`),
  );
}
