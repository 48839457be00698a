// Places that have only a label. They have no position to draw, so they are ranked.

import { foreign, html } from "./dom.js";
import * as format from "./format.js";
import { isGuess } from "./places.js";

/** Returns the element, and `show(shades, chosen)` to rank and colour the places. */
export function placeRanking(places, onChoose) {
  const list = html("ol", { class: "ranking", "aria-label": "Places, highest first" });
  const readout = html("p", { class: "quiet readout", "aria-live": "polite" });

  function show(shades, chosen) {
    const hadFocus = list.contains(document.activeElement) && document.activeElement.value;
    const ranked = places.toSorted((a, b) => shades.valueOf(b) - shades.valueOf(a));
    const buttons = ranked.map((place) => row(place, shades, place === chosen));
    list.replaceChildren(...buttons.map((button) => html("li", {}, button)));
    buttons.find((button) => button.value === hadFocus)?.focus({ preventScroll: true });
    readout.replaceChildren(
      ...(places.includes(chosen)
        ? [foreign(chosen.label), `: ${shades.describe(chosen)}.`]
        : [`${format.counted(places.length, "place")}. Choose one to see its hours.`]),
    );
  }

  function row(place, shades, isChosen) {
    return html(
      "button",
      { type: "button", value: place.label, "aria-pressed": String(isChosen), onclick: () => onChoose(place) },
      foreign(place.label),
      html("span", { class: isGuess(place) ? "track guess" : "track" }, bar(shades.valueOf(place), shades)),
      html("span", { class: "number" }, shades.text(place)),
    );
  }

  return { element: html("figure", { class: "chart" }, list, readout), show };
}

/** It starts at zero, and runs left for a loss. */
function bar(value, { low, high, measure }) {
  const start = Math.min(low, 0);
  const percent = (length) => `${(100 * length) / (high - start || 1)}%`;
  const style = { marginLeft: percent(Math.min(value, 0) - start), width: percent(Math.abs(value)) };
  return html("i", { class: measure.hasSides && (value < 0 ? "loss" : "gain"), style });
}
