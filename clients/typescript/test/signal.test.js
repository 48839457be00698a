import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { describe, test } from "node:test";
import { Client, InvalidRequestError, UnavailableError } from "worthit-client";
import { connected, newPhone, newStorage, THIRTY_AN_HOUR } from "./phone.js";

describe("while the signal is known to be lost", () => {
  /** Its first offer has waited out the deadline. */
  async function inATunnel(options) {
    const tunnel = { isOpen: false, posts: 0, onProbe() {} };
    async function throughIt(_, { method }) {
      if (method === "POST") tunnel.posts += 1;
      if (!tunnel.isOpen) throw new TypeError("Network request failed");
      if (method === "GET") setImmediate(tunnel.onProbe);
      return { status: 200, text: async () => '{"decision": "reject", "status": "ok"}' };
    }
    const app = new Client({ deadlineMs: 100, fallback: "accept", fetch: throughIt, ...options });
    const offer = { agent_id: randomUUID(), duration_s: 60 };
    await app.propose(offer);
    tunnel.posts = 0;
    return { app, offer, tunnel };
  }

  test("calls are answered at once, until the client finds it again", async (t) => {
    const { app, offer, tunnel } = await inATunnel({ outbox: newStorage() });
    const { agent_id } = offer;
    assert.ok((await app.proposeBatch([offer]))[0].is_fallback);
    await app.choose({ agent_id, offers: [{ duration_s: 60 }] });
    assert.equal((await app.complete({ agent_id, task_id: "ride", reward: 1 })).status, "queued");
    assert.equal(tunnel.posts, 0);

    const keepsNodeAlive = setTimeout(() => {}, 30_000);
    t.after(() => clearTimeout(keepsNodeAlive));
    await new Promise((onProbe) => Object.assign(tunnel, { isOpen: true, onProbe }));
    await app.propose(offer);
    assert.ok(tunnel.posts > 0);
  });

  test("a call that the client cannot answer itself is always tried", async () => {
    const { app, offer, tunnel } = await inATunnel();
    const report = { agent_id: offer.agent_id, task_id: "ride", reward: 1 };
    await assert.rejects(app.complete(report), UnavailableError);
    assert.ok(tunnel.posts > 0);
  });

  test("an app that wakes from sleep tries the service first", async (t) => {
    const { app, offer, tunnel } = await inATunnel();
    const inAnHour = Date.now() + 3_600_000;
    t.mock.method(Date, "now", () => inAnHour);
    tunnel.isOpen = true;
    assert.equal((await app.propose(offer)).is_fallback, false);
  });

  test("a program still ends", () => {
    const program = `import { Client } from "worthit-client";
      const fetch = () => Promise.reject(new Error("no signal"));
      const app = new Client({ deadlineMs: 50, fallback: "accept", fetch });
      console.log((await app.propose({ agent_id: "a", duration_s: 60 })).reason);`;
    const options = { input: program, encoding: "utf8", timeout: 30_000 };
    assert.equal(execFileSync("node", ["--input-type=module"], options), "fallback\n");
  });
});

describe("where fetch follows redirects, as React Native's does", () => {
  /** A client whose every call is sent on to the service, at another origin. */
  async function redirected(t, status, { keepsKey }) {
    const server = createServer(({ url }, response) =>
      response.writeHead(status, { location: connected.url + url }).end(),
    ).listen(0, "127.0.0.1");
    t.after(() => server.close().closeAllConnections());
    await once(server, "listening");
    async function follows(address, { method, body, headers }) {
      const first = await fetch(address, { method, body, headers, redirect: "manual" });
      const { authorization: _, ...keyless } = headers;
      const again = {
        headers: keepsKey ? headers : keyless,
        ...(status > 303 && { method, body }),
      };
      const last = await fetch(first.headers.get("location"), again);
      return { status: last.status, url: last.url, headers: last.headers, text: () => last.text() };
    }
    const url = `http://127.0.0.1:${server.address().port}`;
    const offline = { fallback: "accept", outbox: newStorage() };
    return new Client({ ...connected, ...offline, url, fetch: follows });
  }

  for (const keepsKey of [true, false]) {
    test(`a POST that became a GET ${keepsKey ? "with" : "without"} the key falls back`, async (t) => {
      const app = await redirected(t, 302, { keepsKey });
      const agent_id = randomUUID();
      const { task_id, is_fallback } = await app.propose({ agent_id, duration_s: 60 });
      const { status } = await app.complete({ agent_id, task_id, reward: 1 });
      assert.deepEqual([is_fallback, status], [true, "queued"]);
    });
  }

  test("settings that became a GET are not taken as set", async (t) => {
    const [app, { agent_id }] = [await redirected(t, 301, { keepsKey: true }), await newPhone()];
    await assert.rejects(app.configureAgent(agent_id, THIRTY_AN_HOUR), /after a redirect to http/);
  });

  test("an offer that arrived whole gets its answer, or its refusal", async (t) => {
    const [app, agent_id] = [await redirected(t, 308, { keepsKey: true }), randomUUID()];
    assert.equal((await app.propose({ agent_id, duration_s: 60 })).offers_seen, 1);
    await assert.rejects(app.propose({ agent_id, duration_s: -1 }), InvalidRequestError);
  });
});
