import assert from "node:assert/strict";
import { test } from "node:test";
import { Client, InvalidRequestError, UnavailableError } from "worthit-client";
import { all, connected, newPhone, newStorage, office, THIRTY_AN_HOUR } from "./phone.js";

const RIDE = { duration_s: 600, quote: 1 };

const at = (minute) => new Date(Date.UTC(2024, 2, 4, 8, minute)).toISOString();

test("each idle call of a batch has its answer or error", async () => {
  const { app, agent_id } = await newPhone();
  const late = { place: "north", home: "south", at: at(0), shift_ends_at: at(22) };
  const [good, bad] = await app.idleBatch([
    { agent_id, ...late, moves: [{ to: "south", duration_s: 1200 }] },
    { agent_id, off_duty: "yes" },
  ]);
  assert.deepEqual([good.decision, good.to, good.is_fallback], ["go_home", "south", false]);
  assert.ok(bad instanceof InvalidRequestError);
});

test("without signal, a fallback or an outbox says stay, and a bare client throws", async () => {
  const cutOff = { ...connected, fetch: async () => new Response(null, { status: 302 }) };
  const question = { agent_id: "driver", place: "north" };
  for (const options of [{ fallback: "reject" }, { outbox: newStorage() }]) {
    const app = new Client({ ...cutOff, ...options });
    for (const each of [await app.idle(question), ...(await app.idleBatch([question]))]) {
      assert.deepEqual([each.decision, each.to, each.is_fallback], ["stay", null, true]);
    }
  }
  await assert.rejects(new Client(cutOff).idle(question), UnavailableError);
  await assert.rejects(new Client(cutOff).idleBatch([question]), UnavailableError);
});

test("an idle call teaches the shadow and leaves the threshold", async () => {
  const { app, agent_id, lose } = await newPhone();
  await office.configureAgent(agent_id, { ...THIRTY_AN_HOUR, shadow_share: 1 });
  await app.idle({ agent_id, place: "north" });
  lose();
  assert.equal((await app.idle({ agent_id, place: "north" })).shadow, true);
  assert.equal((await app.propose({ agent_id, ...RIDE })).threshold_per_hour, 30);
});

test("a wait and a pause without signal arrive in few calls", async () => {
  const { app, agent_id, lose, regain } = await newPhone();
  await app.propose({ agent_id, ...RIDE, at: at(0) });
  lose();
  for (let minute = 1; minute < 100; minute++) {
    const place = { lat: 48.2 + minute / 1e6, lon: 16.4 };
    await app.idle({ agent_id, place, at: at(minute), off_duty: minute >= 42 && minute < 90 });
  }
  regain();
  assert.equal((await app.deliver()).delivered, 15);
  await app.propose({ agent_id, ...RIDE, at: at(100) });
  assert.equal((await all(app.history(agent_id)))[0].waited_s, (42 + 10) * 60);
});

test("an app is told of a pause that the storage refused", async () => {
  const storage = newStorage();
  const { app, agent_id, lose } = await newPhone({}, storage);
  lose();
  storage.isFull = true;
  assert.deepEqual((await app.idle({ agent_id, off_duty: true })).warnings, ["outbox_full"]);
});
