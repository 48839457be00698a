// An agent's headline numbers.

import { html } from "./dom.js";
import * as format from "./format.js";

export function figures(agent) {
  return html(
    "dl",
    { class: "card figures" },
    figure("Threshold per hour", format.money(agent.threshold_per_hour), driftWords(agent)),
    figure(
      "Offers",
      format.count(agent.offers_seen),
      agent.offers_seen ? `${format.share(agent.accepted / agent.offers_seen)} accepted` : "",
    ),
    figure("Offers per idle hour", format.rough(agent.offers_per_hour), rateSource(agent)),
    figure(
      "Pay per busy hour",
      format.money((3600 * agent.total_reward) / agent.busy_s),
      `${format.money(agent.total_reward)} in all`,
    ),
    figure(
      "Completed",
      format.count(agent.completed),
      `${format.count(agent.open_tasks)} open, ${format.count(agent.missing)} missing`,
    ),
  );
}

function figure(name, value, remark) {
  const details = [html("dd", { class: "value" }, value), html("dd", { class: "quiet" }, remark)];
  return html("div", {}, html("dt", {}, name), details);
}

function rateSource({ settings, offers_per_hour: rate }) {
  if (rate === null) return "not known yet";
  return settings.offers_per_hour === null ? "learned" : "from its settings";
}

function driftWords({ drift_ratio: ratio }) {
  if (ratio === null) return "the least a task must pay, after costs";
  return `${format.change(ratio - 1)} against its longer-run level`;
}
