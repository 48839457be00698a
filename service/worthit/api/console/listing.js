// Even pages from the service's listing, whose own pages can be short, empty or overlapping.

import { listAgents } from "./api.js";

const PAGE_SIZE = 25;
// The service sorts within one answer, so a fleet up to this size is shown in order.
const AGENTS_PER_CALL = 500;

export class Listing {
  #agents = new Map();
  #cursor = "";
  #words;

  /** An id must hold each word of the search, so "driver 7" finds "driver-7". */
  constructor(search) {
    this.search = search;
    this.#words = search.trim().split(/\s+/);
  }

  /** Page `wanted`, counted from 1, or the last page if there are fewer. */
  async page(wanted, signal) {
    // One agent beyond the page proves that there is a next one.
    while (this.#cursor !== null && this.#agents.size <= wanted * PAGE_SIZE) {
      // The service looks for one piece of text, and it is the end of an id that tells most apart.
      const found = await listAgents(this.#words.at(-1), this.#cursor, AGENTS_PER_CALL, signal);
      const holds = (agent) => (word) => agent.agent_id.toLowerCase().includes(word.toLowerCase());
      for (const agent of found.items) {
        if (this.#words.slice(0, -1).every(holds(agent))) this.#agents.set(agent.agent_id, agent);
      }
      this.#cursor = found.next_cursor;
    }
    const known = this.#agents.size;
    const number = Math.max(Math.min(wanted, Math.ceil(known / PAGE_SIZE)), 1);
    const skipped = (number - 1) * PAGE_SIZE;
    return {
      number,
      skipped,
      rows: [...this.#agents.values()].slice(skipped, skipped + PAGE_SIZE),
      hasNext: known > skipped + PAGE_SIZE,
      total: this.#cursor === null ? known : null,
    };
  }
}
