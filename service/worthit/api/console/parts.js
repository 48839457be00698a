// Pieces that both pages use.

import { html } from "./dom.js";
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

export function notice(title, ...content) {
  return html("section", { class: "card notice" }, html("h2", {}, title), ...content);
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
