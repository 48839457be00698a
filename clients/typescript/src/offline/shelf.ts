/** JSON values in the app's own storage. */

/** What `localStorage` and React Native's `AsyncStorage` have in common. */
export interface KeyValueStorage {
  getItem(key: string): string | null | undefined | Promise<string | null | undefined>;
  setItem(key: string, value: string): unknown;
  removeItem(key: string): unknown;
}

const PREFIX = "worthit:";

export class Shelf {
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(private readonly storage: KeyValueStorage = inMemory()) {}

  read<T>(key: string, absent: T): Promise<T> {
    return this.inTurn(() => this.load(key, absent));
  }

  update<T>(key: string, absent: T, change: (value: T) => T): Promise<void> {
    return this.inTurn(async () => {
      const changed = change(await this.load(key, absent));
      await this.storage.setItem(PREFIX + key, JSON.stringify(changed));
    });
  }

  remove(key: string): Promise<unknown> {
    return this.inTurn(async () => this.storage.removeItem(PREFIX + key));
  }

  private async load<T>(key: string, absent: T): Promise<T> {
    const text = await this.storage.getItem(PREFIX + key);
    return text ? JSON.parse(text) : absent;
  }

  /** Storage may be asynchronous, and two updates at once would lose one. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.lastTurn.then(work, work);
    this.lastTurn = turn;
    return turn;
  }
}

function inMemory(): KeyValueStorage {
  const items = new Map<string, string>();
  return {
    getItem: (key) => items.get(key),
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
  };
}
