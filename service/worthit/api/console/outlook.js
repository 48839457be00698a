// What time is worth by place and hour. The chosen hour colours the places, and the chosen place
// gets its own line among the hours.

import { nothingToDraw } from "./chart.js";
import { html } from "./dom.js";
import * as format from "./format.js";
import { hoursCard } from "./hours-chart.js";
import { placeMap } from "./map.js";
import { MEASURES, shading } from "./measures.js";
import { card, quiet } from "./parts.js";
import { placeRanking } from "./ranking.js";

export function outlookCards(outlook) {
  const hours = hoursCard(outlook);
  return html("div", { class: "cards" }, placesCard(outlook, hours.compare), hours.element);
}

function placesCard(outlook, onChoose) {
  const { places } = outlook;
  if (!places.length) return card("Places", sourceWords(outlook), nothingToDraw(whyNoPlaces(outlook)));

  const cells = places.filter((place) => place.outline !== null);
  const labelled = places.filter((place) => place.outline === null);
  const views = [
    cells.length > 0 && placeMap(cells, choose),
    labelled.length > 0 && placeRanking(labelled, choose),
  ].filter(Boolean);
  const options = MEASURES.map(({ name }) => html("option", {}, name));
  const measure = html("select", { onchange: draw }, options);
  const worked = [...new Set(outlook.hours.filter((each) => each.offers).map((each) => each.hour))];
  const stops = [null, ...worked.sort((a, b) => a - b)];
  const hour = html("input", { type: "range", max: worked.length, value: 0, oninput: draw });
  const hourWords = html("span", {});
  const meaning = quiet();
  let chosen = null;
  draw();

  function choose(place) {
    chosen = place === chosen ? null : place;
    onChoose(chosen);
    draw();
  }

  function draw() {
    const when = stops[hour.valueAsNumber];
    const shown = MEASURES[measure.selectedIndex];
    hourWords.textContent = when === null ? "all day" : `from ${format.hour(when)}`;
    hour.setAttribute("aria-valuetext", hourWords.textContent);
    meaning.textContent = outlook.by_place ? shown.meaning : "So far, no place has proved to differ.";
    const shades = shading(places, shown, when, worked);
    for (const view of views) view.show(shades, chosen);
  }

  const controls = html(
    "div",
    { class: "fields controls" },
    html("label", {}, "Show", measure),
    html("label", { hidden: !outlook.by_hour }, html("span", { class: "quiet" }, "Hour: ", hourWords), hour),
  );
  return card("Places", sourceWords(outlook), controls, meaning, views.map((view) => view.element));
}

function sourceWords({ source, offers, members, solved_at: solvedAt }) {
  const whose = source === "group" ? `of ${format.counted(members, "group member")}` : "of its own";
  return `From ${format.counted(offers, "offer")} ${whose}, as of ${format.moment(solvedAt)}.`;
}

function whyNoPlaces({ source }) {
  const who = source === "group" ? "several members have" : "the agent has often";
  return `None yet. Send “place” and “destination” with offers. A place shows once ${who} been there.`;
}
