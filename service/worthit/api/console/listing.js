// Even pages from the service's listing, whose own pages can be short, empty or overlapping.

import { listAgents } from "./api.js";

export const PAGE_SIZE = 25;
// The service sorts within one answer, so a fleet up to this size is shown in order.
const AGENTS_PER_CALL = 500;

export class Listing {
  #agents = new Map();
  #cursor = "";

  constructor(search) {
    this.search = search;
  }

  /** Page `wanted`, counted from 1, or the last page if there are fewer. */
  async page(wanted, signal) {
    // One agent beyond the page proves that there is a next one.
    while (this.#cursor !== null && this.#agents.size <= wanted * PAGE_SIZE) {
      const found = await listAgents(this.search, this.#cursor, AGENTS_PER_CALL, signal);
      for (const agent of found.items) this.#agents.set(agent.agent_id, agent);
      this.#cursor = found.next_cursor;
    }
    const known = this.#agents.size;
    const number = Math.max(Math.min(wanted, Math.ceil(known / PAGE_SIZE)), 1);
    const skipped = (number - 1) * PAGE_SIZE;
    return {
      number,
      skipped,
      agents: [...this.#agents.values()].slice(skipped, skipped + PAGE_SIZE),
      hasNext: known > skipped + PAGE_SIZE,
      total: this.#cursor === null ? known : null,
    };
  }
}
