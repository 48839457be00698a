import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { NotFoundError } from "worthit-client";
import { newPhone, newStorage, office } from "./phone.js";

// Made up, and stored by version 0.2.0 of this client. It never changes.
const RELEASED = new URL("../../../tests/client/released/outbox.json", import.meta.url);
const HOME = { lat: 41.881832, lon: -87.623177 };

function storeAsReleased({ items }, agent_id) {
  const text = readFileSync(RELEASED, "utf8").replaceAll("upgraded", agent_id);
  for (const [key, value] of Object.entries(JSON.parse(text))) items.set(key, value);
}

for (const lists of [true, false]) {
  describe(`a storage that ${lists ? "lists" : "cannot list"} its keys`, () => {
    async function cutOffPhone() {
      const storage = newStorage({ lists });
      const phone = await newPhone({}, storage);
      phone.lose();
      return { ...phone, storage };
    }

    test("keeps more than Android can read in one entry", async () => {
      const { app, agent_id, restart } = await cutOffPhone();
      const labels = Array.from({ length: 32 }, (_, i) => [`label_${i}`, "x".repeat(128)]);
      const offer = { agent_id, duration_s: 600, features: Object.fromEntries(labels) };
      await app.proposeBatch(Array(520).fill(offer));
      assert.deepEqual(await restart().deliver(), { delivered: 0, pending: 520, refused: [] });
    });

    test("serves two clients at once", async () => {
      const { app, agent_id, regain, restart } = await cutOffPhone();
      const apps = [app, restart()];
      const offer = { agent_id, duration_s: 600, quote: 1 };
      await Promise.all(apps.map((each) => each.proposeBatch(Array(10).fill(offer))));
      regain();
      const [first, second] = await Promise.all(apps.map((each) => each.deliver()));
      assert.equal(first.delivered + second.delivered, 20);
      assert.equal((await office.getAgent(agent_id)).offers_seen, 20);
    });

    for (const getsRoom of [false, true]) {
      test(`costs no advice and no report when full, ${getsRoom ? "for now" : "for good"}`, async () => {
        const { app, agent_id, storage, regain, restart } = await cutOffPhone();
        await app.complete({ agent_id, task_id: "never-proposed", reward: 1 });
        await app.propose({ agent_id, task_id: "saved", duration_s: 600, quote: 9 });
        storage.isFull = true;
        const { decision, warnings } = await app.propose({ agent_id, duration_s: 600, quote: 1 });
        const { status } = await app.complete({ agent_id, task_id: "saved", reward: 9 });
        assert.deepEqual([decision, warnings, status], ["reject", ["outbox_full"], "unsaved"]);
        storage.isFull = !getsRoom;
        assert.equal((await app.deliver()).pending, 4);
        regain();
        const { delivered, pending, refused } = await (getsRoom ? restart() : app).deliver();
        assert.deepEqual([delivered, pending, refused.length], [3, 0, 1]);
        assert.equal((await office.getAgent(agent_id)).total_reward, 9);
      });
    }

    test("delivers what the last release stored first, with no room for a copy", async () => {
      const { app, agent_id, storage, regain } = await cutOffPhone();
      storeAsReleased(storage, agent_id);
      await app.complete({ agent_id, task_id: "good", reward: 8 });
      storage.isFull = true;
      regain();
      const { delivered, pending, refused } = await app.deliver();
      assert.deepEqual([delivered, pending, refused.length], [5, 0, 1]);
      assert.ok(refused[0].error instanceof NotFoundError);
      assert.equal((await office.getAgent(agent_id)).total_reward, 19);
      assert.ok(!storage.items.has("worthit:outbox"));
    });

    test("names an entry that it cannot read, leaves it, and works on", async () => {
      const { app, agent_id, storage, regain } = await cutOffPhone();
      const tooLarge = `[${" ".repeat(2 ** 21)}]`;
      storage.items.set("worthit:outbox", tooLarge);
      assert.ok((await app.propose({ agent_id, duration_s: 600, quote: 1 })).is_fallback);
      regain();
      const { delivered, unreadable } = await app.deliver();
      assert.deepEqual([delivered, unreadable], [1, ["worthit:outbox"]]);
      await app.deleteAgent(agent_id);
      assert.ok(storage.items.get("worthit:outbox") === tooLarge);
    });

    test("keeps no trace of a deleted agent, and all of another", async () => {
      const { app, agent_id, storage, regain } = await cutOffPhone();
      storeAsReleased(storage, agent_id);
      await app.propose({ agent_id, duration_s: 600, place: HOME });
      await app.propose({ agent_id: `other:${agent_id.slice(-9)}`, duration_s: 600 });
      regain();
      await app.deleteAgent(agent_id);
      assert.doesNotMatch(JSON.stringify([...storage.items]), new RegExp(`${agent_id}|41.881832`));
      assert.equal((await app.deliver()).delivered, 1);
    });
  });
}

test("a deletion that the storage refuses is an error, until it goes through", async () => {
  const storage = newStorage();
  const { app, agent_id, lose, regain } = await newPhone({}, storage);
  lose();
  await app.propose({ agent_id, duration_s: 600, place: HOME });
  regain();
  const { removeItem } = storage;
  storage.removeItem = () => Promise.reject(new Error("disk I/O error"));
  for (const _try of [1, 2]) await assert.rejects(app.deleteAgent(agent_id), { field: "outbox" });
  storage.removeItem = removeItem;
  await app.deleteAgent(agent_id);
  assert.equal(storage.items.size, 0);
});

test("a report whose agent id is not text is handed back, and does not wait for ever", async () => {
  const { app, lose, regain } = await newPhone();
  lose();
  await app.complete({ agent_id: 7, task_id: "ride", reward: 9 });
  regain();
  assert.equal((await app.deliver()).refused[0].error.field, "agent_id");
});

test("letters keep their order when the clock is set back", async (t) => {
  const { app, agent_id, lose, regain, restart } = await newPhone();
  lose();
  await app.propose({ agent_id, task_id: "ride", duration_s: 600, quote: 9 });
  const anHourAgo = Date.now() - 3_600_000;
  t.mock.method(Date, "now", () => anHourAgo);
  await restart().complete({ agent_id, task_id: "ride", reward: 9 });
  regain();
  assert.equal((await app.deliver()).delivered, 2);
});
