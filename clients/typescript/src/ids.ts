/** 128 random bits as hex. React Native has no `crypto`, and an id need only be unique. */
export function randomId(): string {
  const words =
    typeof globalThis.crypto?.getRandomValues === "function"
      ? [...crypto.getRandomValues(new Uint32Array(4))]
      : Array.from({ length: 4 }, () => Math.floor(Math.random() * 2 ** 32));
  return words.map((word) => word.toString(16).padStart(8, "0")).join("");
}

export type Identified<T> = T & { task_id: string };

/** The id is made before the first try, so that every retry is the same task. */
export function identified<T extends { task_id?: string | null }>(task: T): Identified<T> {
  return { ...task, task_id: task.task_id ?? randomId() };
}
