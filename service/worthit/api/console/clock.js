// Times in one named zone. A page has one clock, so its tables and charts agree about the hour.

import * as format from "./format.js";

const QUARTER_MS = 15 * 60_000;
const WALL_PARTS = ["year", "month", "day", "hour", "minute", "second"];

export class Clock {
  #wall;
  #moments;

  constructor(zone) {
    const timeZone = (this.zone = isKnown(zone) ? zone : "UTC");
    const numeric = Object.fromEntries(WALL_PARTS.map((part) => [part, "numeric"]));
    this.#wall = new Intl.DateTimeFormat("en-US", { ...numeric, hourCycle: "h23", timeZone });
    const parts = { month: "short", day: "numeric", hour: "numeric", minute: "2-digit", timeZone };
    this.#moments = [undefined, "numeric"].map((year) => new Intl.DateTimeFormat(undefined, { ...parts, year }));
  }

  /** With its year, unless that is this one. */
  moment(time) {
    const date = new Date(time);
    return this.#moments[Number(date.getFullYear() !== new Date().getFullYear())].format(date);
  }

  dayAndMoment(time) {
    return `${format.weekday(this.read(new Date(time).getTime()).weekday)} ${this.moment(time)}`;
  }

  zonedMoment(time) {
    return `${this.moment(time)} (${this.zone})`;
  }

  /** How far the zone is ahead of UTC at that time. */
  offsetMs(ms) {
    const parts = Object.fromEntries(this.#wall.formatToParts(ms).map(({ type, value }) => [type, value]));
    const [year, month, ...rest] = WALL_PARTS.map((part) => Number(parts[part]));
    return Date.UTC(year, month - 1, ...rest) - Math.floor(ms / 1000) * 1000;
  }

  /** When it shows a time such as "2024-03-31T09:00". */
  whenShowing(text) {
    const wallMs = Date.parse(`${text}Z`);
    return wallMs - this.offsetMs(wallMs - this.offsetMs(wallMs));
  }

  /** What it shows at that time. Monday is 0. */
  read(ms) {
    const wall = new Date(ms + this.offsetMs(ms));
    return { weekday: (wall.getUTCDay() + 6) % 7, hour: wall.getUTCHours(), minute: wall.getUTCMinutes() };
  }

  /** When it next strikes `hour`, on `weekday` if that is not null. */
  next(hour, weekday, afterMs) {
    // Stepping needs no special case for a change of the clocks, or a zone such as +05:45.
    for (let ms = (Math.floor(afterMs / QUARTER_MS) + 1) * QUARTER_MS; ; ms += QUARTER_MS) {
      const shown = this.read(ms);
      if (shown.hour === hour && shown.minute < 15 && shown.weekday === (weekday ?? shown.weekday)) return ms;
    }
  }
}

/** A browser's list of zones can be older than the service's. */
function isKnown(timeZone) {
  try {
    return Boolean(new Intl.DateTimeFormat(undefined, { timeZone }));
  } catch {
    return false;
  }
}
