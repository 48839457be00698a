// An impact in words. A gain is claimed only if its whole range lies above zero.

import * as format from "./format.js";

export const GAINS = {
  measured_gain: {
    title: "Advised days, against shadow days",
    how: "measured",
    claim: (difference) => `advised days earned ${difference} than shadow days`,
  },
  gain_on_earned: {
    title: "The advice, against what was earned",
    how: "estimated",
    claim: (difference) => `following the advice would earn an estimated ${difference} than was earned`,
  },
  gain_on_everything: {
    title: "The advice, against taking everything",
    how: "estimated",
    claim: (difference) => `following the advice would earn an estimated ${difference} than taking everything`,
  },
};

const DOUBTS = new Map([
  ["too_few_offers", "Too few offers and finished tasks are stored so far."],
  ["too_few_days", "Too few days are stored so far."],
  ["pay_not_sampled", "It depends on offers with hidden pay, of a kind that was hardly ever taken."],
  ["choices_change_offers", "Other choices would have led to other places or times, and so to other offers."],
  ["slots_not_sampled", "It depends on numbers of free slots that hardly ever came up."],
  ["missing_reports", "Too many tasks were never reported, so what was earned is not known."],
  ["no_shadow_days", "There are no shadow days to compare with. Set shadow_share to 0.5 to measure it."],
  ["no_random_days", "No days were drawn by chance. Set shadow_share to 0.5 to measure it."],
  ["pending", "It is still being worked out."],
]);

/** A reason that a later release adds goes by its own name. */
export function whyNot(reason) {
  return DOUBTS.get(reason) ?? `It cannot be given: ${reason.replaceAll("_", " ")}.`;
}

/** The figure that says most. With no shadow days, what was earned is the advice's own doing. */
export function leadOf(impact) {
  const names = ["measured_gain", impact.shadow_days > 0 && "gain_on_earned", "gain_on_everything"];
  return names.find((name) => impact[name]);
}

export function sideOf({ low, high }) {
  if (low > 0) return "gain";
  return high < 0 ? "loss" : "unclear";
}

export function rangeWords({ low, high }) {
  return `(95% range ${format.gain(low)} to ${format.gain(high)})`;
}

export function headline(impact) {
  const lead = leadOf(impact);
  if (!lead) return `The gain is not known yet. ${whyNot(impact.reasons.measured_gain)}`;
  const figure = impact[lead];
  const difference = `${format.money(Math.abs(figure.per_hour))} an hour ${figure.per_hour < 0 ? "less" : "more"}`;
  const claim = `${GAINS[lead].claim(difference)} ${rangeWords(figure)}.`;
  if (sideOf(figure) !== "unclear") return claim[0].toUpperCase() + claim.slice(1);
  return `No clear gain or loss: ${claim} ${outlookWords(impact.more_days_needed)}`;
}

function outlookWords(days) {
  if (!days) return "No number of days is sure to settle it.";
  return `About ${format.counted(days, "more day")} like these would settle it.`;
}
