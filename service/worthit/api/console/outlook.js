// What time is worth by place and hour. The chosen hour colours the places, and the chosen place
// gets its own line among the hours. The choices are kept in the address, and so outlast a reload.

import { recalled, remember } from "./addresses.js";
import { nothingToDraw } from "./chart.js";
import { foreign, html } from "./dom.js";
import * as format from "./format.js";
import { hoursCard } from "./hours-chart.js";
import { placeMap } from "./map.js";
import { MEASURES, shading } from "./measures.js";
import { card, quiet } from "./parts.js";
import { keyOf, nameOf, whereabouts } from "./places.js";
import { placeRanking } from "./ranking.js";
import { waitingPanel } from "./waiting.js";

/**
 * `askIdle(place, at, signal)` asks where to wait, unless it is null. If there is a `pick(field, text)`,
 * the chosen place can be handed to a form.
 */
export function outlookCards(outlook, clock, askIdle, pick) {
  const hours = hoursCard(outlook);
  const content = outlook.places.length
    ? placesOf(outlook, clock, hours.compare, askIdle, pick)
    : [nothingToDraw(whyNoPlaces(outlook))];
  return { places: card("Places", sourceWords(outlook, clock), ...content), hours: hours.element };
}

function placesOf(outlook, clock, onChoose, askIdle, pick) {
  const { places } = outlook;
  const cells = places.filter((place) => place.outline !== null);
  const labelled = places.filter((place) => place.outline === null);
  const map = cells.length > 0 ? placeMap(cells, choose) : null;
  const views = [map, labelled.length > 0 && placeRanking(labelled, choose)].filter(Boolean);
  const waiting = askIdle && waitingPanel(outlook, clock, askIdle, (ways) => map?.point(ways));
  const options = MEASURES.map(({ name, field }) => html("option", { selected: field === recalled("show") }, name));
  const measure = html("select", { oninput: draw, onchange: keep }, options);
  const worked = [...new Set(outlook.hours.filter((each) => each.offers).map((each) => each.hour))];
  const stops = [null, ...(outlook.by_hour ? worked.sort((a, b) => a - b) : [])];
  const value = Math.max(stops.indexOf(Number.parseInt(recalled("hour"), 10)), 0);
  const hour = html("input", { type: "range", max: stops.length - 1, value, oninput: draw, onchange: keep });
  const hourWords = html("span", {});
  const meaning = quiet();
  const extremes = html("div", { class: "extremes" });
  const picker = (field, words) => html("button", { onclick: () => pick(field, nameOf(chosen)) }, words);
  const pickers = html(
    "div",
    { class: "buttons" },
    picker("place", "Try an offer from here"),
    picker("destination", "Try one to here"),
  );
  let chosen = places.find((place) => keyOf(place) === recalled("place")) ?? null;
  onChoose(chosen);
  draw();

  function choose(place) {
    chosen = place === chosen ? null : place;
    onChoose(chosen);
    draw();
    keep();
  }

  function keep() {
    const show = measure.selectedIndex > 0 && MEASURES[measure.selectedIndex].field;
    remember({ show, hour: stops[hour.valueAsNumber], place: chosen && keyOf(chosen) });
  }

  function draw() {
    const when = stops[hour.valueAsNumber];
    const shown = MEASURES[measure.selectedIndex];
    hourWords.textContent = when === null ? "all day" : `from ${format.hour(when)} (${outlook.timezone})`;
    hour.setAttribute("aria-valuetext", hourWords.textContent);
    meaning.textContent = outlook.by_place ? shown.meaning : "So far, no place has proved to differ.";
    const shades = shading(outlook, shown, when, worked);
    const focused = [...extremes.children].indexOf(document.activeElement);
    extremes.replaceChildren(...shades.extremes.map(([title, place]) => extreme(title, place, shades)));
    extremes.children[focused]?.focus({ preventScroll: true });
    pickers.hidden = !pick || chosen === null;
    for (const view of views) view.show(shades, chosen);
    waiting?.show(chosen, when);
  }

  function extreme(title, place, shades) {
    return html(
      "button",
      { "aria-pressed": String(place === chosen), onclick: () => choose(place) },
      html("strong", {}, `${title}: ${shades.text(place)}`),
      foreign(nameOf(place)),
      place.outline !== null && html("span", { class: "quiet" }, whereabouts(place, cells[0], "the busiest place")),
    );
  }

  const controls = html(
    "div",
    { class: "fields controls" },
    html("label", {}, "Show", measure),
    html("label", { hidden: !outlook.by_hour }, html("span", { class: "quiet" }, "Hour: ", hourWords), hour),
  );
  return [controls, meaning, extremes, ...views.map((view) => view.element), waiting?.element, pickers];
}

function sourceWords({ source, offers, members, solved_at: solvedAt }, clock) {
  const whose = source === "group" ? `of ${format.counted(members, "group member")}` : "of its own";
  return `From ${format.counted(offers, "offer")} ${whose}, as of ${clock.zonedMoment(solvedAt)}.`;
}

function whyNoPlaces({ source }) {
  const who = source === "group" ? "several members have" : "the agent has often";
  return `None yet. Send “place” and “destination” with offers. A place shows once ${who} been there.`;
}
