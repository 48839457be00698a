/** The client's own decision on a call that the service did not answer. */

import { invalid } from "../errors.js";
import { type Identified, identified } from "../ids.js";
import type {
  Choice,
  Fallback,
  FallbackAnswer,
  Guidance,
  Limits,
  Offer,
  OfferSet,
} from "../types.js";
import type { LastKnown } from "./memory.js";

const CALENDAR_UNCHECKED = "calendar_unchecked";

export function decide(
  offer: Identified<Offer>,
  fallback: Fallback,
  known: LastKnown,
  now: Date,
): FallbackAnswer {
  const rule = offer.taken ? "accept" : fallback;
  const grounds = rule === "threshold" ? byThreshold(offer, known, now) : { decision: rule };
  const warnings = offer.starts_at && !offer.taken ? [CALENDAR_UNCHECKED] : [];
  const { task_id } = offer;
  const { shadow } = known;
  return { task_id, reason: "fallback", is_fallback: true, warnings, shadow, ...grounds };
}

/** The acceptable offers with the most surplus, as many as fit together, or one add-on. */
export function choose(set: OfferSet, fallback: Fallback, known: LastKnown, now: Date): Choice {
  const pairs = set.offers.map((task) => {
    const offer = identified({ ...set, ...task });
    return { offer, answer: decide(offer, fallback, known, now) };
  });
  const answers = pairs.map(({ answer }) => answer);
  const areAddOns = set.offers.some(({ adds_to }) => adds_to != null);
  const room = areAddOns ? 1 : (set.free_slots ?? 1);
  const taken: Identified<Offer>[] = [];
  pairs.sort((a, b) => (b.answer.surplus ?? 0) - (a.answer.surplus ?? 0));
  for (const { offer, answer } of pairs) {
    const clashes = taken.filter((other) => overlap(offer, other, now));
    if (answer.decision === "accept" && clashes.length < room) taken.push(offer);
    else answer.decision = "reject";
  }
  return { chosen: taken.map(({ task_id }) => task_id), answers };
}

export function stay({ shadow }: LastKnown): Guidance {
  const nowhere = { to: null, gain: 0, expected_wait_s: null, options: [] };
  return { decision: "stay", ...nowhere, shadow, is_fallback: true, warnings: [] };
}

function byThreshold(offer: Offer, known: LastKnown, now: Date) {
  if (typeof offer.duration_s !== "number") throw invalid("duration_s", "should be a number");
  const { threshold_per_hour, overtime_per_hour, quoted, expected } = known;
  const lateS = secondsLate(offer, now);
  const overtime =
    ((overtime_per_hour ?? 0) * Math.max(Math.min(lateS, offer.duration_s), 0)) / 3600;
  const cost = (offer.cost ?? 0) + known.cost_per_distance * (offer.distance ?? 0) + overtime;
  const break_even = cost + (threshold_per_hour * offer.duration_s) / 3600;
  const payPerQuote = quoted > 0 && expected > 0 ? expected / quoted : 1;
  const pay = offer.quote == null ? null : offer.quote * payPerQuote;
  const surplus = pay === null ? null : pay - break_even;
  const isInTime = lateS <= 0 || overtime_per_hour !== null;
  const isPossible = isInTime && fits(offer) && isWithin(known.limits, offer);
  const least = Math.max(break_even / payPerQuote, leastBy(known.limits, offer));
  const least_quote = isPossible && pay !== null ? least : null;
  // With the pay hidden there is nothing to hold against the threshold.
  const accept = isPossible && (offer.quote == null || offer.quote >= least);
  const decision: FallbackAnswer["decision"] = accept ? "accept" : "reject";
  return { decision, threshold_per_hour, expected_reward: pay, break_even, surplus, least_quote };
}

function overlap(one: Offer, other: Offer, now: Date): boolean {
  if (!one.starts_at && !other.starts_at) return true;
  const laterS = (startOf(other, now) - startOf(one, now)) / 1000;
  return -other.duration_s < laterS && laterS < one.duration_s;
}

function startOf(offer: Offer, now: Date): number {
  const start = offer.starts_at ?? offer.at;
  return start ? Date.parse(start) : now.getTime();
}

function secondsLate(offer: Offer, now: Date): number {
  const startsAt = startOf(offer, now);
  const freeBy = offer.shift_ends_at ? Date.parse(offer.shift_ends_at) : Infinity;
  // That is the end of an earlier shift.
  if (offer.starts_at && freeBy <= startsAt) return -Infinity;
  return (startsAt - freeBy) / 1000 + offer.duration_s;
}

function fits(offer: Offer): boolean {
  const hasASlot = offer.free_slots !== 0 || offer.adds_to != null;
  const isInRange = (offer.distance ?? 0) <= (offer.distance_left ?? Infinity);
  return hasASlot && (isInRange || Boolean(offer.starts_at));
}

function leastBy({ min_reward, min_reward_per_distance }: Limits, { distance }: Offer): number {
  const byDistance = distance ? (min_reward_per_distance ?? -Infinity) * distance : -Infinity;
  return Math.max(min_reward ?? -Infinity, byDistance);
}

/** The limits that no quote can meet. */
function isWithin(limits: Limits, offer: Offer): boolean {
  const inOrder = [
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
