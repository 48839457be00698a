export { Client, type ClientOptions } from "./client.js";
export {
  AccessError,
  ConflictError,
  InvalidRequestError,
  LimitError,
  NotFoundError,
  UnavailableError,
  WorthitError,
} from "./errors.js";
export type { Delivery, Refusal } from "./offline/outbox.js";
export type { KeyValueStorage } from "./offline/storage.js";
export type * from "./types.js";
