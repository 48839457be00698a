// The two parts of the dry run's form. Each has an `element`, its `fields` by the name that the
// service knows them by, and `read(known)`, where `known` is `{ agent, offers, outlook, clock }`.

import { html } from "./dom.js";
import { Field, FieldError } from "./fields.js";
import * as format from "./format.js";
import { quiet } from "./parts.js";

const FEATURES_HINT = 'One name=value a line. Put a label of digits in quotes: zip="60601".';

export function offerFields(number, knownPlaces) {
  const minutes = Field.number("Minutes", { min: 0, max: 10_000_000, required: true });
  const quote = Field.number("Quoted pay");
  const distance = Field.number("Distance", { min: 0 });
  const destination = Field.place("Destination", knownPlaces);
  const start = Field.moment("Starts, if booked ahead");
  const features = new Field("Features", html("textarea", { rows: 2, placeholder: "weather=rain\nsurge=1.4" }));
  const cost = Field.number("Tolls and fees", { min: 0 });
  const [platform, addsTo] = [Field.text("Platform"), Field.text("Adds to task")];
  return {
    element: html(
      "fieldset",
      {},
      html("legend", { class: "quiet" }, `Offer ${number}`),
      row(minutes, quote, distance),
      html("div", { class: "fields wide" }, destination.element, start.element),
      folded("What else is known", row(cost, platform, addsTo), features.element, quiet(FEATURES_HINT)),
    ),
    fields: { duration_s: minutes, quote, distance, destination, features, cost, platform, adds_to: addsTo, starts_at: start },
    read: (known) => ({
      duration_s: minutes.asNumber() * 60,
      quote: quote.asNumber(),
      distance: distance.asNumber(),
      destination: destination.asPlace(known.outlook.places),
      features: features.asFeatures((name) => takesLabels(name, known)),
      ...filledIn({ cost: cost.asNumber(), platform: platform.asText(), adds_to: addsTo.asText() }),
      ...filledIn({ starts_at: start.asMoment(known.clock) }),
    }),
  };
}

/** It also has `show(known)`, since which fields matter depends on the agent. */
export function situationFields(knownPlaces) {
  const upTo = (length, text) => Array.from({ length }, (_, index) => [index, text(index)]);
  const place = Field.place("Where the agent is", knownPlaces);
  const hour = Field.choice("Hour", [["", "Now"], ...upTo(24, (index) => format.hour(index))]);
  const day = Field.choice("Day", upTo(7, format.weekday));
  const shift = Field.number("Hours left in shift", { min: 0, max: 1000 });
  const free = Field.number("Free slots", { min: 0, step: 1, placeholder: "as counted" });
  const home = Field.place("Home", knownPlaces);
  const range = Field.number("Range left", { min: 0 });
  const bonus = bonusFields();
  const rest = folded("The way home, range and a bonus", row(home, range), bonus.element);
  let daysDiffer = false;
  const offerDay = () => (day.element.hidden = !daysDiffer || hour.input.value === "");
  hour.input.addEventListener("input", offerDay);
  return {
    element: html("div", { class: "stack" }, place.element, row(hour, day, shift, free), rest),
    fields: { place, at: hour, shift_ends_at: shift, free_slots: free, home, distance_left: range, bonuses: bonus.reward },
    show({ agent, outlook, clock }) {
      hour.element.firstChild.textContent = `Hour (${clock.zone})`;
      free.element.hidden = agent.settings.slots === 1;
      daysDiffer = outlook.by_weekday;
      offerDay();
    },
    read({ offers, outlook, clock }) {
      // An outlook holds only near its own offers, which may be those of a log from years ago.
      const latestMs = offers.length ? Date.parse(offers.at(-1).at) : Date.now();
      const atMs = hour.asNumber() === null ? null : clock.next(hour.asNumber(), day.asNumber(), latestMs);
      const endMs = shift.asNumber() === null ? null : (atMs ?? Date.now()) + 3_600_000 * shift.asNumber();
      const [at, end] = [atMs, endMs].map((ms) => (ms === null ? null : new Date(ms).toISOString()));
      return {
        place: place.asPlace(outlook.places),
        at,
        shift_ends_at: end,
        free_slots: free.asNumber(),
        ...filledIn({ home: home.asPlace(outlook.places), distance_left: range.asNumber(), bonuses: bonus.read() }),
      };
    },
  };
}

function bonusFields() {
  const reward = Field.number("Bonus", { min: 0 });
  const tasks = Field.number("Tasks to go", { min: 1, max: 10_000, step: 1 });
  const time = Field.number("Within (h)", { min: 0, max: 1000 });
  const platform = Field.text("Only those of", { placeholder: "any platform" });
  function read() {
    const missing = [reward, tasks, time].filter((field) => field.asNumber() === null);
    if (missing.length === 3 && platform.asText() === null) return null;
    if (missing.length) throw new FieldError(missing[0], "a bonus needs its amount, its tasks and its time");
    const within = 3600 * time.asNumber();
    return [{ reward: reward.asNumber(), tasks_left: tasks.asNumber(), within_s: within, platform: platform.asText() }];
  }
  return { element: html("div", { class: "stack" }, row(reward, tasks, time), platform.element), reward, read };
}

/** During an upgrade, a replica of an earlier release may answer. It refuses these even as null. */
function filledIn(fields) {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null));
}

function folded(summary, ...content) {
  return html("details", {}, html("summary", {}, summary), html("div", { class: "stack" }, ...content));
}

/** Whether the agent's limits or its app's own offers treat this feature as a label. */
function takesLabels(name, { agent, offers }) {
  const isLabelIn = ({ features }) => typeof features?.[name] === "string";
  return Object.hasOwn(agent.settings.limits?.avoid ?? {}, name) || offers.some(isLabelIn);
}

function row(...fields) {
  return html("div", { class: "fields" }, fields.map((field) => field.element));
}
