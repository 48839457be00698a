// An agent's or a group's settings, as chips. Those left at their defaults are not shown.

import { foreign } from "./dom.js";
import * as format from "./format.js";
import { chip } from "./parts.js";

const AVOIDED_SHOWN = 3;
const LIMITS = {
  min_reward: (least) => `pay at least ${format.money(least)}`,
  min_reward_per_distance: (least) => `at least ${format.money(least)} per distance`,
  max_duration_s: (most) => `at most ${format.duration(most)}`,
  max_distance: (most) => `distance at most ${format.rough(most)}`,
};

export function settingChips(settings) {
  const { policy, slots, timezone, cost_per_distance: cost, min_accept_rate: floor } = settings;
  const { shadow_share: shadow, overtime_per_hour: overtime } = settings;
  return [
    chip("", `policy ${policy.name}`),
    shadow > 0 && chip("shadow", shadow < 1 ? `shadow on ${format.rough(100 * shadow)}% of days` : "shadow every day"),
    slots > 1 && chip("", format.counted(slots, "slot")),
    cost > 0 && chip("", `costs ${format.money(cost)} per distance`),
    floor > 0 && chip("", `takes at least ${format.share(floor)}`),
    ...Object.entries(settings.min_accept_rate_by_platform ?? {}).map(([platform, least]) =>
      chip("", `takes at least ${format.share(least)} of `, foreign(platform)),
    ),
    Number.isFinite(overtime) && chip("", `overtime costs ${format.money(overtime)} an hour`),
    timezone !== "UTC" && chip("", timezone),
    ...limitChips(settings.limits ?? {}),
  ];
}

/** A limit that a later release adds goes by its own name. */
export function limitWords(name, value) {
  return Object.hasOwn(LIMITS, name) ? LIMITS[name](value) : name.replaceAll("_", " ");
}

function limitChips(limits) {
  const set = Object.keys(LIMITS).filter((name) => Number.isFinite(limits[name]));
  const avoided = Object.entries(limits.avoid ?? {}).filter(([, labels]) => labels.length);
  return [
    ...set.map((name) => chip("limit", `limit: ${limitWords(name, limits[name])}`)),
    ...avoided.map(([name, labels]) => chip("limit", "avoids ", foreign(name), ": ", ...some(labels))),
  ];
}

function some(labels) {
  const rest = labels.length - AVOIDED_SHOWN;
  return [foreign(labels.slice(0, AVOIDED_SHOWN).join(", ")), rest > 0 && ` and ${rest} more`];
}
