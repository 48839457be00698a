/** The tries of one call, under one deadline. */

import { type Call, encode } from "./calls.js";
import {
  errorFrom,
  InvalidRequestError,
  invalid,
  type Problem,
  UnavailableError,
  type WorthitError,
} from "./errors.js";
import { Signal } from "./offline/signal.js";

export type Key = string | (() => string | Promise<string>);

const FIRST_PAUSE_MS = 20;
const LONGEST_PAUSE_MS = 1000;
const RETRIED_STATUSES = [502, 503, 504];
// A proxy may well refuse a key, a large body or a flood on the service's behalf.
const PROXY_STATUSES = [401, 403, 413, 429];

interface Reply {
  status: number;
  headers: Headers;
  body: unknown;
  /** Where `fetch` ended up, if it followed a redirect although it was told not to. */
  redirectedTo: string | null;
}

export class Deadline {
  readonly beganAt = performance.now();

  constructor(readonly ms: number) {}

  get remainingMs(): number {
    return Math.max(this.beganAt + this.ms - performance.now(), 0);
  }
}

/** Every route is safe to repeat: offers and reports are deduplicated on their task id. */
export class Connection {
  readonly signal = new Signal();
  private readonly url: string;

  constructor(
    url: string,
    private readonly key: Key | undefined,
    private readonly fetch: typeof globalThis.fetch,
  ) {
    if (!/^https?:\/\/[^/@?#\s]+(\/[^?#]*)?$/i.test(url)) {
      throw invalid("url", "should start with http:// or https://, and hold no password or query");
    }
    if (typeof key === "string") authorization(key);
    this.url = url.replace(/\/+$/, "");
  }

  async run<T>(call: Call<T>, deadline: Deadline): Promise<T> {
    const address = this.url + call.path + queryOf(call);
    const body = call.body === undefined ? null : encode(call.body);
    for (let backoffMs = FIRST_PAUSE_MS; ; backoffMs = Math.min(2 * backoffMs, LONGEST_PAUSE_MS)) {
      const reply = await within(deadline, (signal) =>
        this.send(address, { method: call.method, body, signal }),
      );
      if (reply instanceof InvalidRequestError) throw reply;
      if (!(reply instanceof Error || RETRIED_STATUSES.includes(reply.status))) {
        this.signal.heard();
        return this.read(call, reply);
      }
      // Jitter keeps a fleet of phones from returning all at once.
      let pauseMs = (backoffMs * (1 + Math.random())) / 2;
      if (!(reply instanceof Error)) {
        const askedMs = 1000 * (Number(reply.headers.get("retry-after")) || 0);
        pauseMs += Math.min(askedMs, deadline.remainingMs / 2);
      }
      if (call.once || pauseMs >= deadline.remainingMs) {
        this.signal.missed(deadline.beganAt, deadline.ms);
        if (!(reply instanceof Error)) throw this.errorIn(call, reply);
        const detail = `no answer from ${this.url} in ${deadline.ms} ms: ${reply.message}`;
        throw new UnavailableError({ detail });
      }
      await new Promise((resume) => setTimeout(resume, pauseMs));
    }
  }

  private async send(address: string, request: RequestInit): Promise<Reply> {
    const key = typeof this.key === "function" ? await this.key() : this.key;
    const headers = authorization(key ?? "");
    if (request.body !== null) headers["content-type"] = "application/json";
    // A browser refuses `fetch` as a method of any other object.
    const { fetch } = this;
    const response = await fetch(address, { ...request, headers, redirect: "manual" });
    const body = parsed(await response.text());
    const redirectedTo = wasRedirected(response, address) ? response.url : null;
    return { status: response.status, headers: response.headers, body, redirectedTo };
  }

  private read<T>(call: Call<T>, reply: Reply): T {
    if (reply.status !== (call.status ?? 200)) throw this.errorIn(call, reply);
    // A redirect may have made a GET of it, whose answer looks the same though nothing changed.
    if (call.method === "PUT" && reply.redirectedTo !== null) throw this.stranger(reply);
    try {
      return call.read(reply.body);
    } catch {
      // A captive portal, say, answers 200 with a page of its own.
      throw this.stranger(reply);
    }
  }

  private errorIn(call: Call<unknown>, reply: Reply): WorthitError {
    const { status } = reply;
    const problem = reply.body as Partial<Problem> | null;
    const detail = typeof problem?.detail === "string" ? problem.detail : null;
    const isRefusal = detail !== null || PROXY_STATUSES.includes(status) || status >= 500;
    // A redirect can drop the method, the body and the key, and be the cause of the error itself.
    const isMisled = status === 405 || (reply.redirectedTo !== null && !problem?.field);
    if (status < 400 || isMisled || !isRefusal) return this.stranger(reply);
    if (detail === null) return errorFrom({ status, detail: `HTTP ${status} from ${call.path}` });
    // Only a 404 that names a field says that an agent, group or task is unknown.
    if (status === 404 && !problem?.field) {
      const detail = `url: there is no route ${this.url}${call.path}`;
      return new InvalidRequestError({ status, detail, field: "url" });
    }
    return errorFrom({ status, detail, field: problem?.field });
  }

  private stranger({ status, redirectedTo }: Reply): UnavailableError {
    const detour = redirectedTo ? `, after a redirect to ${redirectedTo}` : "";
    const detail = `${this.url} did not answer as worthit does: HTTP ${status}${detour}`;
    return new UnavailableError({ status, detail });
  }
}

/** The work's result or its error, by the deadline even if the work ignores the signal. */
function within<T>(
  deadline: Deadline,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T | Error> {
  const controller = new AbortController();
  return new Promise((settle) => {
    const timer = setTimeout(() => {
      settle(new Error("the time ran out"));
      controller.abort();
    }, deadline.remainingMs);
    work(controller.signal)
      .catch((error) => (error instanceof Error ? error : new Error(String(error))))
      .then((outcome) => {
        clearTimeout(timer);
        settle(outcome);
      });
  });
}

/** React Native's responses have no `redirected`, only the address that they came from. */
function wasRedirected({ redirected, url }: Partial<Response>, address: string): boolean {
  const plain = (each: string) => each.toLowerCase().replace(/:(80|443)(?=\/)|\?.*/g, "");
  return redirected ?? (!!url && plain(url) !== plain(address));
}

function authorization(given: string): Record<string, string> {
  // A key that was read from a file ends in a line break.
  const key = given.trim();
  if (!/^[ -~]*$/.test(key)) throw invalid("key", "should be printable ASCII");
  return key ? { authorization: `Bearer ${key}` } : {};
}

/** Written out by hand, since React Native has only a part of `URLSearchParams`. */
function queryOf({ query = {} }: Call<unknown>): string {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    value == null ? [] : `${name}=${encodeURIComponent(value)}`,
  );
  return pairs.length ? `?${pairs.join("&")}` : "";
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}
