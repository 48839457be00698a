/** The app's own storage, and a way to list its keys. */

import { inTurn } from "./locks.js";

/** `localStorage`, React Native's `AsyncStorage`, or anything with the first three methods. */
export interface KeyValueStorage {
  getItem(key: string): string | null | undefined | Promise<string | null | undefined>;
  setItem(key: string, value: string): unknown;
  removeItem(key: string): unknown;
  getAllKeys?(): readonly string[] | Promise<readonly string[]>;
}

export type ListedStorage = Required<KeyValueStorage>;

const KEYS_A_PAGE = 500;

export function listed(storage: KeyValueStorage): ListedStorage {
  if (typeof storage.getAllKeys === "function") return storage as ListedStorage;
  if (!isWebStorage(storage)) return new Indexed(storage);
  return {
    getItem: (key) => storage.getItem(key),
    setItem: (key, value) => storage.setItem(key, value),
    removeItem: (key) => storage.removeItem(key),
    getAllKeys: () => Array.from({ length: storage.length }, (_, i) => storage.key(i) ?? ""),
  };
}

export function inMemory(): ListedStorage {
  const items = new Map<string, string>();
  return {
    getItem: (key) => items.get(key),
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
    getAllKeys: () => [...items.keys()],
  };
}

function isWebStorage(storage: KeyValueStorage): storage is Storage {
  const { key, length } = storage as Partial<Storage>;
  return typeof key === "function" && typeof length === "number";
}

/**
 * For a storage that cannot list its keys, they are noted in pages of their own. A key is noted
 * before its entry is written and struck out after it is removed, so a crash hides no entry.
 */
class Indexed implements ListedStorage {
  constructor(private readonly storage: KeyValueStorage) {}

  getItem(key: string) {
    return this.storage.getItem(key);
  }

  setItem(key: string, value: string): Promise<void> {
    return inTurn("index", async () => {
      const pages = await this.pages();
      if (!pages.some((page) => page.includes(key))) {
        const withRoom = pages.findIndex((page) => page.length < KEYS_A_PAGE);
        const number = withRoom < 0 ? pages.length : withRoom;
        await this.write(number, [...(pages[number] ?? []), key]);
      }
      await this.storage.setItem(key, value);
    });
  }

  removeItem(key: string): Promise<void> {
    return inTurn("index", async () => {
      await this.storage.removeItem(key);
      for (const [number, page] of (await this.pages()).entries()) {
        const others = page.filter((each) => each !== key);
        if (others.length < page.length) await this.write(number, others);
      }
    });
  }

  async getAllKeys(): Promise<string[]> {
    return (await this.pages()).flat();
  }

  private async pages(): Promise<string[][]> {
    const pages: string[][] = [];
    for (;;) {
      const text = await this.storage.getItem(`worthit:keys:${pages.length}`);
      if (!text) return pages;
      pages.push(JSON.parse(text));
    }
  }

  private async write(number: number, keys: string[]): Promise<void> {
    await this.storage.setItem(`worthit:keys:${number}`, JSON.stringify(keys));
  }
}
