// A form that puts an offer to the agent as a dry run.

import { tryOffer } from "./api.js";
import { html } from "./dom.js";
import * as format from "./format.js";
import { card, quiet } from "./parts.js";
import { reasonOf } from "./reasons.js";

export function trialCard(id, leaving) {
  const minutes = numberField({ required: true, min: 0 });
  const quote = numberField({});
  const distance = numberField({ min: 0 });
  const features = html("textarea", { rows: 2, placeholder: "weather=rain\nsurge=1.4" });
  const result = html("div", { role: "status" }, verdict("", quiet("The advice will show here.")));
  let asking = new AbortController();

  async function ask(event) {
    event.preventDefault();
    asking.abort();
    asking = new AbortController();
    const signal = AbortSignal.any([leaving, asking.signal]);
    try {
      const offer = {
        duration_s: minutes.valueAsNumber * 60,
        quote: numberIn(quote),
        distance: numberIn(distance),
        features: parseFeatures(features.value),
      };
      result.replaceChildren(advice(await tryOffer(id, offer, signal)));
    } catch (problem) {
      if (!signal.aborted) result.replaceChildren(verdict("problem", html("p", {}, problem.message)));
    }
  }

  const label = (name, field) => html("label", {}, name, field);
  const fields = [label("Minutes", minutes), label("Quoted pay", quote), label("Distance", distance)];
  const form = html(
    "form",
    { onsubmit: ask },
    html("div", { class: "fields" }, fields),
    html("details", {}, html("summary", {}, "Features"), label("One name=value a line", features)),
    html("button", { class: "primary" }, "Is it worth it?"),
  );
  return card("Try an offer", "A dry run: nothing is stored or learned.", form, result);
}

function numberField(attributes) {
  return html("input", { type: "number", step: "any", inputmode: "decimal", ...attributes });
}

/** An empty field is unknown, which is not zero. */
function numberIn(field) {
  return field.value === "" ? null : field.valueAsNumber;
}

function parseFeatures(text) {
  const lines = text.split("\n").filter((line) => line.trim());
  const pairs = lines.map((line) => {
    const [, name, value] = line.match(/^\s*([^=]+?)\s*=\s*(.+?)\s*$/) ?? [];
    if (name === undefined) throw new Error(`Write the feature “${line}” as name=value.`);
    return [name, Number.isFinite(Number(value)) ? Number(value) : value];
  });
  return pairs.length ? Object.fromEntries(pairs) : null;
}

function advice(answer) {
  const { decision, expected_reward: expected, break_even: breakEven } = answer;
  const hope = expected === null ? "Its pay is not known yet" : `Expect ${format.money(expected)}`;
  return verdict(
    decision,
    html("strong", {}, decision === "accept" ? "Accept" : "Reject"),
    html("p", {}, reasonOf(answer).long),
    html("p", {}, `${hope}; it breaks even at ${format.money(breakEven)}.`),
  );
}

function verdict(kind, ...content) {
  return html("div", { class: `verdict ${kind}` }, ...content);
}
