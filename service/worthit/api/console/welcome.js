// What a service with no agents shows.

import { BASE } from "./api.js";
import { html } from "./dom.js";
import { notice, quiet } from "./parts.js";

const OFFER = '{"agent_id": "driver-1", "duration_s": 900, "quote": 9.5}';
const COMMAND = [`curl ${BASE}propose`, "-H 'content-type: application/json'", `-d '${OFFER}'`];

const code = (text) => html("code", {}, text);

export const welcome = notice(
  "No agents yet",
  html(
    "p",
    {},
    "An agent is a driver, a courier or a machine. Its first offer creates it. ",
    "Send this one, a 15-minute task that pays 9.50, and it will appear here:",
  ),
  html("pre", {}, COMMAND.join(" \\\n  ")),
  quiet("If the service has a key, add ", code("-H 'authorization: Bearer KEY'"), "."),
  quiet("To look around a made-up fleet first, run ", code("worthit demo"), "."),
);
