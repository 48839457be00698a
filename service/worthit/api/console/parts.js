// Pieces that several pages use.

import { agentLink, fleetLink, groupLink } from "./addresses.js";
import { foreign, html } from "./dom.js";
import * as format from "./format.js";

// The same bounds as the drift alert's.
const LEAST_STEADY_RATIO = 0.8;
const MOST_STEADY_RATIO = 1.25;

export function card(title, subtitle, ...content) {
  const heading = html("header", {}, html("h2", {}, title), quiet(subtitle));
  return html("section", { class: "card", "aria-label": title }, heading, ...content);
}

export function quiet(...content) {
  return html("p", { class: "quiet" }, ...content);
}

export function chip(kind, ...content) {
  return html("span", { class: `chip ${kind}` }, ...content);
}

export function agentAnchor(id) {
  return html("a", { href: agentLink(id) }, foreign(id));
}

export function groupAnchor(id) {
  return id === null ? "–" : html("a", { class: "group", href: groupLink(id) }, foreign(id));
}

export function notice(title, ...content) {
  return html("section", { class: "card notice" }, html("h2", {}, title), ...content);
}

export function unaddressable(kind, id) {
  return notice(
    `A browser cannot open this ${kind}`,
    html(
      "p",
      {},
      `Browsers read “${id}” in an address as a folder, however it is encoded. `,
      `The ${kind} itself works as usual, and the Python client can read it:`,
    ),
    html("pre", {}, `client.get_${kind}("${id}")`),
    html("a", { href: fleetLink() }, "All agents"),
  );
}

export function problemNotice(problem, retry) {
  const signedOut = problem.status === 401 || problem.status === 403;
  return html(
    "section",
    { class: "card notice problem", role: "alert" },
    html("h2", {}, "This could not be loaded"),
    html("p", {}, problem.message),
    signedOut && html("p", {}, "Reload, and sign in with any user name and the key as password."),
    html("button", { type: "button", onclick: retry }, "Try again"),
  );
}

/** Each column is `{ title, cell, kind }`, where `cell` makes the content from a row. */
export function table(label, columns, rows) {
  const titles = columns.map(({ title, kind }) => html("th", { class: kind, scope: "col" }, title));
  const line = (row) => columns.map(({ cell, kind }) => html("td", { class: kind }, cell(row)));
  const head = html("thead", {}, html("tr", {}, titles));
  const body = html("tbody", {}, rows.map((row) => html("tr", {}, line(row))));
  return html("div", { class: "scrolls" }, html("table", { "aria-label": label }, head, body));
}

export function drift(ratio) {
  if (ratio === null) return "–";
  const steady = LEAST_STEADY_RATIO <= ratio && ratio <= MOST_STEADY_RATIO;
  return steady ? format.change(ratio - 1) : chip("drift", format.change(ratio - 1));
}
