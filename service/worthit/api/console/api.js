// Calls to the service. Paths are relative to the page, so a proxy's prefix is kept.

// Not `location.href`: fetch refuses an address that holds a user name and password.
export const BASE = new URL(".", location.origin + location.pathname);

const PATIENCE_MS = 20_000;
const HISTORY_SHOWN = 1000;
// No agent has this id. It is fixed, since the id decides among places that gain alike.
const NEW_MEMBER = "worthit-console-new-member";
export const WARNED_SHOWN = 200;

export class Problem extends Error {
  constructor(message, status, field) {
    super(message);
    this.status = status;
    this.field = field;
    this.isSignedOut = status === 401 || status === 403;
  }
}

export function listAgents(search, cursor, limit, signal) {
  return call(`agents?${new URLSearchParams({ search, cursor, limit })}`, { signal });
}

export function listWarned(signal) {
  return call(`warnings?limit=${WARNED_SHOWN}`, { signal });
}

export function getAgent(id, signal) {
  return call(addressOf("agents", id), { signal });
}

export function getGroup(id, signal) {
  return call(addressOf("groups", id), { signal });
}

/** `kind` is "agents" or "groups". */
export function getOutlook(kind, id, signal) {
  return call(addressOf(kind, id, "/outlook"), { signal });
}

export function getImpact(kind, id, signal) {
  return call(addressOf(kind, id, "/impact"), { signal });
}

export function getCalendar(id, span, signal) {
  return call(addressOf("agents", id, "/calendar", span), { signal });
}

/** The latest offers, oldest first. */
export async function getHistory(id, signal) {
  const offers = [];
  let cursor = "";
  while (cursor !== null && offers.length < HISTORY_SHOWN) {
    const page = await call(addressOf("agents", id, "/history", { cursor, limit: HISTORY_SHOWN }), { signal });
    offers.push(...page.items);
    cursor = page.next_cursor;
  }
  return offers.slice(0, HISTORY_SHOWN).reverse();
}

/** The answers to a dry run of offers that come together, in their order. */
export async function tryOffers(id, offers, situation, signal) {
  const post = (path, fields) => dryRun(path, { ...fields, ...situation, agent_id: id }, signal);
  if (offers.length === 1) return [await post("propose", offers[0])];
  return (await post("choose", { offers })).answers;
}

/** Where an agent should wait. A group is asked as a new member of it would ask. */
export function tryIdling(kind, id, place, at, signal) {
  const who = kind === "groups" ? { agent_id: NEW_MEMBER, group: id } : { agent_id: id };
  return dryRun("idle", { ...who, place, at }, signal);
}

function dryRun(path, fields, signal) {
  const body = JSON.stringify({ ...fields, dry_run: true });
  return call(path, { method: "POST", headers: { "content-type": "application/json" }, body, signal });
}

/** The id goes in the query. In a path, a browser or a proxy would read "x/../alice" as "alice". */
function addressOf(kind, id, part = "", query = {}) {
  return `${kind}/-${part}?${new URLSearchParams({ id, ...query })}`;
}

async function call(path, { signal, ...request }) {
  let response;
  try {
    const limited = AbortSignal.any([signal, AbortSignal.timeout(PATIENCE_MS)]);
    response = await fetch(new URL(path, BASE), { ...request, signal: limited, cache: "no-store" });
  } catch {
    throw new Problem("The service does not answer. Check that it is running, and your connection.");
  }
  // A proxy's error page is not JSON.
  const body = await response.json().catch(() => null);
  if (response.ok && body) return body;
  const detail = body?.detail ?? `The answer, with status ${response.status}, cannot be read.`;
  throw new Problem(detail, response.status, body?.field);
}
