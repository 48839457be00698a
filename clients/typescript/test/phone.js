/** A client before the real service at WORTHIT_URL, with a signal that can be lost. */

import { randomUUID } from "node:crypto";
import { Client } from "worthit-client";

export const THIRTY_AN_HOUR = { policy: { name: "fixed", threshold_per_hour: 30 } };
export const connected = {
  url: process.env.WORTHIT_URL,
  key: process.env.WORTHIT_API_KEY,
  deadlineMs: 30_000,
};
export const office = new Client(connected);

/** Asynchronous, as React Native's is, and like Android's it cannot read an entry over 2 MB. */
export function newStorage({ lists = true, items = new Map() } = {}) {
  const later = (work) => new Promise((done) => setImmediate(done)).then(work);
  const storage = {
    items,
    isFull: false,
    getItem: (key) =>
      later(() => {
        if (items.get(key)?.length > 2 ** 21) throw new Error("Row too big for CursorWindow");
        return items.get(key) ?? null;
      }),
    setItem: (key, value) =>
      later(() => {
        const grows = value.length > (items.get(key)?.length ?? 0);
        if (storage.isFull && grows) throw new Error("database or disk is full");
        items.set(key, value);
      }),
    removeItem: (key) => later(() => items.delete(key)),
  };
  if (lists) storage.getAllKeys = () => later(() => [...items.keys()]);
  return storage;
}

export async function newPhone(settings = {}, storage = newStorage()) {
  const agent_id = randomUUID();
  // While `instead` is a status, a gateway answers with it; while `deaf`, after passing it on.
  const signal = { instead: null, deaf: false };
  // A redirect to a login page is given up on at once, so no test waits for a deadline.
  const lose = () => Object.assign(signal, { instead: 302 });
  const regain = () => Object.assign(signal, { instead: null });
  const options = {
    ...connected,
    fallback: "threshold",
    outbox: storage,
    async fetch(url, request) {
      if (signal.instead === null) return fetch(url, request);
      if (signal.deaf) await (await fetch(url, request)).text();
      return new Response(null, { status: signal.instead });
    },
  };
  const restart = () => new Client(options);
  const app = restart();
  await app.configureAgent(agent_id, { ...THIRTY_AN_HOUR, ...settings });
  return { app, agent_id, signal, lose, regain, restart };
}

export async function all(items) {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}
