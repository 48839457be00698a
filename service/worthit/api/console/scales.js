// Axes. Each has the ends `low` and `high`, and `ticks(most)`: up to so many [value, text] pairs.

import * as format from "./format.js";

const MINUTE_MS = 60_000;
const DAY_MS = 1440 * MINUTE_MS;
const STEPS_WITHIN_A_DAY_MS = [1 / 60, 1 / 12, 1 / 4, 1, 5, 15, 30, 60, 180, 360, 720].map(
  (minutes) => minutes * MINUTE_MS,
);
const TRIMMED_SHARE = 0.02;
const TRIM_BEYOND_SPANS = 0.5;

/** From zero, and out to round numbers. */
export function amountAxis(values) {
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const step = roundStep((most - least || 1) / 8);
  const low = Math.floor(least / step) * step;
  const high = Math.max(Math.ceil(most / step) * step, low + step);
  return { low, high, ticks: (room) => roundTicks(low, high, room, format.tick) };
}

/** From zero, with whole numbers only. */
export function countAxis(high) {
  return { low: 0, high, ticks: (room) => roundTicks(0, high, Math.min(room, high), format.count) };
}

export function serialAxis(first, last) {
  const [low, high] = [first - 0.5, last + 0.5];
  const ticks = (room) => roundTicks(low, high, Math.min(room, high - low), format.count);
  return { low, high, ticks };
}

export function durationAxis(longestSeconds) {
  const high = longestSeconds || 1;
  const unit = format.durationUnit(high);
  const text = (value) => `${format.tick(value)} ${unit.name}`;
  const ticks = (room) =>
    roundTicks(0, high / unit.seconds, room, text).map(([at, name]) => [at * unit.seconds, name]);
  return { low: 0, high, ticks };
}

/** The hours of a day, or of a week. */
export function hourAxis(hours) {
  const ticks = (room) => {
    if (hours > 24) return multiples(0, 6, 1).map((day) => [24 * day + 12, format.weekday(day)]);
    return multiples(0, 23, room < 6 ? 6 : 3).map((hour) => [hour, format.hour(hour)]);
  };
  return { low: 0, high: hours, ticks };
}

export function timeAxis(firstMs, lastMs, clock) {
  const margin = lastMs - firstMs < 2000 ? 1000 : 0;
  const [low, high] = [firstMs - margin, lastMs + margin];
  return { low, high, ticks: (room) => timeTicks(low, high, room, clock) };
}

export function dateAxis(firstMs, lastMs) {
  const ticks = (room) => {
    const step = Math.ceil((1 + (lastMs - firstMs) / DAY_MS) / room) * DAY_MS;
    return multiples(0, lastMs - firstMs, step).map((ms) => [firstMs + ms, format.date(firstMs + ms)]);
  };
  return { low: firstMs - DAY_MS / 2, high: lastMs + DAY_MS / 2, ticks };
}

/** The values but for a few wild ones, which would flatten all the others. */
export function withoutWild(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const trimmed = Math.floor(sorted.length * TRIMMED_SHARE);
  const [low, high] = [sorted[trimmed], sorted.at(-1 - trimmed)];
  const slack = (high - low) * TRIM_BEYOND_SPANS;
  return sorted.filter((value) => low - slack <= value && value <= high + slack);
}

export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].find((factor) => factor * power >= least) * power;
}

export function multiples(low, high, step) {
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => (first + index) * step);
}

function roundTicks(low, high, room, text) {
  return multiples(low, high, roundStep((high - low) / room)).map((value) => [value, text(value)]);
}

function timeTicks(low, high, room, clock) {
  const least = (high - low) / room;
  const step =
    STEPS_WITHIN_A_DAY_MS.find((each) => each >= least) ?? Math.ceil(least / DAY_MS) * DAY_MS;
  return multiples(low + clock.offsetMs(low), high + clock.offsetMs(high), step).map((wallClock) => {
    const text = new Date(wallClock).toLocaleString(undefined, {
      ...timeParts(wallClock, step),
      timeZone: "UTC",
    });
    return [wallClock - clock.offsetMs(wallClock - clock.offsetMs(wallClock)), text];
  });
}

function timeParts(wallClock, step) {
  if (step > 60 * DAY_MS) return { year: "numeric", month: "short" };
  if (wallClock % DAY_MS === 0) return { month: "short", day: "numeric" };
  return { hour: "numeric", minute: "2-digit", second: step < MINUTE_MS ? "2-digit" : undefined };
}
