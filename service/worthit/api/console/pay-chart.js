// What the agent has learned about pay, by duration, with the reports behind it.

import { chart, nothingToDraw } from "./chart.js";
import * as format from "./format.js";
import { area, dot, line } from "./marks.js";
import { card } from "./parts.js";
import { amountAxis, durationAxis, withoutWild } from "./scales.js";

const REPORTS_DRAWN = 300;
const LONE_BAND_PIXELS = 8;

export function payCard(agent, offers) {
  const reports = offers.filter((offer) => offer.status === "completed").slice(-REPORTS_DRAWN);
  return card(
    "What tasks pay",
    "Pay before costs, by the duration offered.",
    agent.pay_curve.length || reports.length
      ? payChart(agent, reports)
      : nothingToDraw("Nothing yet. Report what tasks paid to /complete, and it shows here."),
  );
}

function payChart({ pay_curve: curve, threshold_per_hour: threshold, settings }, reports) {
  const paid = reports.map((offer) => [offer.duration_s, offer.report.reward]);
  const x = durationAxis(Math.max(...paid.map(([s]) => s), ...curve.map((b) => b.duration_s)));
  // A young interval can be vast, so it is cut off at the frame and does not set the scale.
  const y = amountAxis([
    ...withoutWild(paid.map(([, reward]) => reward)),
    ...curve.map((band) => band.expected_reward),
  ]);
  const barEnd = threshold > 0 ? Math.min(x.high, (3600 * y.high) / threshold) : x.high;
  const learned = [["line", "estimate", "Estimate"], ["area", "interval", "Uncertainty"]];
  const outside = paid.filter(([, reward]) => reward < y.low || reward > y.high).length;
  const meaning = curve.length
    ? "The band is the doubt about the average"
    : "Reports only: the policy has no estimate by duration so far";
  return chart({
    label: "Pay by duration",
    x,
    y,
    stops: curve.length ? curve.map(bandStop) : paid.map(reportStop).sort((a, b) => a.x - b.x),
    legend: [
      ...(curve.length ? learned : []),
      ["dot", "reported", "Reported"],
      ["line", "threshold", settings.cost_per_distance ? "Threshold, without costs" : "Threshold"],
    ],
    caption: outside ? `${meaning}; ${outside} beyond the edge.` : `${meaning}.`,
    draw: (at) => [
      ...paid.map((point) => dot("reported", at(...point), 2.2)),
      ...(curve.length ? curveMarks(curve, at) : []),
      line("threshold", [at(0, 0), at(barEnd, (threshold * barEnd) / 3600)]),
    ],
  });
}

function curveMarks(curve, at) {
  const widened = ([[px, py]]) => [[px - LONE_BAND_PIXELS, py], [px + LONE_BAND_PIXELS, py]];
  const along = (field) => {
    const points = curve.map((band) => at(band.duration_s, band[field]));
    return points.length === 1 ? widened(points) : points;
  };
  return [area("interval", along("high"), along("low")), line("estimate", along("expected_reward"))];
}

function bandStop({ duration_s: x, expected_reward: y, low, high }) {
  const interval = `${format.money(low)} to ${format.money(high)}`;
  return { x, y, text: `${format.duration(x)} pays about ${format.money(y)} (${interval})` };
}

function reportStop([x, y]) {
  return { x, y, text: `${format.duration(x)} paid ${format.money(y)}` };
}
