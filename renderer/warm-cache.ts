interface Entry {
  value: Promise<unknown>;
  bytes: number;
  dispose?: () => void;
}

export interface Cost<T> {
  bytes(value: T): number;
  dispose?(value: T): void;
}

/**
 * Keeps models, meshes, textures and worlds between jobs under one memory budget. A key must name everything that
 * its value depends on, so that no job's pixels depend on the job before it.
 */
export class WarmCache {
  /** In order of last use. */
  private readonly entries = new Map<string, Entry>();
  private usedSinceTrim = new Set<string>();

  constructor(private readonly budgetBytes: number) {}

  get bytes(): number {
    let total = 0;
    for (const entry of this.entries.values()) total += entry.bytes;
    return total;
  }

  get<T>(key: string, create: () => Promise<T> | T, cost: Cost<T>): Promise<T> {
    const entry = this.entries.get(key) ?? this.createEntry(key, create, cost);
    this.entries.delete(key);
    this.entries.set(key, entry);
    this.usedSinceTrim.add(key);
    return entry.value as Promise<T>;
  }

  delete(key: string): void {
    this.entries.get(key)?.dispose?.();
    this.entries.delete(key);
  }

  /**
   * Drops the least recently used entries down to the budget. Nothing is dropped at any other time, so a value is
   * safe to use until the next call. Between the frames of a job, `spareRecent` keeps what the last frame used.
   */
  trim({ spareRecent = false } = {}): void {
    let excess = this.bytes - this.budgetBytes;
    for (const [key, entry] of this.entries) {
      if (excess <= 0) break;
      if (spareRecent && this.usedSinceTrim.has(key)) continue;
      excess -= entry.bytes;
      this.delete(key);
    }
    this.usedSinceTrim = new Set();
  }

  private createEntry<T>(key: string, create: () => Promise<T> | T, cost: Cost<T>): Entry {
    const value = (async () => create())();
    const entry: Entry = { value, bytes: 0 };
    value.then(
      (made) => {
        entry.bytes = cost.bytes(made);
        entry.dispose = () => cost.dispose?.(made);
      },
      () => this.entries.delete(key),
    );
    return entry;
  }
}
