import assert from "node:assert/strict";
import { test } from "node:test";
import { Client, UnavailableError } from "worthit-client";
import { connected, newPhone, office } from "./phone.js";

const hour = (number) => new Date(Date.UTC(2024, 2, 4, 0, 60 * number));
const at = hour(0).toISOString();

function block(task_id, startH, quote = 90, hours = 2) {
  return { task_id, quote, starts_at: hour(startH).toISOString(), duration_s: 3600 * hours };
}

test("a calendar takes a span", async () => {
  const { app, agent_id } = await newPhone();
  await app.propose({ agent_id, at, ...block("early", 10) });
  const span = { since: hour(8), until: "2024-03-04T15:00:00+01:00", step_s: 7200 };
  const { bookings, periods } = await app.calendar(agent_id, span);
  assert.equal(bookings[0].task_id, "early");
  assert.equal(periods.map(({ free_slots }) => free_slots).join(), "1,0,1");
});

test("without signal a set gives the bookings that fit together", async () => {
  const { app, agent_id, lose } = await newPhone();
  const offers = [block("clash", 11, 80), block("next", 12, 70), block("best", 10)];
  offers.push(block("poor", 20, 9), block("short", 13.5, 20, 0.5), block("long", 5, 185, 6));
  lose();
  const { chosen, answers } = await app.choose({ agent_id, at, offers });
  assert.deepEqual(chosen, ["best", "next"]);
  for (const { warnings } of answers) assert.deepEqual(warnings, ["calendar_unchecked"]);
});

test("a booking that is taken without signal is kept, or else is an error", async () => {
  const { app, agent_id, lose, regain } = await newPhone();
  const offer = { agent_id, at, ...block("poor", 10, 9), taken: true };
  lose();
  assert.equal((await app.propose(offer)).decision, "accept");
  regain();
  await app.deliver();
  assert.equal((await app.calendar(agent_id)).open_bookings, 1);

  const fetch = async () => new Response(null, { status: 302 });
  const forgetful = new Client({ ...connected, fallback: "accept", fetch });
  await assert.rejects(forgetful.propose(offer), UnavailableError);
});

test("the price of a booking does not replace the threshold", async () => {
  const { app, agent_id, lose } = await newPhone();
  await office.configureAgent(agent_id, { policy: { name: "fixed", threshold_per_hour: 99 } });
  await app.propose({ agent_id, at, ...block("dear", 10) });
  lose();
  assert.equal((await app.propose({ agent_id, duration_s: 600 })).threshold_per_hour, 30);
});
