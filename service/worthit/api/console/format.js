// Numbers and times in the reader's locale. Money has no sign: the service does not know the unit.

const UNKNOWN = "–";
const DURATION_UNITS = [
  { name: "d", seconds: 86400, from: 3 * 86400 },
  { name: "h", seconds: 3600, from: 3 * 3600 },
  { name: "min", seconds: 60, from: 120 },
  { name: "s", seconds: 1, from: -Infinity },
];

function numbers(options) {
  const formatter = new Intl.NumberFormat(undefined, options);
  return (value) => (Number.isFinite(value) ? formatter.format(value) : UNKNOWN);
}

const cents = numbers({ minimumFractionDigits: 2, maximumFractionDigits: 2 });

export const count = numbers({ maximumFractionDigits: 0 });
export const rough = numbers({ maximumSignificantDigits: 3 });
export const tick = numbers({ notation: "compact", maximumSignificantDigits: 5 });
export const share = numbers({ style: "percent" });
export const change = numbers({ style: "percent", signDisplay: "exceptZero" });

export function money(value) {
  return value && Math.abs(value) < 0.1 ? rough(value) : cents(value);
}

export function gain(value) {
  return value > 0 ? `+${money(value)}` : money(value || 0).replace("-", "−");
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

export function moment(time) {
  const parts = { month: "short", day: "numeric", hour: "numeric", minute: "2-digit" };
  // A narrow cell may then break the line only between the day and the time.
  return new Date(time).toLocaleString(undefined, parts).replace(/(?<!,) /g, "\u00a0");
}

export function counted(number, noun) {
  return `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
}
