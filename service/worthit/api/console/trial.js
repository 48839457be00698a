// A form that puts an offer, or a set of them, to the agent as a dry run.

import { tryOffers } from "./api.js";
import { html } from "./dom.js";
import * as format from "./format.js";
import { offerFields, situationFields } from "./offer-fields.js";
import { card, quiet } from "./parts.js";
import { reasonOf } from "./reasons.js";

const MOST_OFFERS = 5;

export function trialCard(id, settings, leaving) {
  const offers = [];
  const situation = situationFields(settings);
  const rows = html("div", { class: "stack" });
  const add = html("button", { type: "button", onclick: () => resize(1) }, "Add an offer");
  const drop = html("button", { type: "button", onclick: () => resize(-1) }, "Remove the last");
  const result = html("div", { class: "stack", role: "status" });
  let asking = new AbortController();
  resize(1);

  function resize(change) {
    asking.abort();
    if (change > 0) rows.append(offers[offers.push(offerFields(offers.length + 1)) - 1].element);
    else offers.pop().element.remove();
    rows.classList.toggle("several", offers.length > 1);
    add.disabled = offers.length === MOST_OFFERS;
    drop.hidden = offers.length === 1;
    result.replaceChildren(verdict("", quiet("The advice will show here.")));
  }

  async function ask(event) {
    event.preventDefault();
    asking.abort();
    asking = new AbortController();
    const signal = AbortSignal.any([leaving, asking.signal]);
    try {
      const answers = await tryOffers(id, offers.map((offer) => offer.read()), situation.read(), signal);
      result.replaceChildren(...answers.map(advice));
    } catch (problem) {
      if (!signal.aborted) result.replaceChildren(verdict("problem", html("p", {}, problem.message)));
    }
  }

  const submit = html("button", { class: "primary" }, "Is it worth it?");
  const buttons = html("div", { class: "buttons" }, submit, add, drop);
  const form = html("form", { onsubmit: ask }, rows, situation.element, buttons);
  return card("Try an offer", "A dry run: nothing is stored or learned.", form, result);
}

function advice(answer, index, answers) {
  const { decision, expected_reward: expected, break_even: breakEven } = answer;
  const hope = expected === null ? "Its pay is not known yet" : `Expect ${format.money(expected)}`;
  const which = answers.length > 1 ? ` offer ${index + 1}` : "";
  const worth = answer.destination_value;
  return verdict(
    decision,
    html("strong", {}, decision === "accept" ? "Accept" : "Reject", which),
    html("p", {}, reasonOf(answer).long),
    html("p", {}, `${hope}; it breaks even at ${format.money(breakEven)}.`),
    Boolean(worth) && html("p", {}, `That counts ${format.gain(worth)} for where it ends.`),
  );
}

function verdict(kind, ...content) {
  return html("div", { class: `verdict ${kind}` }, ...content);
}
