// The frame of a page that loads once and can be refreshed.

import { html } from "./dom.js";
import { problemNotice, quiet } from "./parts.js";

/**
 * `load()` resolves to the page's `{ chips, content }`. `ifUnknown()` stands in for a 404.
 * Returns what refreshes the page.
 */
export function showPage(main, leaving, { title, load, ifUnknown }) {
  const chipRow = html("div", { class: "chips" });
  const heading = html(
    "div",
    { class: "heading" },
    html("div", {}, html("h1", { tabindex: -1 }, title), chipRow),
    html("button", { type: "button", onclick: refresh }, "Refresh"),
  );
  main.replaceChildren(heading, quiet("Loading…"));
  refresh();
  return refresh;

  async function refresh() {
    if (main.ariaBusy === "true") return;
    main.ariaBusy = "true";
    const { chips = [], content } = await load().catch((problem) => ({
      content: [problem.status === 404 && ifUnknown ? ifUnknown() : problemNotice(problem, refresh)],
    }));
    if (leaving.aborted) return;
    main.ariaBusy = null;
    chipRow.replaceChildren(...chips.filter(Boolean));
    // The heading stays in place, since it may hold the focus.
    while (heading.nextSibling) heading.nextSibling.remove();
    heading.after(...content.filter(Boolean));
  }
}
