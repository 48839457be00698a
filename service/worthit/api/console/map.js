// Places with coordinates, as the cells of their grid. It needs no tiles: the cells are the map.

import { recalled, remember } from "./addresses.js";
import { graticule, scaleBar } from "./bearings.js";
import { html, svg } from "./dom.js";
import * as format from "./format.js";
import { area, arrow } from "./marks.js";
import { isGuess, nameOf } from "./places.js";
import { frameOf, Plane, withoutStrays } from "./projection.js";

const PADDING = 14;
const ZOOM_STEP = 2;
const MOST_PIXELS_PER_KM = 200;
const DRAG_PIXELS = 5;
const FLAG_PIXELS = { width: 44, height: 30 };

/**
 * `places` come busiest first. Returns the element, `show(shades, chosen)` to colour it, and
 * `point(ways)` to draw an arrow from the chosen place for each `{ to, isAdvised }`.
 */
export function placeMap(places, onChoose) {
  const plane = new Plane(places[0]);
  // Cells of different sizes can overlap, and the small ones must stay on top.
  const cells = places.map((place) => plane.cell(place)).sort((a, b) => b.radius - a.radius);
  const near = withoutStrays(cells);
  const home = frameOf(near);
  const drawing = svg("svg", { "aria-hidden": "true" });
  const arrows = svg("g", {});
  const plot = html(
    "div",
    {
      class: "plot",
      tabindex: 0,
      role: "application",
      "aria-roledescription": "map",
      "aria-label": "Places. The arrow keys go through them from the highest figure to the lowest.",
      onpointerdown: (event) => (grip = { x: event.x, y: event.y, centre, dragged: false }),
      onpointermove: move,
      onpointerup: release,
      onpointerleave: leave,
      onkeydown: step,
    },
    drawing,
  );
  const key = html("div", { class: "quiet ramp" });
  const readout = html("p", { class: "quiet readout", "aria-live": "polite" });
  const placeOfShape = new WeakMap();
  let { centre, zoom } = recalledView() ?? { centre: home.centre, zoom: 1 };
  let grip = null;
  let ways = [];
  let shades, chosen;
  new ResizeObserver(draw).observe(plot);

  function recalledView() {
    const [lat, lon, factor] = (recalled("map") ?? "").split("_").map(Number);
    const isSound = [lat, lon, factor].every(Number.isFinite) && factor > 1;
    return isSound ? { centre: plane.point([lat, lon]), zoom: factor } : null;
  }

  function keepView() {
    remember({ map: zoom > 1 && [...plane.degrees(centre).map((angle) => angle.toFixed(5)), zoom].join("_") });
  }

  function pixelsPerKm() {
    const [width, height] = [plot.clientWidth, plot.clientHeight].map((side) => side - 2 * PADDING);
    return zoom * Math.min(width / home.width, height / home.height);
  }

  function at([x, y]) {
    const scale = pixelsPerKm();
    return [plot.clientWidth / 2 + (x - centre[0]) * scale, plot.clientHeight / 2 + (y - centre[1]) * scale];
  }

  function draw() {
    const { clientWidth: width, clientHeight: height } = plot;
    if (!width) return;
    const scale = pixelsPerKm();
    const shapes = cells.map(({ place, corners }) => {
      const shape = area(isGuess(place) ? "cell guess" : "cell", corners.map(at), []);
      shape.style.color = shades.colour(shades.valueOf(place));
      placeOfShape.set(shape, place);
      return shape;
    });
    const outlined = cells.filter(({ place }) => place === chosen);
    const outlines = outlined.map(({ corners }) => area("chosen", corners.map(at), []));
    const flags = shades.extremes.flatMap(([title, place]) =>
      cells.filter((cell) => cell.place === place).map((cell) => flag(title, at(cell.centre), width)),
    );
    const corner = (side) =>
      plane.degrees([centre[0] + (side * width) / 2 / scale, centre[1] + (side * height) / 2 / scale]);
    const [lines, labels] = graticule([corner(-1), corner(1)], width, height);
    drawing.replaceChildren(lines, ...shapes, ...outlines, labels, arrows, ...flags, scaleBar(scale, height));
    point(ways);
    // Until it is zoomed in on, a finger on the map still scrolls the page.
    plot.classList.toggle("zoomed", zoom > 1);
  }

  function read(place) {
    const strays = cells.length - near.length;
    const apart = strays ? `, ${strays} of them far outside the frame` : "";
    const guesses = places.some(isGuess) ? " A dashed one is a guess: no offer has come there." : "";
    readout.textContent = place
      ? `${nameOf(place)}: ${shades.describe(place)}.`
      : `${format.counted(cells.length, "cell")}${apart}.${guesses} Choose one to see its hours.`;
  }

  function move(event) {
    if (!grip) return read(placeOfShape.get(event.target) ?? chosenHere());
    const shift = [event.x - grip.x, event.y - grip.y];
    grip.dragged ||= Math.hypot(...shift) > DRAG_PIXELS;
    if (!grip.dragged || (zoom <= 1 && event.pointerType === "touch")) return;
    // Drawing replaces the shape under the pointer, which would end a finger's drag.
    plot.setPointerCapture(event.pointerId);
    centre = grip.centre.map((start, axis) => start - shift[axis] / pixelsPerKm());
    draw();
  }

  function release({ target }) {
    if (grip?.dragged === false && placeOfShape.has(target)) onChoose(placeOfShape.get(target));
    if (grip?.dragged) keepView();
    grip = null;
  }

  function leave() {
    grip = null;
    read(chosenHere());
  }

  function step({ key: pressed }) {
    const direction = { ArrowRight: 1, ArrowLeft: -1 }[pressed];
    const ranked = cells.toSorted((a, b) => shades.valueOf(b.place) - shades.valueOf(a.place));
    const next = ranked[ranked.findIndex(({ place }) => place === chosen) + direction];
    if (!next) return;
    centre = zoom > 1 || !near.includes(next) ? next.centre : home.centre;
    onChoose(next.place);
    keepView();
  }

  function zoomBy(factor) {
    if (factor > 1 && pixelsPerKm() > MOST_PIXELS_PER_KM) return;
    zoom = Math.max(zoom * factor, 1);
    // Cells are smallest where offers are most, so that is where a closer look helps.
    const focus = cells.find(({ place }) => place === (chosenHere() ?? places[0]));
    if (zoom === 1) centre = home.centre;
    else if (chosenHere() || centre === home.centre) centre = focus.centre;
    draw();
    keepView();
  }

  function chosenHere() {
    return places.includes(chosen) ? chosen : null;
  }

  function show(newShades, newChosen) {
    [shades, chosen] = [newShades, newChosen];
    key.replaceChildren(...ramp(shades));
    read(chosenHere());
    draw();
  }

  function point(newWays) {
    ways = newWays;
    const drawn = ways.flatMap(({ to, isAdvised }) => {
      const [start, end] = [chosen, to].map((where) => cells.find(({ place }) => place === where));
      return start && end ? arrow(isAdvised ? "way advised" : "way", at(start.centre), at(end.centre)) : [];
    });
    arrows.replaceChildren(...drawn);
  }

  const button = (name, sign, factor) =>
    html("button", { type: "button", "aria-label": name, onclick: () => zoomBy(factor) }, sign);
  const buttons = [button("Zoom in", "+", ZOOM_STEP), button("Zoom out", "−", 1 / ZOOM_STEP)];
  const frame = html("div", { class: "map" }, plot, html("div", { class: "zoom" }, buttons));
  return { element: html("figure", { class: "chart" }, frame, key, readout), show, point };
}

/** A name on a short pole, which points down from the top edge and up elsewhere. */
function flag(title, [x, y], width) {
  const rise = y < 2 * FLAG_PIXELS.height ? 16 : -16;
  const anchor = x < FLAG_PIXELS.width ? "start" : x > width - FLAG_PIXELS.width ? "end" : "middle";
  return svg(
    "g",
    { class: "bearings flag", transform: `translate(${x} ${y})` },
    svg("path", { d: `M0 0 V${rise}` }),
    svg("text", { y: rise > 0 ? rise + 11 : rise - 3, "text-anchor": anchor }, title),
  );
}

function ramp({ low, high, colour, measure }) {
  const marks = [...new Set(measure.hasSides ? [low, 0, high] : [low, high])];
  return marks.flatMap((mark, index) => {
    const background = `linear-gradient(to right in oklab, ${colour(marks[index - 1])}, ${colour(mark)})`;
    const label = html("span", {}, measure.text(mark));
    return index ? [html("i", { style: { background } }), label] : [label];
  });
}
