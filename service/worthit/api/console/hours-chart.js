// The threshold and the offer rate through the day, or through the week where its days differ.

import { chart } from "./chart.js";
import { foreign, html } from "./dom.js";
import * as format from "./format.js";
import { area, line, runsOf } from "./marks.js";
import { MEASURES } from "./measures.js";
import { card, quiet } from "./parts.js";
import { isGuess, nameOf } from "./places.js";
import { amountAxis, hourAxis } from "./scales.js";

const DRAWN = ["threshold_per_hour", "offers_per_hour"].map((field) =>
  MEASURES.find((measure) => measure.field === field),
);

/** Returns the card, and `compare(place)` to draw one place's day beside the usual one. */
export function hoursCard(outlook) {
  const charts = html("div", { class: "stack" });

  function compare(place) {
    // A place has figures for a day only, so a week is folded to match.
    const hours = place ? folded(outlook.hours) : outlook.hours;
    charts.replaceChildren(...DRAWN.map((measure) => hoursChart(measure, hours, place)));
  }

  compare(null);
  const verdict = !outlook.by_hour && quiet("So far, no hour has proved to differ.");
  const blanks = outlook.hours.some(({ offers }) => !offers) ? " Hours with no offers are blank." : "";
  return { element: card("Hours", `Times are in ${outlook.timezone}.${blanks}`, verdict, charts), compare };
}

function hoursChart({ name, field, text }, hours, place) {
  const usual = hours.map((hour) => hour[field]);
  const here = place?.hours.map((hour) => hour[field]);
  // An hour that had no offer is a guess from its neighbours, and is not drawn.
  const worked = runsOf(hours.map(({ offers }) => offers > 0));
  const stops = worked.flat().map((index) => {
    const { weekday, hour, offers } = hours[index];
    const local = here && (isGuess(place) ? `${format.guess(here[index])},` : text(here[index]));
    const figures = here ? `${local} here, ${text(usual[index])} overall` : text(usual[index]);
    return {
      x: index + 0.5,
      y: (here ?? usual)[index],
      text: `${format.hour(hour, weekday)}: ${figures}; from ${format.counted(offers, "offer")} in all`,
    };
  });
  const kind = place && isGuess(place) ? "here guess" : "here";
  const title = place && html("span", {}, foreign(nameOf(place)), isGuess(place) && " (a guess)");
  const drawn = worked.flat().flatMap((index) => [usual[index], here?.[index] ?? 0]);
  return chart({
    label: `${name}, by hour`,
    x: hourAxis(hours.length),
    y: amountAxis(drawn),
    stops,
    legend: [["line", "threshold", name], ...(place ? [["line", kind, title]] : [])],
    caption: "",
    draw: (at) =>
      worked.flatMap((run) => {
        const steps = (values) => run.flatMap((i) => [at(i, values[i]), at(i + 1, values[i])]);
        const ground = [at(run[0], 0), at(run.at(-1) + 1, 0)];
        return [
          area("threshold-area", steps(usual), ground),
          line("threshold", steps(usual)),
          here && line(kind, steps(here)),
        ];
      }),
  });
}

/** One day, in which each weekday counts by its offers. */
function folded(hours) {
  return Array.from({ length: 24 }, (_, hour) => {
    const days = hours.filter((each) => each.hour === hour);
    const total = (amount) => days.reduce((sum, day) => sum + day.offers * amount(day), 0);
    const offers = total(() => 1);
    const means = DRAWN.map(({ field }) => [field, total((day) => day[field]) / offers]);
    return { weekday: null, hour, offers, ...Object.fromEntries(means) };
  });
}
