// Whether an agent's threshold has settled.

import * as format from "./format.js";
import { chip } from "./parts.js";

// The same bounds as the drift alert's.
const LEAST_STEADY_RATIO = 0.8;
const MOST_STEADY_RATIO = 1.25;
const SET_LEVELS = new Map([
  ["fixed", "It is set by hand, and does not move."],
  ["accept_all", "This policy takes every task."],
]);

/** A `word` for lists, a `kind` of chip, and a sentence `why`. */
export function steadiness(policy, ratio) {
  if (SET_LEVELS.has(policy)) return { kind: "", word: "fixed", why: SET_LEVELS.get(policy) };
  if (ratio === null) return { kind: "", word: "still learning", why: "Expect it to move." };
  const gap = format.share(Math.abs(ratio - 1));
  const why =
    gap === format.share(0)
      ? "It is at its longer-run average."
      : `It is ${gap} ${ratio > 1 ? "above" : "below"} its longer-run average.`;
  if (LEAST_STEADY_RATIO <= ratio && ratio <= MOST_STEADY_RATIO) return { kind: "accept", word: "settled", why };
  return { kind: "drift", word: `drifting ${format.change(ratio - 1)}`, why };
}

export function steadinessChip(policy, ratio) {
  const { kind, word } = steadiness(policy, ratio);
  return chip(kind, word);
}
