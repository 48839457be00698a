// What the advice gains: a sentence, each figure with its range, and the days behind them.

import { getImpact } from "./api.js";
import { daysChart } from "./days-chart.js";
import { html } from "./dom.js";
import * as format from "./format.js";
import { GAINS, headline, leadOf, rangeWords, sideOf, whyNot } from "./impact-words.js";
import { card, chip, quiet } from "./parts.js";

const HOLDS_THE_PAGE_MS = 1000;
const ASK_AGAIN_MS = 5000;

/** Returns the card, and `load()`. A slow impact holds the page back only briefly, and a failed one not at all. */
export function impactCard(kind, id, leaving) {
  const body = html("div", { class: "stack" }, quiet("Working it out…"));
  let [again, latest] = [null, null];

  async function ask() {
    clearTimeout(again);
    const asked = (latest = getImpact(kind, id, leaving).catch((problem) => problem));
    const found = await asked;
    if (leaving.aborted || asked !== latest) return;
    if (found instanceof Error) return body.replaceChildren(failure(found));
    if (found.computed_at === null) again = setTimeout(ask, ASK_AGAIN_MS);
    body.replaceChildren(...partsOf(found, kind));
  }

  return {
    element: card("Impact", "What the advice gains per hour on duty, after costs.", body),
    load: () => Promise.race([ask(), new Promise((done) => setTimeout(done, HOLDS_THE_PAGE_MS))]),
  };
}

function failure({ status, message }) {
  return quiet(status === 404 ? "Nothing is known of it yet." : `It could not be loaded. ${message}`);
}

function partsOf(impact, kind) {
  const lead = leadOf(impact);
  const sentence = html("p", { class: `headline ${lead ? sideOf(impact[lead]) : ""}` }, headline(impact));
  if (!impact.days.length) return [sentence];
  const evidence = html("div", { class: "evidence" }, gainList(impact), daysChart(impact.days, kind));
  return [sentence, evidence, quiet(basis(impact, kind))];
}

/** The ranges share one scale, which holds zero. */
function gainList(impact) {
  const names = Object.keys(GAINS);
  const ends = names.flatMap((name) => (impact[name] ? [impact[name].low, impact[name].high] : []));
  const [least, most] = [Math.min(0, ...ends), Math.max(0, ...ends)];
  const along = (value) => (100 * (value - least)) / (most - least || 1);
  const item = (name) => {
    const [figure, { title, how }] = [impact[name], GAINS[name]];
    const details = figure ? rangeOf(figure, along) : [html("dd", { class: "quiet" }, whyNot(impact.reasons[name]))];
    return html("div", {}, html("dt", {}, figure ? chip(how, how) : chip("", `not ${how}`), " ", title), details);
  };
  return html("dl", { class: "gains" }, names.map(item));
}

function rangeOf(figure, along) {
  const mark = (kind, from, to = from) =>
    html("span", { class: kind, style: { left: `${along(from)}%`, right: `${100 - along(to)}%` } });
  const marks = [mark("span", figure.low, figure.high), mark("zero", 0), mark("middle", figure.per_hour)];
  return [
    html("dd", {}, html("strong", {}, format.gain(figure.per_hour)), " ", rangeWords(figure)),
    html("dd", { class: `range ${sideOf(figure)}`, "aria-hidden": "true" }, marks),
  ];
}

function basis(impact, kind) {
  const days = [format.counted(impact.advised_days, "advised day"), format.counted(impact.shadow_days, "shadow day")];
  const whose = kind === "groups" ? ` of ${format.counted(impact.members, "member")}` : "";
  const levels = [
    impact.earned_per_hour !== null && `Earned ${format.money(impact.earned_per_hour)} an hour.`,
    impact.following_advice && `Following the advice would earn ${levelWords(impact.following_advice)}.`,
    impact.taking_everything && `Taking everything would earn ${levelWords(impact.taking_everything)}.`,
  ];
  const source = `From ${days.join(" and ")}${whose}, ${format.count(impact.hours)} h in all.`;
  return [source, ...levels, `Worked out ${format.ago(impact.computed_at)}.`].filter(Boolean).join(" ");
}

function levelWords({ low, high }) {
  return `an estimated ${format.money(low)} to ${format.money(high)}`;
}
