import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { AccessError, NotFoundError } from "worthit-client";
import { all, newPhone, office } from "./phone.js";

// The Python client is held to the same cases.
const CASES = new URL("../../../tests/client/fallback_cases.json", import.meta.url);

for (const { name, settings, offer, decision, least_quote } of JSON.parse(readFileSync(CASES))) {
  test(`the fallback's decision on ${name}`, async () => {
    const { app, agent_id, lose } = await newPhone(settings);
    lose();
    const answer = await app.propose({ agent_id, duration_s: 1200, ...offer });
    assert.deepEqual([answer.is_fallback, answer.decision], [true, decision]);
    if (least_quote !== undefined) assert.equal(answer.least_quote, least_quote);
  });
}

test("pay beyond the quote still counts offline", async () => {
  const { app, agent_id, lose } = await newPhone({ policy: { name: "auto" } });
  const offer = { agent_id, duration_s: 600, quote: 4, waited_s: 600 };
  for (let i = 0; i < 40; i++) {
    await app.complete({ agent_id, task_id: (await app.propose(offer)).task_id, reward: 12 });
  }
  lose();
  const answer = await app.propose(offer);
  assert.ok(answer.break_even > 4);
  assert.equal(answer.decision, "accept");
});

test("what happened offline is counted once after a restart", async () => {
  const { app, agent_id, signal, lose, regain, restart } = await newPhone();
  lose();
  signal.deaf = true;
  await app.propose({ agent_id, task_id: "arrived", duration_s: 600, quote: 9 });
  signal.deaf = false;
  await app.complete({ agent_id, task_id: "arrived", reward: 9 });
  const repeated = { agent_id, task_id: "repeated", duration_s: 600, quote: 8 };
  await Promise.all([1, 2, 3].map(() => app.propose(repeated)));
  assert.equal((await app.complete({ agent_id, task_id: "repeated", reward: 8 })).status, "queued");
  await app.completeBatch([{ agent_id, task_id: "repeated", reward: 11, amend: true }]);
  await app.propose({ agent_id, duration_s: 600, quote: 1, dry_run: true });

  const restarted = restart();
  const [poor] = await restarted.proposeBatch([{ agent_id, duration_s: 600, quote: 1 }]);
  assert.equal(poor.decision, "reject");
  assert.equal((await restarted.deliver()).pending, 6);
  regain();
  const [first, second] = await Promise.all([restarted.deliver(), restarted.deliver()]);
  assert.equal(first.delivered + second.delivered, 6);
  const agent = await office.getAgent(agent_id);
  assert.deepEqual([agent.offers_seen, agent.completed, agent.total_reward], [3, 2, 20]);
});

test("the best of a set is chosen offline, and delivered before the next live offer", async () => {
  const { app, agent_id, lose, regain } = await newPhone();
  lose();
  const offers = [1, 9, 7].map((quote) => ({ task_id: `pays-${quote}`, duration_s: 600, quote }));
  const { chosen, answers } = await app.choose({ agent_id, offers });
  assert.deepEqual(chosen, ["pays-9"]);
  assert.equal(answers[2].decision, "reject");
  const regainedAt = Date.now();
  regain();
  const live = await app.choose({ agent_id, offers: [{ duration_s: 600, quote: 1 }] });
  assert.equal(live.answers[0].offers_seen, 4);
  assert.ok(Date.parse((await all(app.history(agent_id)))[1].at) <= regainedAt);
});

test("a refused report is handed back once, and holds up nothing", async () => {
  const { app, agent_id, lose, regain } = await newPhone();
  lose();
  await app.complete({ agent_id, task_id: "never-proposed", reward: 7 });
  await app.propose({ agent_id, duration_s: 600, quote: 9 });
  regain();
  const { delivered, refused } = await app.deliver();
  assert.deepEqual([delivered, refused[0].body.reward], [1, 7]);
  assert.ok(refused[0].error instanceof NotFoundError);
  assert.deepEqual((await app.deliver()).refused, []);
});

test("a failure that may pass loses nothing", async () => {
  const { app, agent_id, signal, lose, regain } = await newPhone();
  lose();
  await app.propose({ agent_id, duration_s: 600, quote: 9 });
  for (signal.instead of [400, 404, 405, 408, 429, 500]) {
    assert.deepEqual(await app.deliver(), { delivered: 0, pending: 1, refused: [] });
  }
  signal.instead = 401;
  await assert.rejects(app.deliver(), AccessError);
  regain();
  assert.equal((await app.deliver()).delivered, 1);
});

test("the outbox does not bring a deleted agent back", async () => {
  const { app, agent_id, lose, regain } = await newPhone();
  lose();
  await app.propose({ agent_id, duration_s: 600, quote: 9 });
  regain();
  await app.deleteAgent(agent_id);
  assert.equal((await app.deliver()).delivered, 0);
});
