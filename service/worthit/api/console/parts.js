// Pieces that several pages use.

import { agentLink, FLEET_LINK, groupLink } from "./addresses.js";
import { foreign, html } from "./dom.js";
import * as format from "./format.js";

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
  return id === null ? format.UNKNOWN : html("a", { class: "group", href: groupLink(id) }, foreign(id));
}

export function notice(title, ...content) {
  return html("section", { class: "card notice" }, html("h2", {}, title), ...content);
}

export function missingNotice(title, words) {
  return notice(title, html("p", {}, words), html("a", { href: FLEET_LINK }, "All agents"));
}

export function problemNotice(problem, retry) {
  return html(
    "section",
    { class: "card notice problem", role: "alert" },
    html("h2", {}, "This could not be loaded"),
    html("p", {}, problem.message),
    problem.isSignedOut && html("p", {}, "Reload, and sign in with any user name and the key as password."),
    html("button", { type: "button", onclick: retry }, "Try again"),
  );
}

/**
 * Each column is `{ title, cell, kind }`, where `cell` makes the content from a row. On a narrow
 * screen a row wraps: the columns of the kind "lead" head it, and the others follow with their titles.
 */
export function table(label, columns, rows) {
  const titles = columns.map(({ title, kind }) => html("th", { class: kind, scope: "col" }, title));
  const cellOf = (row, { title, cell, kind }) => {
    const content = cell(row);
    return html("td", { class: kind, "data-title": title, "data-unknown": content === format.UNKNOWN }, content);
  };
  const head = html("thead", {}, html("tr", {}, titles));
  const body = html("tbody", {}, rows.map((row) => html("tr", {}, columns.map((column) => cellOf(row, column)))));
  return html("div", { class: "rows" }, html("table", { "aria-label": label }, head, body));
}

/** Returns the element, and `show(page, noun)`. A page's `total` is null while it is not known. */
export function pager(turnTo) {
  let current;
  const words = html("p", { class: "quiet", "aria-live": "polite" });
  const button = (name, step) => html("button", { type: "button", onclick: () => turnTo(current + step) }, name);
  const [previous, next] = [button("Previous", -1), button("Next", 1)];
  const element = html("nav", { class: "pager", "aria-label": "Pages" }, words, previous, next);

  function show({ number, skipped, rows, hasNext, total }, noun) {
    const focused = [previous, next].find((each) => each === document.activeElement);
    const range = `${format.count(skipped + 1)}–${format.count(skipped + rows.length)}`;
    const text = total === null ? `${range}, with more to come` : `${range} of ${format.counted(total, noun)}`;
    if (words.textContent !== text) words.textContent = text;
    current = number;
    element.hidden = !rows.length;
    previous.hidden = next.hidden = number === 1 && !hasNext;
    [previous.disabled, next.disabled] = [number === 1, !hasNext];
    if (focused?.disabled) (focused === next ? previous : next).focus();
  }

  return { element, show };
}
