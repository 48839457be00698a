// Shows the page that the address names.

import { showAgent } from "./agent.js";
import { showFleet } from "./fleet.js";
import { currentPlace } from "./places.js";

const main = document.querySelector("main");
let visit = new AbortController();

function show() {
  // A slow answer for the page that was left must not draw over this one.
  visit.abort();
  visit = new AbortController();
  const place = currentPlace();
  document.title = `${place.agentId ?? "Agents"} · worthit`;
  if (place.agentId === null) showFleet(main, place, visit.signal);
  else showAgent(main, place.agentId, visit.signal);
}

addEventListener("hashchange", () => {
  show();
  scrollTo(0, 0);
  main.querySelector("h1").focus();
});
show();
