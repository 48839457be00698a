// What was earned on each date, with advice and without.

import { chart, nothingToDraw } from "./chart.js";
import * as format from "./format.js";
import { dot, square } from "./marks.js";
import { amountAxis, dateAxis, withoutWild } from "./scales.js";

const ARMS = [
  { arm: "advised", name: "Advised days", shape: "dot", mark: (kind, point) => dot(kind, point, 4) },
  { arm: "shadow", name: "Shadow days", shape: "square", mark: square },
];

export function daysChart(days, kind) {
  const stops = days.flatMap((day) => ARMS.flatMap((each) => stopOf(day, each, kind)));
  if (!stops.length) return nothingToDraw("No day has a report yet.");
  return chart({
    label: "Earned per hour, by day",
    x: dateAxis(stops[0].x, stops.at(-1).x),
    y: amountAxis(withoutWild(stops.map(({ y }) => y))),
    stops,
    legend: ARMS.filter(({ arm }) => stops.some((stop) => stop.arm === arm)).map((a) => [a.shape, a.arm, a.name]),
    caption: "Earned per hour, by the local date on which the work began.",
    draw: (at) => stops.map(({ arm, mark, x, y }) => mark(arm, at(x, y))),
  });
}

function stopOf(day, { arm, mark }, kind) {
  const { earned_per_hour: y = null, hours, agents } = day[arm] ?? {};
  if (y === null) return [];
  const x = Date.parse(day.date);
  const who = kind === "groups" ? `, by ${format.counted(agents, "member")}` : "";
  const text = `${format.date(x)}, ${arm}: ${format.money(y)} an hour over ${format.rough(hours)} h${who}`;
  return [{ arm, mark, x, y, text }];
}
