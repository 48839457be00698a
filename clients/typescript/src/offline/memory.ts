/** What the service last said about each agent. */

import type {
  Agent,
  Answer,
  Choice,
  Guidance,
  Limits,
  Offer,
  OfferSet,
  Receipt,
} from "../types.js";
import type { Shelf } from "./shelf.js";

export interface LastKnown {
  threshold_per_hour: number;
  cost_per_distance: number;
  limits: Limits;
  /** Discounted sums over recent answers, of the quotes and of the pay expected for them. */
  quoted: number;
  expected: number;
  shadow: boolean;
  overtime_per_hour: number | null;
}

type Asked = { agent_id: string } & Partial<
  Pick<Offer, "quote" | "at" | "starts_at" | "dry_run"> & Pick<OfferSet, "offers">
>;
export type Heard = Answer | Choice | Receipt | Guidance | Agent;

/** Whatever was never heard errs towards taking a task. */
export const NOTHING_KNOWN: LastKnown = {
  threshold_per_hour: 0,
  cost_per_distance: 0,
  limits: {},
  quoted: 0,
  expected: 0,
  shadow: false,
  overtime_per_hour: null,
};
// Pay beyond the quote is judged on about the last ten answers.
const DISCOUNT = 0.9;

export class Memory {
  constructor(private readonly shelf: Shelf) {}

  async recall(agentId: string): Promise<LastKnown> {
    // What an earlier version stored lacks the later fields.
    return { ...NOTHING_KNOWN, ...(await this.shelf.read<LastKnown>(keyOf(agentId))) };
  }

  hear(asked: Asked, result: Heard): Promise<void> {
    const change = (known = NOTHING_KNOWN) => after(known, asked, result);
    return this.shelf.update(keyOf(asked.agent_id), change);
  }

  forget(agentId: string): Promise<void> {
    return this.shelf.write(keyOf(agentId), undefined);
  }
}

function after(known: LastKnown, asked: Partial<Asked>, result: Heard): LastKnown {
  if ("chosen" in result) {
    return result.answers.reduce(
      (sum, each, i) => after(sum, { ...asked, ...asked.offers?.[i] }, each),
      known,
    );
  }
  const next = { ...known, shadow: isShadowDay(asked, result, known.shadow) };
  if ("options" in result) return next;
  // A booking's price is that of its own hours, so it serves only where nothing is known.
  if (!(asked.starts_at && known.threshold_per_hour)) {
    next.threshold_per_hour = result.threshold_per_hour ?? 0;
  }
  if ("settings" in result) {
    next.cost_per_distance = result.settings.cost_per_distance ?? 0;
    next.overtime_per_hour = result.settings.overtime_per_hour ?? null;
    next.limits = result.settings.limits ?? {};
  } else if ("decision" in result && asked.quote != null && result.expected_reward != null) {
    next.quoted = DISCOUNT * known.quoted + asked.quote;
    next.expected = DISCOUNT * known.expected + result.expected_reward;
  }
  return next;
}

function isShadowDay(asked: Partial<Asked>, result: Exclude<Heard, Choice>, was: boolean) {
  if ("settings" in result) {
    const share = result.settings.shadow_share ?? 0;
    return share > 0 && share < 1 ? was : share === 1;
  }
  const mayBeAboutAnotherDay = asked.dry_run && asked.at != null;
  return "decision" in result && !mayBeAboutAnotherDay ? Boolean(result.shadow) : was;
}

function keyOf(agentId: string): string {
  return `agent:${agentId}`;
}
