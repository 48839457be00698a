import assert from "node:assert/strict";
import { test } from "node:test";
import { Client, InvalidRequestError } from "worthit-client";
import { all, connected, newPhone, newStorage, office, THIRTY_AN_HOUR } from "./phone.js";

const RIDE = { duration_s: 600, quote: 9 };

const noon = (day) => new Date(Date.UTC(2024, 0, day, 12));

/** A moment of a shadow day under true, and one of an advised day under false. */
async function daysOf(agent_id) {
  const days = new Map();
  for (let day = 1; days.size < 2; day++) {
    const at = noon(day).toISOString();
    days.set((await office.propose({ agent_id, ...RIDE, at, dry_run: true })).shadow, at);
  }
  return days;
}

for (const shadow of [true, false]) {
  test(`a shadow of ${shadow} outlasts a report, a look at another day and a restart`, async () => {
    const { app, agent_id, lose, restart } = await newPhone({ shadow_share: 0.5 });
    const days = await daysOf(agent_id);
    await app.propose({ agent_id, ...RIDE, at: days.get(!shadow) });
    const { answers } = await app.choose({ agent_id, offers: [RIDE], at: days.get(shadow) });
    assert.equal((await all(app.history(agent_id)))[0].shadow, shadow);
    await app.complete({ agent_id, task_id: answers[0].task_id, reward: 9 });
    await app.getAgent(agent_id);
    await app.choose({ agent_id, offers: [RIDE], at: days.get(!shadow), dry_run: true });
    lose();
    const answer = await restart().propose({ agent_id, ...RIDE });
    assert.deepEqual([answer.is_fallback, answer.shadow], [true, shadow]);
  });
}

for (const fallback of ["threshold", "accept", "reject"]) {
  test(`the fallback "${fallback}" knows a share of all or none, with no outbox too`, async () => {
    const { agent_id } = await newPhone();
    const withoutOffers = (url, request) =>
      String(url).endsWith("/propose") ? new Response(null, { status: 302 }) : fetch(url, request);
    const app = new Client({ ...connected, fallback, fetch: withoutOffers });
    for (const shadow_share of [1, 0]) {
      await app.configureAgent(agent_id, { ...THIRTY_AN_HOUR, shadow_share });
      const answer = await app.propose({ agent_id, ...RIDE });
      assert.deepEqual([answer.is_fallback, answer.shadow], [true, shadow_share === 1]);
    }
  });
}

test("what an earlier version remembered is no shadow day", async () => {
  const storage = newStorage();
  const { agent_id, lose, restart } = await newPhone({}, storage);
  const key = `worthit:agent:${agent_id}`;
  const { shadow: _, ...earlier } = JSON.parse(storage.items.get(key));
  storage.items.set(key, JSON.stringify(earlier));
  lose();
  const answer = await restart().propose({ agent_id, ...RIDE });
  assert.deepEqual([answer.threshold_per_hour, answer.shadow], [30, false]);
});

test("an impact takes a period as dates or as text", async () => {
  const group = `depot/${Math.random()}`;
  await office.configureGroup(group, {});
  const { agent_id } = await newPhone({ group });
  for (const day of [1, 2, 3]) {
    await office.propose({ agent_id, ...RIDE, at: noon(day).toISOString() });
  }
  const period = { since: noon(2), until: "2024-01-03T01:00:00+01:00" };
  const impacts = [await office.impact(agent_id, period), await office.groupImpact(group, period)];
  for (const { days, measured_gain, reasons } of impacts) {
    assert.deepEqual([days.length, days[0].date], [1, "2024-01-02"]);
    assert.deepEqual([measured_gain, reasons.measured_gain], [null, "no_shadow_days"]);
  }
  await assert.rejects(office.impact(agent_id, { since: new Date("never") }), InvalidRequestError);
});
