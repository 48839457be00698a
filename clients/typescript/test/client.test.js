import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { describe, test } from "node:test";
import {
  AccessError,
  Client,
  ConflictError,
  InvalidRequestError,
  NotFoundError,
  UnavailableError,
  WorthitError,
} from "worthit-client";
import { all, connected, newPhone, office, THIRTY_AN_HOUR } from "./phone.js";

const NOTHING = { delivered: 0, pending: 0, refused: [] };

describe("with the service", () => {
  test("an offer is decided, reported and kept", async () => {
    const { app, agent_id } = await newPhone();
    const answer = await app.propose({ agent_id, duration_s: 600, quote: 9 });
    assert.deepEqual([answer.decision, answer.surplus, answer.is_fallback], ["accept", 4, false]);
    await app.complete({ agent_id, task_id: answer.task_id, reward: 11 });
    assert.equal((await all(app.history(agent_id)))[0].report.reward, 11);
    assert.equal((await all(app.agents({ search: agent_id }))).length, 1);
    assert.deepEqual((await app.outlook(agent_id)).places, []);
  });

  test("an offer is raised, and then taken back", async () => {
    const { app, agent_id } = await newPhone();
    const trip = { place: { lat: 41.88, lon: -87.63 }, destination: "airport", busy: false };
    const offer = { agent_id, task_id: "ride", duration_s: 600, ...trip };
    assert.equal((await app.propose({ ...offer, quote: 1 })).decision, "reject");
    const raised = await app.propose({ ...offer, quote: 9, amend: true });
    assert.deepEqual([raised.decision, raised.offers_seen, raised.warnings], ["accept", 1, []]);
    await app.complete({ agent_id, task_id: "ride", outcome: "void" });
    const { offers_seen, voided } = await app.getAgent(agent_id);
    assert.deepEqual([offers_seen, voided], [0, 1]);
    assert.ok((await office.warnedAgents()).every((agent) => agent.agent_id !== agent_id));
  });

  test("a dry run is explained, and history has the level", async () => {
    const { app, agent_id } = await newPhone({ limits: { min_reward: 10 } });
    const offer = { agent_id, duration_s: 600, quote: 9 };
    const { parts, limit } = await app.propose({ ...offer, dry_run: true });
    assert.deepEqual([Object.values(parts).reduce((a, b) => a + b), limit], [5, "min_reward"]);
    await app.propose(offer);
    assert.equal((await all(app.history(agent_id)))[0].level_per_hour, 30);
  });

  test("a token can be given the right to set its own limits", async () => {
    const { agent_id } = await newPhone();
    const { token } = await office.issueToken(agent_id, { may_configure: true });
    const phone = new Client({ ...connected, key: token });
    await phone.configureAgent(agent_id, { limits: { min_reward: 10 } });
    assert.equal((await phone.propose({ agent_id, duration_s: 60, quote: 9 })).reason, "limit");
  });

  test("a group has settings and an outlook", async () => {
    const group = randomUUID();
    await office.waitUntilReady();
    await office.configureGroup(group, { cost_per_distance: 2 });
    assert.equal((await office.getGroup(group)).settings.cost_per_distance, 2);
    assert.deepEqual((await office.groupOutlook(group)).places, []);
  });

  test("history goes on past a page", async () => {
    const { agent_id } = await newPhone();
    await office.proposeBatch(Array(501).fill({ agent_id, duration_s: 600, quote: 1 }));
    assert.equal((await all(office.history(agent_id))).length, 501);
  });

  test("each refusal has its kind, and no fallback hides one", async () => {
    const { app, agent_id } = await newPhone();
    const offer = { agent_id, task_id: "ride", duration_s: 600, quote: 9 };
    await app.propose(offer);
    await assert.rejects(app.propose({ ...offer, quote: 10 }), ConflictError);
    await assert.rejects(app.propose({ ...offer, duration_s: -1 }), { field: "duration_s" });
    await assert.rejects(app.propose({ ...offer, quote: Number.NaN }), { field: "quote" });
    await assert.rejects(app.complete({ agent_id, task_id: "other", reward: 1 }), NotFoundError);
    const [good, bad] = await app.proposeBatch([offer, { ...offer, duration_s: -1 }]);
    assert.equal(good.decision, "accept");
    assert.ok(bad instanceof InvalidRequestError);
  });

  test("a token is asked for when it is needed, and is good for one agent", async () => {
    const agent_id = randomUUID();
    const key = async () => (await office.issueToken(agent_id, { ttl_s: 60 })).token;
    const phone = new Client({ ...connected, key });
    assert.equal((await phone.propose({ agent_id, duration_s: 60 })).offers_seen, 1);
    await assert.rejects(phone.propose({ agent_id: "other", duration_s: 60 }), AccessError);
  });

  for (const id of ["x/../alice", "..", "-", "a b?c=d&e#f%2F", "司机"]) {
    test(`the id ${id} names its own agent`, async () => {
      await office.configureAgent(id, THIRTY_AN_HOUR, { reset: true });
      assert.equal((await office.getAgent(id)).agent_id, id);
      assert.deepEqual(await all(office.history(id)), []);
      await office.deleteAgent(id);
      await office.deleteAgent(id);
      await assert.rejects(office.getAgent(id), NotFoundError);
    });
  }

  test("an offer whose answers were lost is counted once", async () => {
    let losses = 3;
    const lossy = async (url, request) => {
      const response = await fetch(url, request);
      if (losses-- > 0) throw new TypeError(`lost: ${await response.text()}`);
      return response;
    };
    const client = new Client({ ...connected, fetch: lossy });
    const answer = await client.propose({ agent_id: randomUUID(), duration_s: 60 });
    assert.deepEqual([answer.offers_seen, losses], [1, -1]);
  });
});

describe("with a stranger", () => {
  for (const [status, body] of [
    [404, "<html>"],
    [404, '{"detail": "Not Found"}'],
    [308, null],
    [200, "{}"],
  ]) {
    test(`${status} ${body} is no deletion`, async () => {
      const client = new Client({ fetch: async () => new Response(body, { status }) });
      await assert.rejects(client.deleteAgent("driver"), WorthitError);
      await assert.rejects(client.getAgent("driver"), (error) => !(error instanceof NotFoundError));
    });
  }

  for (const [status, tries] of [
    [503, 2],
    [502, 2],
    [500, 1],
  ]) {
    test(`a ${status} makes ${tries} tries, with the same body`, async () => {
      const bodies = [];
      const proxy = async (_, { body }) =>
        new Response("<html>", { status: bodies.push(body) === 1 ? status : 200 });
      const client = new Client({ deadlineMs: 30_000, fetch: proxy });
      await assert.rejects(client.propose({ agent_id: "a", duration_s: 60 }), UnavailableError);
      assert.deepEqual(bodies, Array(tries).fill(bodies[0]));
    });
  }

  test("an answer that never ends is left at the deadline", { timeout: 30_000 }, async (t) => {
    const server = createServer((_, response) => {
      const drip = setInterval(() => response.write(" "), 20);
      response.on("close", () => clearInterval(drip));
    }).listen(0, "127.0.0.1");
    t.after(() => server.close().closeAllConnections());
    await once(server, "listening");
    const url = `http://127.0.0.1:${server.address().port}`;
    const client = new Client({ url, deadlineMs: 200, fallback: "reject" });
    const answer = await client.propose({ agent_id: "a", duration_s: 60 });
    assert.deepEqual([answer.is_fallback, answer.decision], [true, "reject"]);
    assert.deepEqual(await client.deliver(), NOTHING);
  });

  for (const status of [400, 405, 408, 409, 511]) {
    test(`a login page's ${status} leads to the fallback`, async () => {
      const portal = async () => new Response("<html>", { status });
      const client = new Client({ fallback: "accept", fetch: portal });
      assert.ok((await client.propose({ agent_id: "a", duration_s: 60 })).is_fallback);
    });
  }

  test("a wrong option is refused at once", () => {
    const wrong = { url: "localhost:8000", fallback: "Accept", deadlineMs: 0, key: "sec\nret" };
    for (const [field, value] of Object.entries(wrong)) {
      assert.throws(() => new Client({ [field]: value }), { field });
    }
  });
});
