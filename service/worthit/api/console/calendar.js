// An agent's bookings, and its free slots and price by time.

import { recalled, remember } from "./addresses.js";
import { getCalendar } from "./api.js";
import { chart, nothingToDraw } from "./chart.js";
import { foreign, html } from "./dom.js";
import { Field } from "./fields.js";
import * as format from "./format.js";
import { area, line, runsOf } from "./marks.js";
import { card, pager, quiet, table } from "./parts.js";
import { amountAxis, countAxis, timeAxis } from "./scales.js";

const DAY_MS = 86_400_000;
const PAGE_SIZE = 10;
const SPANS = [
  ["", "To the last booking"],
  ["2", "The next two days"],
  ["7", "The next week"],
  ["30", "The next 30 days"],
  ["180", "The next 180 days"],
];

/**
 * Returns `load(offers, clock)`, which resolves to the card, or to null for an agent that books nothing.
 * The span is kept in the address.
 */
export function calendarCard(id, leaving) {
  const span = Field.choice("Time shown", SPANS);
  const body = html("div", { class: "stack" });
  const subtitle = html("span", {});
  const element = card("Calendar", subtitle, html("div", { class: "fields controls" }, span.element), body);
  let whole, clock, latest;
  span.input.selectedIndex = Math.max(SPANS.findIndex(([days]) => days === recalled("days")), 0);
  span.input.addEventListener("change", () => {
    remember({ days: span.asNumber() });
    draw();
  });

  async function draw() {
    const days = span.asNumber();
    const until = days && whole.at && new Date(Date.parse(whole.at) + days * DAY_MS).toISOString();
    const asked = (latest = until ? read({ until }) : whole);
    const found = await asked;
    if (asked !== latest) return;
    const failure = found instanceof Error && quiet(`It could not be loaded. ${found.message}`);
    body.replaceChildren(failure || calendarView(found, clock));
  }

  function read(query) {
    return getCalendar(id, query, leaving).catch((problem) => problem);
  }

  return async (offers, newClock) => {
    [whole, clock] = [await read({}), newClock];
    if (!whole.open_bookings && !offers.some((offer) => offer.starts_at)) return null;
    subtitle.textContent = `What is booked, and what a new booking must pay. Times are in ${clock.zone}.`;
    await draw();
    return element;
  };
}

function calendarView(calendar, clock) {
  const periods = calendar.periods.map((period) => ({
    start: Date.parse(period.starts_at),
    end: Date.parse(period.ends_at),
    free: period.free_slots,
    price: period.price_per_hour,
  }));
  const x = timeAxis(periods[0].start, periods.at(-1).end, clock);
  const length = format.duration((periods[0].end - periods[0].start) / 1000);
  const stopsAt = (height) =>
    periods.map((each) => ({ x: (each.start + each.end) / 2, y: height(each), text: wordsFor(each, length, clock) }));
  const steps = (run, height, at) => run.flatMap((each) => [at(each.start, height(each)), at(each.end, height(each))]);
  const [free, price] = [(each) => each.free, (each) => each.price ?? 0];
  const priced = runsOf(periods.map((each) => each.price !== null)).map((run) => run.map((index) => periods[index]));
  const slots = chart({
    label: "Free slots, by time",
    x,
    y: countAxis(calendar.slots),
    stops: stopsAt(free),
    legend: [["area", "free", "Free slots"], ["area", "booked", "Booked"]],
    caption: `A slot counts as free only if it is so for the whole ${length}.`,
    draw: (at) => [
      area("booked", steps(periods, free, at), [at(x.low, calendar.slots), at(x.high, calendar.slots)]),
      area("free", steps(periods, free, at), [at(x.low, 0), at(x.high, 0)]),
    ],
  });
  const prices = chart({
    label: "Price per hour, by time",
    x,
    y: amountAxis(periods.map(price)),
    stops: stopsAt(price),
    legend: [["line", "threshold", "Price per hour and slot, after costs"]],
    caption: `As of ${clock.moment(calendar.at)}. A time that is full has no price.`,
    draw: (at) =>
      priced.flatMap((run) => [
        area("threshold-area", steps(run, price, at), [at(run[0].start, 0), at(run.at(-1).end, 0)]),
        line("threshold", steps(run, price, at)),
      ]),
  });
  return html("div", { class: "cards" }, html("div", { class: "stack" }, slots, prices), bookingList(calendar, clock));
}

function wordsFor({ start, free, price }, length, clock) {
  const state = free ? `${format.counted(free, "slot")} free` : "full";
  const cost = price === null ? "" : `, at ${format.money(price)} per hour`;
  return `${clock.dayAndMoment(start)}, for ${length}: ${state}${cost}`;
}

function bookingList({ bookings, open_bookings: open, at }, clock) {
  if (!bookings.length) return nothingToDraw(open ? "Nothing is booked in this time." : "Nothing is booked.");
  const lengthOf = (each) => format.duration((Date.parse(each.ends_at) - Date.parse(each.starts_at)) / 1000);
  const columns = [
    { title: "Starts", cell: (each) => clock.dayAndMoment(each.starts_at), kind: "lead brief" },
    { title: "For", cell: lengthOf, kind: "lead number" },
    { title: "Id", cell: (each) => html("code", {}, foreign(each.task_id)), kind: "small" },
  ];
  const rows = html("div", {});
  const pages = pager(turnTo);
  turnTo(1);

  function turnTo(number) {
    const skipped = (number - 1) * PAGE_SIZE;
    const shown = bookings.slice(skipped, skipped + PAGE_SIZE);
    rows.replaceChildren(table("Bookings", columns, shown));
    pages.show({ number, skipped, rows: shown, hasNext: bookings.length > skipped + PAGE_SIZE, total: bookings.length }, "booking");
  }

  const overdue = bookings.filter((each) => Date.parse(each.ends_at) < Date.parse(at)).length;
  const remarks = [
    open > bookings.length && quiet(`There are ${format.count(open)} in all.`),
    overdue > 0 && quiet(`Ended, and not yet reported: ${format.count(overdue)}.`),
  ];
  return html("div", { class: "stack bookings" }, rows, pages.element, remarks);
}
