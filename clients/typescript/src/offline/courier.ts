/** Delivers the outbox, each agent's letters in order. */

import * as calls from "../calls.js";
import { AccessError, UnavailableError, WorthitError } from "../errors.js";
import { ifFree } from "./locks.js";
import type { Heard, Memory } from "./memory.js";
import type { Delivery, Letter, Message, Outbox } from "./outbox.js";

export type Run = <T>(call: calls.Call<T>) => Promise<T>;

export class Courier {
  constructor(
    private readonly outbox: Outbox,
    private readonly memory: Memory,
  ) {}

  async deliver(run: Run): Promise<Delivery> {
    const confirmed: Letter[] = [];
    for (const agentId of await this.outbox.agents()) {
      try {
        await this.catchUp(agentId, run, confirmed);
      } catch (error) {
        if (!(error instanceof UnavailableError)) throw error;
        // These two are about one agent: it asks too often, or its record is damaged.
        if (error.status !== 429 && error.status !== 500) break;
      }
    }
    return this.outbox.account(confirmed.length);
  }

  async catchUp(agentId: string, run: Run, confirmed: Letter[] = []): Promise<void> {
    if ((await this.outbox.waiting(agentId).next()).done) return;
    // A second copy of a report, sent alongside, could arrive after its correction and undo it.
    const hadTheTurn = await ifFree(`delivery:${agentId}`, async () => {
      for await (const letter of this.outbox.waiting(agentId)) {
        if (await this.send(letter, run)) confirmed.push(letter);
      }
    });
    if (!hadTheTurn) {
      throw new UnavailableError({ status: 429, detail: "the outbox is being delivered" });
    }
  }

  private async send(letter: Letter, run: Run): Promise<boolean> {
    try {
      await this.memory.hear(letter.body, await run(callFor(letter)));
    } catch (error) {
      if (!(error instanceof WorthitError) || error instanceof AccessError) throw error;
      if (!blamesTheBody(error)) {
        throw new UnavailableError({ status: error.status, detail: error.message });
      }
      await this.outbox.refuse(letter, error);
      return false;
    }
    await this.outbox.confirm(letter);
    return true;
  }
}

function callFor({ path, body }: Message): calls.Call<Heard> {
  if (path === "/idle") return calls.idle(body);
  if (path === "/propose") return calls.propose(body);
  return path === "/choose" ? calls.choose(body) : calls.complete(body);
}

/** Any other error, such as a rate limit or a hotel's login page, may pass. */
function blamesTheBody({ status, field }: WorthitError): boolean {
  if (status === null || status >= 500) return false;
  return status === 413 || status === 422 || (field !== null && field !== "url");
}
