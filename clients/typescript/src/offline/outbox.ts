/** Offers and reports that the service has not confirmed, in the order in which they happened. */

import { encode } from "../calls.js";
import { errorFrom, type Problem, type WorthitError } from "../errors.js";
import { randomId } from "../ids.js";
import type { Offer, OfferSet, Report } from "../types.js";
import type { Shelf } from "./shelf.js";

export type Message =
  | { path: "/propose"; body: Offer }
  | { path: "/choose"; body: OfferSet }
  | { path: "/complete"; body: Report };

export type Letter = Message & { id: string; happenedAt: string; problem?: Problem };

/** An offer or report of the outbox that the service will never take. */
export type Refusal = Message & { error: WorthitError };

export interface Delivery {
  delivered: number;
  pending: number;
  /** Each is handed over once, and then leaves the outbox. */
  refused: Refusal[];
}

const KEY = "outbox";

export class Outbox {
  constructor(private readonly shelf: Shelf) {}

  keep(message: Message, happenedAt: Date): Promise<void> {
    const letter = { ...message, id: randomId(), happenedAt: happenedAt.toISOString() };
    return this.update((letters) => {
      const latest = letters.filter(({ body }) => body.agent_id === message.body.agent_id).pop();
      // Platforms show the same offer again every few seconds.
      const repeats = latest?.path === message.path && encode(latest.body) === encode(message.body);
      return repeats ? letters : [...letters, letter];
    });
  }

  async agents(): Promise<string[]> {
    return [...new Set((await this.letters()).map(({ body }) => body.agent_id))];
  }

  async oldest(agentId: string): Promise<Letter | undefined> {
    const letters = await this.letters();
    const letter = letters.find(({ body, problem }) => body.agent_id === agentId && !problem);
    return letter && dated(letter);
  }

  confirm(letter: Letter): Promise<void> {
    return this.update((letters) => letters.filter(({ id }) => id !== letter.id));
  }

  /** Set aside, so that it holds up nothing, until `account` hands it to the app. */
  refuse(letter: Letter, { status, message, field }: WorthitError): Promise<void> {
    const refused = { ...letter, problem: { status, detail: message, field } };
    return this.update((letters) =>
      letters.map((each) => (each.id === letter.id ? refused : each)),
    );
  }

  async account(delivered: number): Promise<Delivery> {
    const delivery: Delivery = { delivered, pending: 0, refused: [] };
    await this.update((letters) => {
      for (const { id: _id, happenedAt: _happenedAt, problem, ...message } of letters) {
        if (problem) delivery.refused.push({ ...message, error: errorFrom(problem) });
        else delivery.pending += 1;
      }
      return letters.filter(({ problem }) => !problem);
    });
    return delivery;
  }

  forget(agentId: string): Promise<void> {
    return this.update((letters) => letters.filter(({ body }) => body.agent_id !== agentId));
  }

  private letters(): Promise<Letter[]> {
    return this.shelf.read<Letter[]>(KEY, []);
  }

  private update(change: (letters: Letter[]) => Letter[]): Promise<void> {
    return this.shelf.update<Letter[]>(KEY, [], change);
  }
}

/** Without `at`, the service would take an hour's offers to have come within a second. */
function dated(letter: Letter): Letter {
  // A correction is made long after the task ended, so its own time says nothing.
  const corrects =
    letter.path === "/complete" && (letter.body.amend || letter.body.outcome === "void");
  if (!corrects) letter.body.at ??= letter.happenedAt;
  return letter;
}
