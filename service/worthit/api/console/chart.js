// The frame of a chart: axes, a legend, and a cursor that follows the pointer or the arrow keys.

import { html, svg } from "./dom.js";
import { SAMPLES } from "./marks.js";
import { quiet } from "./parts.js";

const MARGIN = { top: 8, right: 12, bottom: 22, left: 42 };
const PIXELS_PER_TICK = { x: 80, y: 34 };
const HALF_A_LABEL = 22;

/**
 * `draw(at)` returns the marks, where `at(x, y)` gives a point's pixels, kept inside the frame.
 * `stops` are the `{ x, y, text }` that the cursor can rest on; `legend` holds [shape, kind, name].
 */
export function chart({ label, x, y, draw, stops, legend, caption }) {
  const cursor = svg("circle", { class: "cursor", r: 6, visibility: "hidden" });
  const readout = html("p", { class: "quiet readout", "aria-live": "polite" }, caption);
  const plot = html("div", {
    class: "plot",
    tabindex: 0,
    role: "application",
    "aria-roledescription": "chart",
    "aria-label": `${label}. The arrow keys read its points.`,
    onpointermove: follow,
    onpointerdown: follow,
    onpointerleave: (event) => event.pointerType === "mouse" && rest(null),
    onblur: () => rest(null),
    onkeydown: step,
  });
  let places = [];
  let current = null;

  // Drawn in real pixels, so that text keeps its size on a phone.
  new ResizeObserver(() => {
    const { clientWidth: width, clientHeight: height } = plot;
    if (!width) return;
    const across = scale(x, MARGIN.left, width - MARGIN.right);
    const up = scale(y, height - MARGIN.bottom, MARGIN.top);
    const at = (xValue, yValue) => [across(xValue), up(yValue)];
    const frame = axes(x, y, at, width, height);
    places = stops.map((stop) => at(stop.x, stop.y));
    const drawing = svg("svg", { width, height, "aria-hidden": "true" }, frame, draw(at), cursor);
    plot.replaceChildren(drawing);
    rest(current);
  }).observe(plot);

  function rest(index) {
    current = places[index] ? index : null;
    readout.textContent = current === null ? caption : stops[current].text;
    cursor.setAttribute("visibility", current === null ? "hidden" : "visible");
    if (current !== null) cursor.setAttribute("transform", `translate(${places[current]})`);
  }

  function follow(event) {
    const { left, top } = plot.getBoundingClientRect();
    const gaps = places.map(([px, py]) => Math.hypot(event.x - left - px, event.y - top - py));
    rest(gaps.indexOf(Math.min(...gaps)));
  }

  function step({ key }) {
    const last = stops.length - 1;
    if (key === "ArrowRight") rest(Math.min((current ?? -1) + 1, last));
    if (key === "ArrowLeft") rest(Math.max((current ?? last + 1) - 1, 0));
  }

  return html("figure", { class: "chart" }, legendOf(legend), plot, readout);
}

function scale({ low, high }, from, to) {
  return (value) => from + (to - from) * Math.min(Math.max((value - low) / (high - low), 0), 1);
}

function axes(x, y, at, width, height) {
  const rows = y.ticks(height / PIXELS_PER_TICK.y).flatMap(([value, text]) => {
    const [left, level] = at(x.low, value);
    const sharpLevel = Math.round(level) + 0.5;
    return [
      svg("path", { class: "grid", d: `M${left} ${sharpLevel} H${width - MARGIN.right}` }),
      svg("text", { x: left - 8, y: level + 4, "text-anchor": "end" }, text),
    ];
  });
  const columns = x.ticks(width / PIXELS_PER_TICK.x).map(([value, text]) => {
    const middle = Math.min(at(value, y.low)[0], width - HALF_A_LABEL);
    return svg("text", { x: middle, y: height - 4, "text-anchor": "middle" }, text);
  });
  return [...rows, ...columns];
}

function legendOf(entries) {
  const sample = (shape, kind) =>
    svg("svg", { width: 14, height: 14, "aria-hidden": "true" }, SAMPLES[shape](kind));
  const items = entries.map(([shape, kind, name]) => html("span", {}, sample(shape, kind), name));
  return html("div", { class: "quiet legend" }, items);
}

export function nothingToDraw(words) {
  return html("div", { class: "verdict" }, quiet(words));
}
