// The service's warning codes in words, each with what to do about it.

import { html } from "./dom.js";
import { chip } from "./parts.js";

const WARNINGS = {
  wrong_clock: {
    name: "Wrong clock",
    seen: "The times of the reports do not fit those of the offers.",
    remedy: "Take every “at” from one clock, with its UTC offset, or leave it out of both.",
  },
  wrong_unit: {
    name: "Wrong unit",
    seen: "Pay or durations have jumped to another scale, such as cents for dollars.",
    remedy: "Keep to one unit of pay, and to seconds. Report the wrong offers with the outcome “void”.",
  },
  missing_reports: {
    name: "Missing reports",
    seen: "Most advised tasks get no report.",
    remedy: "Report each one to /complete, with the outcome “skipped” if it was not taken.",
  },
  low_earnings: {
    name: "Low earnings",
    seen: "The agent earns far less an hour than the threshold that it holds out for.",
    remedy: "Check that durations cover the whole task, and that quotes are what is really paid.",
  },
  too_few_slots: {
    name: "Too few slots",
    seen: "Reports show tasks that ran at the same time, but the agent has one slot.",
    remedy: "Set “slots” to the number of tasks that it can do at once.",
  },
  missing_adds_to: {
    name: "Unmarked add-ons",
    seen: "Offers that come during a task are much shorter than the others, as stacked orders are.",
    remedy: "Send “adds_to” with the id of the task that such an offer is stacked on.",
  },
};

export function warningOf(code) {
  return WARNINGS[code] ?? { name: code, seen: "", remedy: "" };
}

export function warningChips(codes) {
  return html("div", { class: "chips" }, codes.map((code) => chip("warning", warningOf(code).name)));
}

/** Nothing, if there are no codes. */
export function warningsCard(codes, title = "Warnings") {
  const entry = (code) => {
    const { name, seen, remedy } = warningOf(code);
    const term = html("dt", {}, name, " ", html("code", { class: "quiet" }, code));
    return html("div", {}, term, html("dd", {}, seen), html("dd", {}, remedy));
  };
  const list = html("dl", {}, codes.map(entry));
  return codes.length > 0 && html("section", { class: "card warnings", "aria-label": title }, list);
}
