// The agent's level over time, and apart from it the price that each offer met.

import { chart, nothingToDraw } from "./chart.js";
import * as format from "./format.js";
import { steadiness, steadinessChip } from "./level.js";
import { dot, line } from "./marks.js";
import { card, quiet } from "./parts.js";
import { amountAxis, timeAxis, withoutWild } from "./scales.js";

const PAUSE_IN_USUAL_GAPS = 6;
const ALWAYS_A_PAUSE_MS = 6 * 3_600_000;

export function thresholdCard(agent, offers, clock) {
  const standing = [agent.settings.policy.name, agent.drift_ratio];
  return card(
    "Threshold over time",
    "The level is what an hour is worth overall. An offer's price also counts its hour and place.",
    quiet(steadinessChip(...standing), " ", steadiness(...standing).why),
    offers.length ? thresholdChart(agent.threshold_per_hour, offers, clock) : nothingToDraw("No recent offers."),
  );
}

function thresholdChart(levelNow, offers, clock) {
  const points = offers.map(pointOf).sort((a, b) => a.x - b.x);
  const levelled = points.filter(({ level }) => level !== null);
  const now = { ...points.at(-1), level: levelNow };
  const prices = withoutWild(points.map(({ price }) => price));
  const unlevelled = points.length - levelled.length;
  const remarks = [
    `${format.counted(points.length, "recent offer")}, since ${clock.zonedMoment(points[0].x)}.`,
    unlevelled > 0 && `No level was stored with ${format.count(unlevelled)} of them.`,
  ];
  const stopOf = ({ x, level, price }) => {
    const figures = [level !== null && `level ${format.money(level)}`, `price ${format.money(price)} per hour`];
    return { x, y: level ?? price, text: `${clock.zonedMoment(x)}: ${figures.filter(Boolean).join(", ")}` };
  };
  return chart({
    label: "Threshold per hour, over time",
    x: timeAxis(points[0].x, now.x, clock),
    y: amountAxis([...prices, ...withoutWild(levelled.map(({ level }) => level)), levelNow]),
    stops: points.map(stopOf),
    legend: [
      ["line", "threshold", "Level"],
      ["dot", "now", `Now ${format.money(levelNow)}`],
      ["dot", "price", "Each offer's price"],
    ],
    caption: remarks.filter(Boolean).join(" "),
    draw: (at) => [
      ...points.map(({ x, price }) => dot("price", at(x, price), 1.8)),
      ...spells([...levelled, now]).map((spell) => line("threshold", spell.map(({ x, level }) => at(x, level)))),
      dot("now", at(now.x, levelNow), 4),
    ],
  });
}

function pointOf({ at, duration_s: seconds, level_per_hour: level, threshold_per_hour: price }) {
  return { x: Date.parse(at), lengthMs: 1000 * seconds, level: level ?? null, price };
}

/** The points in stretches of work. Nothing is known of the nights between, so nothing is drawn. */
function spells(points) {
  const gaps = points.map(({ x }, index) => x - (points[index - 1]?.x ?? x));
  const usualMs = Math.max(median(gaps), median(points.map(({ lengthMs }) => lengthMs)));
  const pauseMs = Math.min(PAUSE_IN_USUAL_GAPS * usualMs, ALWAYS_A_PAUSE_MS);
  const found = [];
  points.forEach((point, index) => {
    if (index === 0 || gaps[index] > pauseMs) found.push([]);
    found.at(-1).push(point);
  });
  return found;
}

function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}
