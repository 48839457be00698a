// The answer to a dry run, with its grounds.

import { foreign, html } from "./dom.js";
import { doubtsAbout } from "./doubts.js";
import * as format from "./format.js";
import { quiet } from "./parts.js";
import { reasonOf } from "./reasons.js";
import { limitWords } from "./settings.js";

const PARTS = new Map([
  ["cost", "Costs"],
  ["time", "Its time"],
  ["hour", "The hour of the day"],
  ["place", "Where it ends"],
  ["slots", "Holding a slot"],
  ["bookings", "Later requests for that time"],
  ["shift_end", "The end of the shift"],
  ["overtime", "Overtime"],
  ["bonus", "Bonuses"],
  ["distance_left", "The range that it uses"],
]);

/** `offer` is what was asked, and `which` tells it from others of its set. */
export function advice(answer, which, offer, known) {
  const doubts = doubtsAbout(answer, offer, known);
  const guessed = new Set(doubts.flatMap(({ parts }) => parts));
  const asked = offer.at === null ? "now" : `on ${known.clock.zonedMoment(offer.at)}`;
  const when = offer.starts_at ? `for ${known.clock.zonedMoment(offer.starts_at)}, if asked ${asked}` : asked;
  const why = answer.limit ? ruledOutBy(answer.limit, offer, known.agent.settings) : reasonOf(answer).long;
  return verdict(
    answer.decision,
    html("strong", {}, answer.decision === "accept" ? "Accept" : "Reject", which),
    html("p", {}, why),
    doubts.map(({ words }) => html("p", { class: "doubt" }, words)),
    sum(answer, guessed),
    quiet(priceWords(answer.threshold_per_hour, known.agent.threshold_per_hour, when, guessed.has("time"))),
    answer.shadow && quiet("That is a shadow day, so the app would not show this advice."),
    offer.features && quiet("Read as ", foreign(featureWords(offer.features)), "."),
  );
}

export function verdict(kind, ...content) {
  return html("div", { class: `verdict ${kind}` }, ...content);
}

function ruledOutBy(limit, { destination, features }, { limits }) {
  const name = limit.match(/^avoid\.(.*)$/s)?.[1];
  const label = { ...features, ...(typeof destination === "string" && { destination }) }[name];
  const words =
    name === undefined
      ? [limitWords(limit, limits?.[limit])]
      : ["it avoids the ", foreign(name), " “", foreign(label), "”"];
  return ["A limit rules it out: ", ...words, "."];
}

/** During an upgrade, a replica of an earlier release may answer, and it gives no parts. */
function sum({ parts = {}, break_even: breakEven, expected_reward: expected, least_quote: least }, guessed) {
  const largest = Math.max(...[breakEven, ...Object.values(parts)].map(Math.abs));
  const line = (name, text, kind) =>
    html("tr", { class: kind }, html("th", { scope: "row" }, name), html("td", {}, text));
  const lines = Object.entries(parts)
    .map(([name, amount]) => [name, format.beside(amount, largest)])
    .filter(([, amount]) => amount !== 0)
    .map(([name, amount]) => line(partWords(name), (guessed.has(name) ? format.guess : format.money)(amount)));
  const total = format.beside(breakEven, largest);
  return html(
    "table",
    { class: "sum", "aria-label": "What it must pay" },
    lines,
    line("It breaks even at", guessed.size ? format.about(total) : format.money(total), "total"),
    line("Expected pay", expected === null ? "not known yet" : format.money(expected)),
    Number.isFinite(least) && line("Least quote to take", guessed.size ? format.about(least) : format.money(least)),
  );
}

/** Later releases add parts. */
function partWords(name) {
  return PARTS.get(name) ?? name.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());
}

function priceWords(price, level, when, isGuessed) {
  const used = (isGuessed ? format.about : format.money)(format.beside(price, level));
  const usual = format.money(level);
  const apart = format.beside(price - level, level) === 0 ? "" : `, against a level of ${usual}`;
  return `Priced at ${used} per hour ${when}${apart}.`;
}

function featureWords(features) {
  const kindOf = (value) => (typeof value === "string" ? `the label “${value}”` : `the number ${value}`);
  return Object.entries(features).map(([name, value]) => `${name}: ${kindOf(value)}`).join("; ");
}
