// Shows the page that the address names.

import { currentAddress } from "./addresses.js";
import { showAgent } from "./agent.js";
import { showFleet } from "./fleet.js";
import { showGroup } from "./group.js";
import { showWarned } from "./warned.js";

const main = document.querySelector("main");
let visit = new AbortController();

function show() {
  // A slow answer for the page that was left must not draw over this one.
  visit.abort();
  visit = new AbortController();
  main.ariaBusy = null;
  const address = currentAddress();
  if (address.agentId !== null) showAgent(main, address.agentId, visit.signal);
  else if (address.groupId !== null) showGroup(main, address.groupId, visit.signal);
  else if (address.warnings) showWarned(main, visit.signal);
  else showFleet(main, address, visit.signal);
  document.title = `${main.querySelector("h1").textContent} · worthit`;
}

addEventListener("hashchange", () => {
  show();
  scrollTo(0, 0);
  main.querySelector("h1").focus();
});
show();
