/** JSON values in the app's own storage. Its failures cost no advice: nothing here throws. */

import { inTurn } from "./locks.js";
import { inMemory, type KeyValueStorage, type ListedStorage, listed } from "./storage.js";

const PREFIX = "worthit:";

/** Each change is made in memory, and then written. What a full storage refuses is written later. */
export class Shelf {
  /** The storage's keys whose latest reading failed. */
  readonly unreadable = new Set<string>();
  private readonly storage: ListedStorage;
  /** In the order of the changes. Null stands for a removal. */
  private readonly unsaved = new Map<string, string | null>();
  private lastSave = Promise.resolve();

  constructor(storage: KeyValueStorage = inMemory()) {
    this.storage = listed(storage);
  }

  async read<T>(key: string): Promise<T | undefined> {
    return this.attempt(PREFIX + key, async () => {
      const held = this.unsaved.get(key);
      const text = held === undefined ? await this.storage.getItem(PREFIX + key) : held;
      return text ? JSON.parse(text) : undefined;
    });
  }

  /** The keys that start and end so, in order. An entry may be gone by the time it is read. */
  async keys(start: string, end = ""): Promise<string[]> {
    // Taken first, since a change may be saved while the storage makes its list.
    const unsaved = [...this.unsaved.keys()].map((key) => PREFIX + key);
    const stored = (await this.attempt(`${PREFIX}*`, () => this.storage.getAllKeys())) ?? [];
    const whole = PREFIX + start;
    const found = [...stored, ...unsaved].filter(
      (key) => key.endsWith(end) && key.startsWith(whole),
    );
    return [...new Set(found)].sort().map((key) => key.slice(PREFIX.length));
  }

  /** `undefined` removes the entry. */
  async write(key: string, value: unknown): Promise<void> {
    this.unsaved.set(key, value === undefined ? null : JSON.stringify(value));
    this.unreadable.delete(PREFIX + key);
    await this.save(key);
  }

  /** Storage may be asynchronous, and two updates at once would lose one. */
  update<T>(key: string, change: (value: T | undefined) => T | undefined): Promise<void> {
    return inTurn(key, async () => {
      const value = await this.read<T>(key);
      const changed = change(value);
      if (changed !== value) await this.write(key, changed);
    });
  }

  isSaved(key: string): boolean {
    return !this.unsaved.has(key);
  }

  /** Tries this key's change, and then earlier ones for as long as the storage takes them. */
  save(first?: string): Promise<void> {
    this.lastSave = this.lastSave.then(async () => {
      if (first !== undefined && !(await this.saveOne(first))) return;
      for (const key of this.unsaved.keys()) if (!(await this.saveOne(key))) return;
    });
    return this.lastSave;
  }

  private async saveOne(key: string): Promise<boolean> {
    const text = this.unsaved.get(key);
    try {
      if (text === null) await this.storage.removeItem(PREFIX + key);
      else if (text !== undefined) await this.storage.setItem(PREFIX + key, text);
    } catch {
      return false;
    }
    if (this.unsaved.get(key) === text) this.unsaved.delete(key);
    return true;
  }

  private async attempt<T>(name: string, reading: () => T | Promise<T>): Promise<T | undefined> {
    this.unreadable.delete(name);
    try {
      return await reading();
    } catch {
      this.unreadable.add(name);
      return undefined;
    }
  }
}
