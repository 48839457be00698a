// What the answer to a dry run cannot be sure of. The service prices any place and hour, but its
// outlook tells which of them it has seen.

import { foreign } from "./dom.js";
import * as format from "./format.js";
import { isGuess, placeAt } from "./places.js";

/** Each doubt has its `words`, and the names of the `parts` of the answer that it makes a guess. */
export function doubtsAbout(answer, offer, { outlook, clock }) {
  if (offer.starts_at) {
    const hasPlaces = offer.place !== null || offer.destination !== null;
    return hasPlaces ? [{ words: "Places do not count for a booking.", parts: [] }] : [];
  }
  // The outlook may have been solved since the page read it.
  const placesCount = outlook.by_place || Boolean(answer.destination_value);
  const aboutPlace = (where, parts) => where !== null && placeDoubt(where, outlook.places, placesCount && parts);
  if (placesCount && offer.destination !== null && answer.destination_value === null) {
    const latest = clock.zonedMoment(outlook.latest_offer_at);
    return [{ words: `Places did not count: what is known of them ends on ${latest}. Choose an hour.`, parts: [] }];
  }
  return [
    aboutPlace(offer.place, ["time", "hour", "place"]),
    aboutPlace(offer.destination, ["place"]),
    outlook.by_hour && hourDoubt(clock.read(offer.at === null ? Date.now() : Date.parse(offer.at)), outlook.hours),
  ].filter(Boolean);
}

function placeDoubt(where, places, parts) {
  const [name, place] = [["“", foreign(format.place(where)), "”"], placeAt(where, places)];
  if (place && !isGuess(place)) return null;
  if (!parts) return { words: ["What ", ...name, " is worth is unknown, so it counts like any place."], parts: [] };
  const why = place ? ["No offer has come at ", ...name] : [...name, " is not a known place"];
  return { words: [...why, ", so its worth is a guess."], parts };
}

function hourDoubt({ hour, weekday }, hours) {
  const { offers } = hours.find((each) => each.hour === hour && (each.weekday ?? weekday) === weekday);
  return offers === 0 && { words: "No offer has come at this hour, so its price is a guess.", parts: ["time", "hour"] };
}
