// Where an idle agent should wait, from the chosen place and hour. It is a dry run of /idle.

import { verdict } from "./advice.js";
import { foreign, html } from "./dom.js";
import * as format from "./format.js";
import { quiet } from "./parts.js";
import { nameOf, placeAt, whereabouts } from "./places.js";

const NO_EVIDENCE =
  "There is no evidence yet from calls to /idle that another place is better. Offers alone do not " +
  "show the waits that failed, so no move is advised on them.";
const SPREAD = "A group's members are spread over the places that gain, so another may be sent elsewhere.";

/**
 * `ask(place, at, signal)` makes the dry run, and `onWays(ways)` hears of each `{ to, isAdvised }`.
 * Returns the element, and `show(place, hour)`. Either of those may be null.
 */
export function waitingPanel(outlook, clock, ask, onWays) {
  const element = html("div", { class: "waiting", role: "status", "aria-label": "Where to wait" });
  // An outlook holds only near its own offers, which may be those of a log from years ago.
  const latestMs = Date.parse(outlook.latest_offer_at);
  let asking = new AbortController();

  async function show(place, hour) {
    asking.abort();
    const { signal } = (asking = new AbortController());
    onWays([]);
    if (place === null) return element.replaceChildren(quiet("Choose a place to see where to wait from there."));
    element.replaceChildren(verdict("", quiet("Asking where to wait…")));
    const atMs = clock.next(hour ?? busiestHour(outlook), null, latestMs);
    try {
      const guidance = await ask(place.label ?? { lat: place.lat, lon: place.lon }, new Date(atMs), signal);
      if (signal.aborted) return;
      const { hour: shown, weekday } = clock.read(atMs);
      const when = format.hour(shown, outlook.by_weekday ? weekday : null);
      element.replaceChildren(answer(guidance, place, hour === null ? `${when}, the busiest hour` : when, outlook));
      onWays(guidance.options.map(({ to }) => ({ to: placeAt(to, outlook.places), isAdvised: isAdvised(to, guidance) })));
    } catch (problem) {
      if (!signal.aborted) element.replaceChildren(verdict("problem", html("p", {}, problem.message)));
    }
  }

  return { element, show };
}

function answer(guidance, from, when, { places, source }) {
  const { decision, to, gain, expected_wait_s: waitS, options, shadow } = guidance;
  const name = (where) => {
    const place = placeAt(where, places);
    return place?.outline && from.outline ? whereabouts(place, from, "here") : foreign(format.place(where));
  };
  const moves = decision === "move";
  const wait = waitS !== null && `An offer should come in ${format.roughDuration(waitS)} ${moves ? "there" : "here"}.`;
  const why = moves ? `That gains ${format.money(gain)} over staying, after the drive.` : "No move gains clearly.";
  return verdict(
    moves ? "accept" : "",
    quiet("Idle at ", foreign(nameOf(from)), ` at ${when}:`),
    html("strong", {}, moves ? [typeof to === "string" ? "Move to " : "Move ", name(to)] : "Stay"),
    html("p", {}, options.length ? [why, " ", wait] : NO_EVIDENCE),
    options.length > 0 && optionTable(guidance, name),
    moves && source === "group" && quiet(SPREAD),
    shadow && quiet("That is a shadow day, so the app would not show this advice."),
  );
}

function optionTable(guidance, name) {
  const rows = guidance.options.map(({ to, duration_s: driveS, expected_wait_s: waitS, gain }) => {
    const times = quiet(`Drive ${format.roughDuration(driveS)}, wait ${format.roughDuration(waitS)}`);
    const cells = [html("th", { scope: "row" }, name(to), times), html("td", {}, format.gain(gain))];
    return html("tr", { class: isAdvised(to, guidance) && "advised" }, cells);
  });
  return html("table", { class: "sum", "aria-label": "What other places gain" }, rows);
}

function isAdvised(where, { to }) {
  return JSON.stringify(where) === JSON.stringify(to);
}

function busiestHour({ hours }) {
  return hours.reduce((most, each) => (each.offers > most.offers ? each : most)).hour;
}
