/** Each route as a request and a way to read its answer. */

import { errorFrom, invalid, type Problem, type WorthitError } from "./errors.js";
import type {
  Calendar,
  CalendarQuery,
  Choice,
  Guidance,
  Idle,
  Impact,
  Offer,
  OfferSet,
  Period,
  Receipt,
  Report,
  ServiceAnswer,
} from "./types.js";

export interface Resource {
  path: string;
  query?: Record<string, string | number | boolean | null | undefined>;
}

export interface Call<T> extends Resource {
  method: "GET" | "POST" | "PUT" | "DELETE";
  body?: unknown;
  /** The one status that means success; 200 unless given. */
  status?: number;
  /** Whether there is only one try. */
  once?: boolean;
  /** Throws if the body is not what worthit would send. */
  read(body: unknown): T;
}

export interface Page<T> {
  items: T[];
  next_cursor: string | null;
}

const PAGE_SIZE = 500;
// A proxy may decode a path and resolve its dots and slashes, but it leaves the query alone.
const UNSAFE_IN_A_PATH = /[/\\%]|^\.+$/;

export function named(collection: "agents" | "groups", id: string, part = ""): Resource {
  if (typeof id !== "string" || !id) {
    throw invalid(`${collection.slice(0, -1)}_id`, "should be text, and not empty");
  }
  return UNSAFE_IN_A_PATH.test(id)
    ? { path: `/${collection}/-${part}`, query: { id } }
    : { path: `/${collection}/${encodeURIComponent(id)}${part}` };
}

/** A reader that takes any object with this key. */
export function having<T>(key: keyof T & string): (body: unknown) => T {
  return (body) => {
    if (typeof body !== "object" || body === null || !(key in body)) {
      throw new TypeError(`the answer has no ${key}`);
    }
    return body as T;
  };
}

export const readReceipt = having<Receipt>("task_id");

export function readAnswer(body: unknown): ServiceAnswer {
  return { ...having<ServiceAnswer>("decision")(body), is_fallback: false };
}

export function readGuidance(body: unknown): Guidance {
  return { ...having<Guidance>("options")(body), is_fallback: false, warnings: [] };
}

export function propose(offer: Offer): Call<ServiceAnswer> {
  return { method: "POST", path: "/propose", body: offer, read: readAnswer };
}

export function choose(offers: OfferSet): Call<Choice> {
  const read = (body: unknown) => {
    const choice = having<Choice>("chosen")(body);
    return { ...choice, answers: choice.answers.map(readAnswer) };
  };
  return { method: "POST", path: "/choose", body: offers, read };
}

export function complete(report: Report): Call<Receipt> {
  return { method: "POST", path: "/complete", body: report, read: readReceipt };
}

export function idle(question: Idle): Call<Guidance> {
  return { method: "POST", path: "/idle", body: question, read: readGuidance };
}

export function batch<T>(
  path: "/propose" | "/complete" | "/idle",
  items: unknown[],
  readItem: (item: unknown) => T,
): Call<(T | WorthitError)[]> {
  const read = (body: unknown) => {
    const results = having<{ items: { error?: Problem }[] }>("items")(body).items;
    if (results.length !== items.length) throw new TypeError("the answer has other items");
    return results.map((item) => (item.error ? errorFrom(item.error) : readItem(item)));
  };
  return { method: "POST", path: `${path}/batch`, body: { items }, read };
}

export const checkReady: Call<unknown> = {
  method: "GET",
  path: "/readyz",
  read: having<{ status: string }>("status"),
};

export function page<T>({ path, query }: Resource, cursor: string | null): Call<Page<T>> {
  const read = having<Page<T>>("next_cursor");
  return { method: "GET", path, query: { ...query, cursor, limit: PAGE_SIZE }, read };
}

export function impact({ path, query }: Resource, period: Period): Call<Impact> {
  const [since, until] = [timeIn(period, "since"), timeIn(period, "until")];
  return {
    method: "GET",
    path,
    query: { ...query, since, until },
    read: having<Impact>("reasons"),
  };
}

export function calendar(agentId: string, span: CalendarQuery): Call<Calendar> {
  const { path, query } = named("agents", agentId, "/calendar");
  const [since, until] = [timeIn(span, "since"), timeIn(span, "until")];
  return {
    method: "GET",
    path,
    query: { ...query, since, until, step_s: span.step_s },
    read: having<Calendar>("periods"),
  };
}

function timeIn(period: Period, name: keyof Period): string | null | undefined {
  const time = period[name];
  if (!(time instanceof Date)) return time;
  if (Number.isNaN(time.getTime())) throw invalid(name, "should be a valid date");
  return time.toISOString();
}

export function encode(body: unknown): string {
  return JSON.stringify(body, (name, value) => {
    // JSON would turn it into null, which the service reads as "not known".
    if (typeof value === "number" && !Number.isFinite(value)) {
      throw invalid(name, "should be a finite number");
    }
    return value;
  });
}
