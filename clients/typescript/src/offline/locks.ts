/** Locks by name. They hold among this program's clients and, with Web Locks, among tabs. */

const PREFIX = "worthit:";
const lastTurns = new Map<string, Promise<unknown>>();

/** Does the work once nobody else holds the lock. */
export function inTurn<T>(name: string, work: () => Promise<T>): Promise<T> {
  return queued(name, () => amongTabs(name, false, work));
}

/** Does the work unless somebody holds the lock, and says whether it did. */
export async function ifFree(name: string, work: () => Promise<void>): Promise<boolean> {
  if (lastTurns.has(name)) return false;
  return queued(name, () =>
    amongTabs(name, true, async (isFree) => {
      if (isFree) await work();
      return isFree;
    }),
  );
}

async function queued<T>(name: string, work: () => Promise<T>): Promise<T> {
  const turn = (lastTurns.get(name) ?? Promise.resolve()).then(work, work);
  lastTurns.set(name, turn);
  try {
    return await turn;
  } finally {
    if (lastTurns.get(name) === turn) lastTurns.delete(name);
  }
}

async function amongTabs<T>(
  name: string,
  ifAvailable: boolean,
  work: (isFree: boolean) => Promise<T>,
): Promise<T> {
  let outcome: Promise<T> | undefined;
  // React Native and pages on plain HTTP have no Web Locks, and a sandboxed frame is refused them.
  await globalThis.navigator?.locks
    ?.request(PREFIX + name, { ifAvailable }, (lock) => {
      outcome = work(lock !== null);
      return outcome;
    })
    .catch(() => {});
  return outcome ?? work(true);
}
