// The fields of the dry run's form. Each part is an `element`, and `read()` gives what it holds.

import { html } from "./dom.js";

const PLACE_HINT = "a label, or 41.88, -87.63";
const COORDINATES = /^(-?\d+(?:\.\d+)?)\s*,\s*(-?\d+(?:\.\d+)?)$/;

export function offerFields(number) {
  const minutes = numberField({ required: true, min: 0 });
  const quote = numberField({});
  const distance = numberField({ min: 0 });
  const destination = placeField();
  const features = html("textarea", { rows: 2, placeholder: "weather=rain\nsurge=1.4" });
  return {
    element: html(
      "fieldset",
      {},
      html("legend", { class: "quiet" }, `Offer ${number}`),
      row(label("Minutes", minutes), label("Quoted pay", quote), label("Distance", distance)),
      folded("Where it ends, and features", label("Destination", destination), label("One name=value a line", features)),
    ),
    read: () => ({
      duration_s: minutes.valueAsNumber * 60,
      quote: numberIn(quote),
      distance: numberIn(distance),
      destination: placeIn(destination),
      features: featuresIn(features),
    }),
  };
}

export function situationFields({ slots }) {
  const place = placeField();
  const free = numberField({ min: 0, step: 1, placeholder: "as counted" });
  return {
    element: slots > 1 ? row(label("Free slots", free)) : folded("Where the agent is", label("Place", place)),
    read: () => ({ place: placeIn(place), free_slots: numberIn(free) }),
  };
}

function row(...labels) {
  return html("div", { class: "fields" }, labels);
}

function folded(summary, ...labels) {
  return html("details", {}, html("summary", {}, summary), html("div", { class: "stack" }, labels));
}

function label(name, field) {
  return html("label", {}, name, field);
}

function numberField(attributes) {
  return html("input", { type: "number", step: "any", inputmode: "decimal", ...attributes });
}

function placeField() {
  return html("input", { placeholder: PLACE_HINT, autocapitalize: "none" });
}

/** An empty field is unknown, which is not zero. */
function numberIn(field) {
  return field.value === "" ? null : field.valueAsNumber;
}

function placeIn(field) {
  const text = field.value.trim();
  const [, lat, lon] = text.match(COORDINATES) ?? [];
  return lat === undefined ? text || null : { lat: Number(lat), lon: Number(lon) };
}

function featuresIn(field) {
  const lines = field.value.split("\n").filter((line) => line.trim());
  const pairs = lines.map((line) => {
    const [, name, value] = line.match(/^\s*([^=]+?)\s*=\s*(.+?)\s*$/) ?? [];
    if (name === undefined) throw new Error(`Write the feature “${line}” as name=value.`);
    return [name, Number.isFinite(Number(value)) ? Number(value) : value];
  });
  return pairs.length ? Object.fromEntries(pairs) : null;
}
