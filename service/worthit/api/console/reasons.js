// The service's reason codes, in words.

const REASONS = {
  above_threshold: { short: "pays enough", long: "It pays enough for its time." },
  below_threshold: { short: "pays too little", long: "Waiting for a better offer should pay more." },
  exploring: { short: "to learn", long: "It is worth taking to learn what such tasks pay." },
  ruled_out: { short: "ruled out", long: "Tasks of this length have proved to pay too little." },
  accept_all: { short: "takes all", long: "This agent's policy takes every task." },
  min_accept_rate: { short: "keeps the rate up", long: "It keeps the acceptance rate above its floor." },
  limit: { short: "past a limit", long: "One of the agent's limits rules it out." },
  past_shift_end: { short: "ends too late", long: "It would run past the end of the shift." },
  out_of_range: { short: "out of range", long: "It is farther than the agent can still drive." },
  no_free_slot: { short: "no free slot", long: "Every slot is in use or booked." },
  taken: { short: "booked anyway", long: "The app entered this booking, whatever the advice." },
  better_offer: { short: "a better one came", long: "Another offer of the set gains more." },
};

export function reasonOf({ reason }) {
  return REASONS[reason] ?? { short: reason, long: reason };
}
