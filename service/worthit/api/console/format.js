// Numbers and times in the reader's locale. Money has no sign: the service does not know the unit.

export const UNKNOWN = "–";

// Less than this is what arithmetic leaves of zero, in any unit that people are paid in.
const LEAST_AMOUNT = 1e-8;
const DURATION_UNITS = [
  { name: "d", seconds: 86400, from: 3 * 86400 },
  { name: "h", seconds: 3600, from: 3 * 3600 },
  { name: "min", seconds: 60, from: 120 },
  { name: "s", seconds: 1, from: -Infinity },
];

function numbers(options) {
  const formatter = new Intl.NumberFormat(undefined, options);
  return (value) => (Number.isFinite(value) ? formatter.format(value).replace("-", "−") : UNKNOWN);
}

const cents = numbers({ minimumFractionDigits: 2, maximumFractionDigits: 2 });

export const count = numbers({ maximumFractionDigits: 0 });
export const rough = numbers({ maximumSignificantDigits: 3 });
export const roughly = numbers({ maximumSignificantDigits: 2 });
export const tick = numbers({ notation: "compact", maximumSignificantDigits: 5 });
export const share = numbers({ style: "percent" });
export const change = numbers({ style: "percent", signDisplay: "exceptZero" });

export function money(value) {
  if (!Number.isFinite(value) || Math.abs(value) >= 0.1) return cents(value);
  return Math.abs(value) < LEAST_AMOUNT ? cents(0) : rough(value);
}

export function gain(value) {
  return value >= LEAST_AMOUNT ? `+${money(value)}` : money(value);
}

/** An amount without the digits that mean nothing beside a larger one: 0.00002 is 0 beside 28. */
export function beside(value, larger) {
  const step = Math.min(10 ** (Math.floor(Math.log10(Math.abs(larger) || 1)) - 3), 0.01);
  return Math.round(value / step) * step || 0;
}

/** With too few digits to be taken for a measurement. */
export function about(value) {
  return `about ${roughly(Number(value.toPrecision(Math.abs(value) < 10 ? 1 : 2)))}`;
}

export function guess(value) {
  return `${about(value)}, a guess`;
}

/** A label as it is, or the coordinates of a cell's centre. */
export function place(where) {
  return typeof where === "string" ? where : `${where.lat.toFixed(3)}, ${where.lon.toFixed(3)}`;
}

/** `signs` names the positive side and the negative one, as in "NS". */
export function degrees(value, signs) {
  return `${Number(Math.abs(value).toFixed(4))}°${signs[Number(value < 0)]}`;
}

/** An hour of the day, and of the week if `weekday` is given. Monday is 0. */
export function hour(number, weekday = null) {
  const parts = { hour: "numeric", weekday: weekday === null ? undefined : "short", timeZone: "UTC" };
  return inFirstWeek(weekday ?? 0, number).toLocaleString(undefined, parts);
}

/** A date is held as its midnight in UTC, so it is the same in every reader's zone. */
export function date(ms) {
  return new Date(ms).toLocaleString(undefined, { month: "short", day: "numeric", timeZone: "UTC" });
}

export function weekday(number) {
  return inFirstWeek(number, 0).toLocaleString(undefined, { weekday: "short", timeZone: "UTC" });
}

/** The year 2024 began on a Monday. */
function inFirstWeek(day, hours) {
  return new Date(Date.UTC(2024, 0, 1 + day, hours));
}

export function durationUnit(seconds) {
  return DURATION_UNITS.find((unit) => seconds >= unit.from);
}

export function duration(seconds) {
  const unit = durationUnit(seconds);
  return `${rough(seconds / unit.seconds)} ${unit.name}`;
}

export function roughDuration(seconds) {
  const unit = durationUnit(seconds);
  return `${roughly(seconds / unit.seconds)} ${unit.name}`;
}

/** It needs no time zone. */
export function ago(time) {
  const seconds = (Date.now() - Date.parse(time)) / 1000;
  if (seconds < 120) return "just now";
  const unit = durationUnit(seconds);
  return `${count(Math.floor(seconds / unit.seconds))} ${unit.name} ago`;
}

export function counted(number, noun) {
  return `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
}
