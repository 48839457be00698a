/** What can go wrong, as a small tree under `WorthitError`. */

export interface Problem {
  status?: number | null;
  detail: string;
  field?: string | null;
}

export class WorthitError extends Error {
  override name = "WorthitError";
  /** The HTTP status, if an answer came. */
  readonly status: number | null;
  /** The cause, if it is one field. */
  readonly field: string | null;

  constructor({ detail, status, field }: Problem) {
    super(detail);
    this.status = status ?? null;
    this.field = field ?? null;
  }
}

/** A field is missing, unknown or out of range, or the policy cannot place the offer. */
export class InvalidRequestError extends WorthitError {
  override name = "InvalidRequestError";
}

/** The key or token is absent, wrong, expired or not good for this. */
export class AccessError extends WorthitError {
  override name = "AccessError";
}

/** The agent, group or task is unknown, or has expired. */
export class NotFoundError extends WorthitError {
  override name = "NotFoundError";
}

/** The request contradicts what the service holds. */
export class ConflictError extends WorthitError {
  override name = "ConflictError";
}

/** A token asks too often, or an agent holds too much. */
export class LimitError extends WorthitError {
  override name = "LimitError";
}

/** No answer came within the deadline. The same call with the same task id is safe. */
export class UnavailableError extends WorthitError {
  override name = "UnavailableError";
}

const BY_STATUS: Record<number, typeof WorthitError> = {
  401: AccessError,
  403: AccessError,
  404: NotFoundError,
  409: ConflictError,
  429: LimitError,
};

export function errorFrom(problem: Problem): WorthitError {
  const status = problem.status ?? 0;
  const Kind = status >= 500 ? UnavailableError : (BY_STATUS[status] ?? InvalidRequestError);
  return new Kind(problem);
}

export function invalid(field: string, cause: string): InvalidRequestError {
  return new InvalidRequestError({ detail: `${field}: ${cause}`, field });
}
