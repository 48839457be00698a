/** Calls that the service has not confirmed, in the order in which they happened. */

import { encode } from "../calls.js";
import { errorFrom, type Problem, WorthitError } from "../errors.js";
import { randomId } from "../ids.js";
import type { Idle, Offer, OfferSet, Report } from "../types.js";
import { inTurn } from "./locks.js";
import type { Shelf } from "./shelf.js";

export type Message =
  | { path: "/propose"; body: Offer }
  | { path: "/choose"; body: OfferSet }
  | { path: "/complete"; body: Report }
  | { path: "/idle"; body: Idle };

type Timed = Message & { happenedAt: string };
export type Letter = Timed & { id: string; problem?: Problem };

/** A call of the outbox that the service will never take. */
export type Refusal = Message & { error: WorthitError };

export interface Delivery {
  delivered: number;
  pending: number;
  /** Each is handed over once, and then leaves the outbox. */
  refused: Refusal[];
  /** The keys that the storage could not read, if any. Their entries are left as they are. */
  unreadable?: string[];
}

// Each letter has an entry of its own, `letter:<serial>:<random>:<agent id>`. So no entry grows
// past what Android can read, and tabs, which see each other's writes late, never write the same.
const LETTERS = "letter:";
const SERIAL_DIGITS = 16;
const RANDOM_DIGITS = 12;
const AGENT_AT = LETTERS.length + SERIAL_DIGITS + RANDOM_DIGITS + "::".length;
// Version 0.2.0 kept all letters in one list. They are delivered from there, before any others,
// since a storage that is nearly full has no room for a copy.
const OLD_LIST = "outbox";
// The service wants an idle call every five minutes, and an app's timer may be early.
const IDLE_CALLS_APART_MS = 240_000;

export class Outbox {
  private lastKeep: Promise<unknown> = Promise.resolve();

  constructor(private readonly shelf: Shelf) {}

  /** Whether it has reached the storage. */
  keep(message: Message, happenedAt: Date): Promise<boolean> {
    const letter = { ...message, happenedAt: happenedAt.toISOString() };
    const add = () => this.add(letter);
    const kept = this.lastKeep.then(add, add);
    this.lastKeep = kept;
    return kept;
  }

  async agents(): Promise<string[]> {
    const earlier = (await this.oldList()).map(({ body }) => body.agent_id);
    const later = (await this.shelf.keys(LETTERS)).map((key) => key.slice(AGENT_AT));
    return [...new Set([...earlier, ...later])];
  }

  /** Oldest first, until none is left. Confirm or refuse each before asking for the next. */
  async *waiting(agentId: string): AsyncGenerator<Letter> {
    await this.shelf.save();
    const isDue = ({ body, problem }: Letter) =>
      String(body.agent_id) === String(agentId) && !problem;
    for (let isEmpty = false; !isEmpty; ) {
      const earlier = (await this.oldList()).find(isDue);
      isEmpty = !earlier;
      if (earlier) yield dated(earlier);
      for await (const letter of this.lettersAt(earlier ? [] : await this.keysOf(agentId))) {
        if (!isDue(letter)) continue;
        isEmpty = false;
        yield dated(letter);
      }
    }
  }

  async confirm({ id }: Letter): Promise<void> {
    if (id.startsWith(LETTERS)) await this.shelf.write(id, undefined);
    else await this.changeOldList((letter) => (letter.id === id ? [] : letter));
  }

  /** Set aside, so that it holds up nothing, until `account` hands it to the app. */
  async refuse(letter: Letter, { status, message, field }: WorthitError): Promise<void> {
    const { id, ...refused } = { ...letter, problem: { status, detail: message, field } };
    if (id.startsWith(LETTERS)) await this.shelf.update(id, (kept) => kept && refused);
    else await this.changeOldList((each) => (each.id === id ? { id, ...refused } : each));
  }

  account(delivered: number): Promise<Delivery> {
    return inTurn("account", async () => {
      const delivery: Delivery = { delivered, pending: 0, refused: [] };
      const letters = await this.oldList();
      for await (const each of this.lettersAt(await this.shelf.keys(LETTERS))) letters.push(each);
      for (const letter of letters) {
        const { id: _id, happenedAt: _happenedAt, problem, ...message } = letter;
        if (problem) {
          delivery.refused.push({ ...message, error: errorFrom(problem) });
          await this.confirm(letter);
        } else delivery.pending += 1;
      }
      if (this.shelf.unreadable.size) delivery.unreadable = [...this.shelf.unreadable];
      return delivery;
    });
  }

  async forget(agentId: string): Promise<void> {
    await this.lastKeep;
    await this.shelf.save();
    const isTheirs = ({ body }: Letter) => body.agent_id === agentId;
    const keys = await this.keysOf(agentId);
    for (const key of keys) await this.shelf.write(key, undefined);
    if ((await this.oldList()).some(isTheirs)) {
      await this.changeOldList((letter) => (isTheirs(letter) ? [] : letter));
    }
    if (![...keys, OLD_LIST].every((key) => this.shelf.isSaved(key))) {
      const detail = "outbox: the storage did not erase the agent's offers and reports";
      throw new WorthitError({ detail, field: "outbox" });
    }
  }

  private async add(letter: Timed): Promise<boolean> {
    const agentId = letter.body.agent_id;
    let key = (await this.keysOf(agentId)).pop();
    const latest = key && (await this.shelf.read<Letter>(key));
    if (key && latest && repeats(letter, latest)) {
      await this.shelf.save(key);
    } else {
      key = keyAfter(key, agentId);
      await this.shelf.write(key, letter);
    }
    return this.shelf.isSaved(key);
  }

  private async keysOf(agentId: string): Promise<string[]> {
    const keys = await this.shelf.keys(LETTERS, `:${agentId}`);
    return keys.filter((key) => key.slice(AGENT_AT) === String(agentId));
  }

  /** Each is read when its turn comes, since another tab may have dealt with it by then. */
  private async *lettersAt(keys: string[]): AsyncGenerator<Letter> {
    for (const id of keys) {
      const letter = await this.shelf.read<Letter>(id);
      if (letter?.body) yield { ...letter, id };
    }
  }

  private async oldList(): Promise<Letter[]> {
    return (await this.shelf.read<Letter[]>(OLD_LIST)) ?? [];
  }

  private changeOldList(change: (letter: Letter) => Letter | []): Promise<void> {
    return this.shelf.update<Letter[]>(OLD_LIST, (letters) => {
      const changed = letters?.flatMap(change);
      return changed?.length ? changed : undefined;
    });
  }
}

/** Platforms show the same offer again every few seconds, and phones send their place. */
function repeats(letter: Timed, latest: Timed): boolean {
  if (letter.path !== "/idle" || latest.path !== "/idle") {
    return letter.path === latest.path && encode(letter.body) === encode(latest.body);
  }
  if (letter.body.off_duty || latest.body.off_duty) {
    return letter.body.off_duty === latest.body.off_duty;
  }
  const timeOf = ({ body, happenedAt }: Timed) => Date.parse(body.at ?? happenedAt);
  const apartMs = timeOf(letter) - timeOf(latest);
  return apartMs >= 0 && apartMs < IDLE_CALLS_APART_MS;
}

/** The clock orders the letters of different tabs, and the latest key guards against its jumps. */
function keyAfter(latest: string | undefined, agentId: string): string {
  const serial = Math.max(1000 * Date.now(), Number(latest?.split(":")[1] ?? 0) + 1);
  const digits = String(serial).padStart(SERIAL_DIGITS, "0");
  return `${LETTERS}${digits}:${randomId().slice(0, RANDOM_DIGITS)}:${agentId}`;
}

/** Without `at`, the service would take an hour's offers to have come within a second. */
function dated(letter: Letter): Letter {
  // A correction is made long after the task ended, so its own time says nothing.
  const corrects =
    letter.path === "/complete" && (letter.body.amend || letter.body.outcome === "void");
  if (!corrects) letter.body.at ??= letter.happenedAt;
  return letter;
}
