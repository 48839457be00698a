import * as calls from "./calls.js";
import { having, named } from "./calls.js";
import { Connection, Deadline, type Key } from "./connection.js";
import { invalid, NotFoundError, UnavailableError, WorthitError } from "./errors.js";
import { type Identified, identified } from "./ids.js";
import { Courier } from "./offline/courier.js";
import * as own from "./offline/fallback.js";
import { Memory, NOTHING_KNOWN } from "./offline/memory.js";
import { type Delivery, type Message, Outbox } from "./offline/outbox.js";
import { Shelf } from "./offline/shelf.js";
import type { KeyValueStorage } from "./offline/storage.js";
import type * as api from "./types.js";

export interface ClientOptions {
  /** The service; `http://127.0.0.1:8000` unless given. */
  url?: string;
  /** An operator key or an agent's token, or a function that gives the current one. */
  key?: Key;
  /** How long a call is retried; 3000 unless given. */
  deadlineMs?: number;
  /** How to answer an offer when the service does not. Without it, the call throws. */
  fallback?: api.Fallback;
  /** Where to keep the calls that did not get through, such as `localStorage`. */
  outbox?: KeyValueStorage;
  fetch?: typeof fetch;
}

// Beyond this, a timer fires at once.
const LONGEST_DEADLINE_MS = 2 ** 31 - 1;
const OUTBOX_FULL = "outbox_full";

export class Client {
  private readonly connection: Connection;
  private readonly deadlineMs: number;
  private readonly fallback?: api.Fallback;
  private readonly memory?: Memory;
  private readonly outbox?: Outbox;
  private readonly courier?: Courier;

  constructor(options: ClientOptions = {}) {
    const { url = "http://127.0.0.1:8000", key, deadlineMs = 3000, fallback, outbox } = options;
    if (!(deadlineMs > 0)) throw invalid("deadlineMs", "should be more than 0");
    if (![undefined, "threshold", "accept", "reject"].includes(fallback)) {
      throw invalid("fallback", 'should be "threshold", "accept" or "reject"');
    }
    this.connection = new Connection(url, key, options.fetch ?? ((...all) => fetch(...all)));
    this.deadlineMs = Math.min(deadlineMs, LONGEST_DEADLINE_MS);
    this.fallback = fallback;
    if (outbox) {
      const shelf = new Shelf(outbox);
      this.memory = new Memory(shelf);
      this.outbox = new Outbox(shelf);
      this.courier = new Courier(this.outbox, this.memory);
    } else if (fallback) {
      this.memory = new Memory(new Shelf());
    }
  }

  /** Ask whether a task is worth its time. A task id is made if none is given. */
  async propose(fields: api.Offer): Promise<api.Answer> {
    const [offer, now] = [identified(fields), new Date()];
    const result = await this.inTurn(calls.propose(offer), [offer], this.fallback);
    return orThrow(await this.answered(offer, result, now));
  }

  /** Ask which of several offers to take. They count as one arrival. */
  async choose(fields: api.OfferSet): Promise<api.Choice> {
    const [set, now] = [{ ...fields, offers: fields.offers.map(identified) }, new Date()];
    const result = await this.inTurn(calls.choose(set), [set], this.fallback);
    if (!(result instanceof UnavailableError)) {
      await this.memory?.hear(set, result);
      return result;
    }
    if (!this.fallback) throw result;
    const choice = own.choose(set, this.fallback, await this.recall(set), now);
    if (!(await this.keep({ path: "/choose", body: set }, now))) {
      for (const answer of choice.answers) answer.warnings.push(OUTBOX_FULL);
    }
    return choice;
  }

  /** Report what a task paid, or that it was skipped, cancelled or a mistake. */
  async complete(report: api.Report): Promise<api.Receipt> {
    const now = new Date();
    const result = await this.inTurn(calls.complete(report), [report], this.outbox);
    return orThrow(await this.received(report, result, now));
  }

  /** Say where an agent is waiting, or that it is off duty, and ask whether it should stay. */
  async idle(question: api.Idle): Promise<api.Guidance> {
    const now = new Date();
    const result = await this.inTurn(calls.idle(question), [question], this.standIn);
    return orThrow(await this.guided(question, result, now));
  }

  /** Many offers at once. An item's error is returned in its place, not thrown. */
  async proposeBatch(items: api.Offer[]): Promise<(api.Answer | WorthitError)[]> {
    const [offers, now] = [items.map(identified), new Date()];
    const call = calls.batch("/propose", offers, calls.readAnswer);
    const got = await this.inTurn(call, offers, this.fallback);
    if (got instanceof UnavailableError && !this.fallback) throw got;
    return Promise.all(offers.map((offer, i) => this.answered(offer, itemOf(got, i), now)));
  }

  /** Many reports at once. An item's error is returned in its place, not thrown. */
  async completeBatch(reports: api.Report[]): Promise<(api.Receipt | WorthitError)[]> {
    const now = new Date();
    const call = calls.batch("/complete", reports, calls.readReceipt);
    const got = await this.inTurn(call, reports, this.outbox);
    if (got instanceof UnavailableError && !this.outbox) throw got;
    return Promise.all(reports.map((report, i) => this.received(report, itemOf(got, i), now)));
  }

  /** Many idle agents at once. An item's error is returned in its place, not thrown. */
  async idleBatch(questions: api.Idle[]): Promise<(api.Guidance | WorthitError)[]> {
    const now = new Date();
    const call = calls.batch("/idle", questions, calls.readGuidance);
    const got = await this.inTurn(call, questions, this.standIn);
    if (got instanceof UnavailableError && !this.standIn) throw got;
    return Promise.all(questions.map((question, i) => this.guided(question, itemOf(got, i), now)));
  }

  /** Send what waits in the outbox, for as long as the service answers. */
  async deliver(): Promise<Delivery> {
    const nothing = { delivered: 0, pending: 0, refused: [] };
    return this.courier?.deliver((call) => this.run(call)) ?? nothing;
  }

  /** An agent's settings, counts and what it has learned. */
  async getAgent(agentId: string): Promise<api.Agent> {
    return this.lookAt({ method: "GET", ...named("agents", agentId) });
  }

  /** Create an agent or replace its settings. `reset` discards what it has learned. */
  async configureAgent(
    agentId: string,
    settings: api.Settings,
    { reset = false } = {},
  ): Promise<api.Agent> {
    const { path, query } = named("agents", agentId);
    return this.lookAt({ method: "PUT", path, query: { ...query, reset }, body: settings });
  }

  /** Erase all of an agent. It is no error if there is none. */
  async deleteAgent(agentId: string): Promise<void> {
    try {
      await this.run({ method: "DELETE", ...named("agents", agentId), status: 204, read() {} });
    } catch (error) {
      // A retry after a lost answer finds the agent gone, which is what was asked for.
      if (!(error instanceof NotFoundError)) throw error;
    }
    await this.memory?.forget(agentId);
    await this.outbox?.forget(agentId);
  }

  /** A summary of every agent, or of those whose id holds `search`. */
  agents({ search }: { search?: string } = {}): AsyncGenerator<api.AgentSummary> {
    return this.pages({ path: "/agents", query: { search } });
  }

  /** The agents that have a warning now, the most recently active first. */
  async warnedAgents({ limit }: { limit?: number } = {}): Promise<api.AgentSummary[]> {
    const read = having<{ items: api.AgentSummary[] }>("items");
    return (await this.run({ method: "GET", path: "/warnings", query: { limit }, read })).items;
  }

  /** An agent's recent tasks, newest first. */
  history(agentId: string): AsyncGenerator<api.PastTask> {
    return this.pages(named("agents", agentId, "/history"));
  }

  /** What an agent can expect, by hour and place. */
  async outlook(agentId: string): Promise<api.Outlook> {
    const read = having<api.Outlook>("places");
    return this.run({ method: "GET", ...named("agents", agentId, "/outlook"), read });
  }

  /** A group's default settings. */
  async getGroup(groupId: string): Promise<api.Group> {
    const read = having<api.Group>("group_id");
    return this.run({ method: "GET", ...named("groups", groupId), read });
  }

  /** Set what the group's new agents start with. */
  async configureGroup(groupId: string, settings: api.GroupSettings): Promise<api.Group> {
    const read = having<api.Group>("group_id");
    return this.run({ method: "PUT", ...named("groups", groupId), body: settings, read });
  }

  /** What a group's members can expect, by hour and place. */
  async groupOutlook(groupId: string): Promise<api.Outlook> {
    const read = having<api.Outlook>("places");
    return this.run({ method: "GET", ...named("groups", groupId, "/outlook"), read });
  }

  /** An agent's open bookings, and its free slots and price by time. */
  async calendar(agentId: string, span: api.CalendarQuery = {}): Promise<api.Calendar> {
    return this.run(calls.calendar(agentId, span));
  }

  /** What the advice gains an agent. */
  async impact(agentId: string, period: api.Period = {}): Promise<api.Impact> {
    return this.run(calls.impact(named("agents", agentId, "/impact"), period));
  }

  /** What the advice gains a group's members. */
  async groupImpact(groupId: string, period: api.Period = {}): Promise<api.Impact> {
    return this.run(calls.impact(named("groups", groupId, "/impact"), period));
  }

  /** A token that is good for one agent only. This takes an operator key. */
  async issueToken(agentId: string, terms: api.TokenRequest = {}): Promise<api.Token> {
    const read = having<api.Token>("token");
    return this.run({ method: "POST", ...named("agents", agentId, "/tokens"), body: terms, read });
  }

  /** Resolves once the service reaches its Redis, within the deadline. */
  async waitUntilReady(): Promise<void> {
    await this.run(calls.checkReady);
  }

  private get standIn(): api.Fallback | Outbox | undefined {
    return this.fallback ?? this.outbox;
  }

  private run<T>(call: calls.Call<T>, deadline = new Deadline(this.deadlineMs)): Promise<T> {
    return this.connection.run(call, deadline);
  }

  private async *pages<T>(resource: calls.Resource): AsyncGenerator<T> {
    let cursor: string | null = null;
    do {
      const page: calls.Page<T> = await this.run(calls.page<T>(resource, cursor));
      yield* page.items;
      cursor = page.next_cursor;
    } while (cursor !== null);
  }

  private async lookAt(call: Omit<calls.Call<api.Agent>, "read">): Promise<api.Agent> {
    const agent = await this.run({ ...call, read: having<api.Agent>("agent_id") });
    await this.memory?.hear(agent, agent);
    return agent;
  }

  /** The call goes after what its agents have waiting, so the service sees a day in order. */
  private async inTurn<T>(
    call: calls.Call<T>,
    bodies: { agent_id: string }[],
    standIn: api.Fallback | Outbox | undefined,
  ): Promise<T | UnavailableError> {
    // What cannot be sent is refused before the outbox could keep it.
    calls.encode(call.body);
    const deadline = new Deadline(this.deadlineMs);
    const { signal } = this.connection;
    try {
      if (standIn && signal.isLost) return new UnavailableError({ detail: "the signal is lost" });
      for (const agentId of new Set(bodies.map((body) => body.agent_id))) {
        await this.courier?.catchUp(agentId, (late) => this.run(late, deadline));
      }
      return await this.run(call, deadline);
    } catch (error) {
      if (error instanceof UnavailableError) return error;
      throw error;
    } finally {
      if (standIn) void signal.watch(() => this.run({ ...calls.checkReady, once: true }));
    }
  }

  private async answered(
    offer: Identified<api.Offer>,
    result: api.Answer | WorthitError,
    now: Date,
  ): Promise<api.Answer | WorthitError> {
    if (result instanceof UnavailableError && this.fallback) {
      // The app must not think that its booking was entered.
      if (offer.taken && !this.outbox) return result;
      const answer = own.decide(offer, this.fallback, await this.recall(offer), now);
      const isSaved = await this.keep({ path: "/propose", body: offer }, now);
      if (!isSaved) answer.warnings.push(OUTBOX_FULL);
      return answer;
    }
    if (!(result instanceof WorthitError)) await this.memory?.hear(offer, result);
    return result;
  }

  private async received(
    report: api.Report,
    result: api.Receipt | WorthitError,
    now: Date,
  ): Promise<api.Receipt | WorthitError> {
    if (result instanceof UnavailableError && this.outbox) {
      const isSaved = await this.keep({ path: "/complete", body: report }, now);
      const { threshold_per_hour } = await this.recall(report);
      return {
        task_id: report.task_id,
        status: isSaved ? "queued" : "unsaved",
        threshold_per_hour,
      };
    }
    if (!(result instanceof WorthitError)) await this.memory?.hear(report, result);
    return result;
  }

  private async guided(
    question: api.Idle,
    result: api.Guidance | WorthitError,
    now: Date,
  ): Promise<api.Guidance | WorthitError> {
    if (result instanceof UnavailableError && this.standIn) {
      const guidance = own.stay(await this.recall(question));
      // With no moves to weigh, the service will not think that it sent the agent anywhere.
      const isSaved = await this.keep({ path: "/idle", body: { ...question, moves: [] } }, now);
      if (!isSaved) guidance.warnings.push(OUTBOX_FULL);
      return guidance;
    }
    if (!(result instanceof WorthitError)) await this.memory?.hear(question, result);
    return result;
  }

  /** False if a restart would lose what the outbox should keep. */
  private async keep(message: Message, now: Date): Promise<boolean> {
    if (!this.outbox || ("dry_run" in message.body && message.body.dry_run)) return true;
    return this.outbox.keep(message, now);
  }

  private async recall({ agent_id }: { agent_id: string }) {
    return (await this.memory?.recall(agent_id)) ?? NOTHING_KNOWN;
  }
}

function itemOf<T>(results: T[] | UnavailableError, index: number): T | UnavailableError {
  return Array.isArray(results) ? (results[index] as T) : results;
}

function orThrow<T>(result: T | WorthitError): T {
  if (result instanceof WorthitError) throw result;
  return result;
}
