// What the agent did about an offer, which need not be what it was advised to do.

export const DEEDS = {
  taken: { name: "Taken", shape: "dot" },
  untaken: { name: "Advised only", shape: "dot" },
  rejected: { name: "Rejected", shape: "cross" },
  overruled: { name: "Taken against advice", shape: "square" },
  shadow: { name: "Own choice on a shadow day", shape: "square" },
};

/** Only a report shows that a task was taken. */
export function deedOf({ decision, status, shadow }) {
  const taken = status === "completed" || status === "cancelled";
  if (taken && shadow) return "shadow";
  if (decision === "accept") return taken ? "taken" : "untaken";
  return taken ? "overruled" : "rejected";
}
