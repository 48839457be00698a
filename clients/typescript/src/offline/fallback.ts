/** The client's own decision on an offer that the service did not answer. */

import { invalid } from "../errors.js";
import { type Identified, identified } from "../ids.js";
import type { Choice, Fallback, FallbackAnswer, Limits, Offer, OfferSet } from "../types.js";
import type { LastKnown } from "./memory.js";

export function decide(
  offer: Identified<Offer>,
  fallback: Fallback,
  known: LastKnown,
  now: Date,
): FallbackAnswer {
  const grounds =
    fallback === "threshold" ? byThreshold(offer, known, now) : { decision: fallback };
  const { task_id } = offer;
  const { shadow } = known;
  return { task_id, reason: "fallback", is_fallback: true, warnings: [], shadow, ...grounds };
}

/** The acceptable offers with the most surplus, one for each free slot. */
export function choose(set: OfferSet, fallback: Fallback, known: LastKnown, now: Date): Choice {
  const answers = set.offers.map((offer) =>
    decide(identified({ ...set, ...offer }), fallback, known, now),
  );
  const chosen = answers
    .filter(({ decision }) => decision === "accept")
    .sort((a, b) => (b.surplus ?? 0) - (a.surplus ?? 0))
    .slice(0, set.free_slots ?? 1)
    .map(({ task_id }) => task_id);
  for (const answer of answers) {
    if (!chosen.includes(answer.task_id)) answer.decision = "reject";
  }
  return { chosen, answers };
}

function byThreshold(offer: Offer, known: LastKnown, now: Date) {
  if (typeof offer.duration_s !== "number") throw invalid("duration_s", "should be a number");
  const { threshold_per_hour, quoted, expected } = known;
  const cost = known.cost_per_distance * (offer.distance ?? 0);
  const break_even = cost + (threshold_per_hour * offer.duration_s) / 3600;
  const payPerQuote = quoted > 0 && expected > 0 ? expected / quoted : 1;
  const pay = offer.quote == null ? null : offer.quote * payPerQuote;
  const surplus = pay === null ? null : pay - break_even;
  // With the pay hidden there is nothing to hold against the threshold.
  const paysEnough = surplus === null || surplus >= 0;
  const accept = paysEnough && fits(offer, now) && isWithin(known.limits, offer, pay);
  const decision: FallbackAnswer["decision"] = accept ? "accept" : "reject";
  return { decision, threshold_per_hour, expected_reward: pay, break_even, surplus };
}

function fits(offer: Offer, now: Date): boolean {
  const startsAt = offer.at ? Date.parse(offer.at) : now.getTime();
  const freeBy = offer.shift_ends_at ? Date.parse(offer.shift_ends_at) : Infinity;
  return offer.free_slots !== 0 && startsAt + 1000 * offer.duration_s <= freeBy;
}

function isWithin(limits: Limits, offer: Offer, pay: number | null): boolean {
  const payPerDistance = offer.distance && pay !== null ? pay / offer.distance : null;
  const inOrder = [
    [limits.min_reward, pay],
    [limits.min_reward_per_distance, payPerDistance],
    [offer.duration_s, limits.max_duration_s],
    [offer.distance, limits.max_distance],
  ];
  if (inOrder.some(([low, high]) => low != null && high != null && low > high)) return false;
  const labels: Record<string, unknown> = { ...offer.features, destination: offer.destination };
  return !Object.entries(limits.avoid ?? {}).some(([name, avoided]) => {
    const label = labels[name];
    return avoided.some((each) => each === (typeof label === "boolean" ? String(label) : label));
  });
}
