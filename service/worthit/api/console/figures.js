// The headline numbers of an agent and of a group.

import { html } from "./dom.js";
import * as format from "./format.js";
import { steadiness } from "./level.js";

export function agentFigures(agent) {
  const { offers_seen: offers, accepted, completed, cancelled, settings } = agent;
  const eachSlot = settings.slots > 1 ? " and slot" : "";
  return figures(
    figure(`Threshold per hour${eachSlot}`, format.money(agent.threshold_per_hour), levelWords(agent), "level"),
    figure("Earned per hour", format.money(agent.earned_per_hour), earningsWords(agent)),
    figure("Offers", format.count(offers), rateWords(agent)),
    figure("Advised", format.count(accepted), offers ? `${format.share(accepted / offers)} of offers` : ""),
    figure("Taken", format.count(completed + cancelled), othersWords(agent)),
  );
}

export function groupFigures(outlook, clock) {
  return figures(
    figure("Threshold per hour", format.money(outlook.threshold_per_hour), "over all hours and places", "level"),
    figure("Offers per idle hour", format.rough(outlook.offers_per_hour), "for one member"),
    figure("Members", format.count(outlook.members), "whose offers were read"),
    figure("Offers", format.count(outlook.offers), `up to ${clock.zonedMoment(outlook.latest_offer_at)}`),
    figure("Places", format.count(outlook.places.length), "seen by several members"),
  );
}

function figures(...each) {
  return html("dl", { class: "card figures" }, each);
}

function figure(name, value, remark, kind) {
  const details = [html("dd", { class: "value" }, value), html("dd", { class: "quiet" }, remark)];
  return html("div", { class: kind }, html("dt", {}, name), details);
}

function earningsWords({ earned_per_hour: earned, total_reward: total, settings: { slots } }) {
  const each = slots > 1 && earned !== null ? `${format.money(earned / slots)} a slot` : "on duty";
  return `${each}, after costs; ${format.money(total)} paid in all`;
}

function rateWords({ settings, offers_per_hour: rate }) {
  if (rate === null) return "their rate is not known yet";
  const hour = settings.slots > 1 ? "an hour" : "per idle hour";
  return `${format.rough(rate)} ${hour}, ${settings.offers_per_hour === null ? "learned" : "as set"}`;
}

function othersWords({ skipped, open_tasks: open, missing, voided }) {
  const counts = Object.entries({ skipped, open, missing, void: voided }).filter(([, count]) => count);
  return counts.map(([name, count]) => `${format.count(count)} ${name}`).join(", ") || "as reported";
}

function levelWords({ settings, drift_ratio: ratio }) {
  return `what tasks must pay after costs; ${steadiness(settings.policy.name, ratio).word}`;
}
