/** Short names for the generated types, and the few that only the client has. */

import type { components } from "./schema.js";

type Schemas = components["schemas"];

export type Offer = Schemas["Offer"];
export type OfferSet = Schemas["OfferSet"];
export type Bonus = Schemas["Bonus"];
export type Report = Schemas["Report"];
export type Idle = Schemas["Idle"];
export type Move = Schemas["Move"];
export type Settings = Schemas["Settings"];
export type GroupSettings = Schemas["GroupSettings"];
export type Limits = Schemas["OfferLimits"];
export type TokenRequest = Schemas["TokenRequest"];
export type Token = Schemas["Token"];
export type Agent = Schemas["AgentState"];
export type AgentSummary = Schemas["AgentPage"]["items"][number];
export type Group = Schemas["GroupState"];
// The document does not require some fields that are always sent, if only as null.
/** An older service leaves `level_per_hour` out. */
export type PastTask = Required<Omit<Schemas["PastTask"], "level_per_hour" | "report">> & {
  level_per_hour?: number | null;
  report: Required<Schemas["PastReport"]> | null;
};
export type Impact = Required<Omit<Schemas["Impact"], "days">> & {
  days: Required<Schemas["ImpactDay"]>[];
};
export type Outlook = Required<Omit<Schemas["Outlook"], "places">> & {
  places: Required<Schemas["PlaceView"]>[];
};
export type Calendar = Schemas["Calendar"];

/** A time is a `Date` or RFC 3339 text. An end that is left out is open. */
export interface Period {
  since?: Date | string | null;
  until?: Date | string | null;
}

export interface CalendarQuery extends Period {
  /** The length of a period. */
  step_s?: number | null;
}

/** How the client answers an offer itself: by the agent's last known threshold, or always alike. */
export type Fallback = "threshold" | "accept" | "reject";

export type ServiceAnswer = Schemas["Answer"] & { is_fallback: false };

/** The client's own decision. It leaves out what the client cannot know. */
export type FallbackAnswer = Partial<Schemas["Answer"]> &
  Pick<Schemas["Answer"], "task_id" | "decision" | "warnings" | "shadow"> & {
    reason: "fallback";
    is_fallback: true;
  };

export type Answer = ServiceAnswer | FallbackAnswer;

export interface Choice {
  /** The ids of the tasks to take, best first. */
  chosen: string[];
  /** One for each offer, in the order they were given. */
  answers: Answer[];
}

export type Guidance = Required<Schemas["Guidance"]> & {
  /** Whether the client said `stay`, because the service did not answer in time. */
  is_fallback: boolean;
  /** Only a fallback has any: `outbox_full`. */
  warnings: string[];
};

export type Receipt = Omit<Schemas["Receipt"], "status"> & {
  /** `queued` means that the report waits in the outbox, and `unsaved` that it does so in memory. */
  status: Schemas["Receipt"]["status"] | "queued" | "unsaved";
};
