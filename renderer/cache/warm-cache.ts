interface Entry {
  value: Promise<unknown>;
  bytes: number;
  dispose?: () => void;
  /** The job that has used it, until a second one does. */
  onlyJob?: number;
  onProbation: boolean;
}

export interface Cost<T> {
  bytes(value: T): number;
  dispose?(value: T): void;
  /** For what is large and mostly used once: it goes early unless a second job asks for it (Johnson and Shasha's 2Q). */
  onProbation?: boolean;
}

/** For entries on probation. The last job's stay in any case. */
const PROBATION_BYTES = 32 * 2 ** 20;
/**
 * The most entries that only one job has used, with the same exception. A small entry's objects on the heap and in the
 * driver take many times its bytes, so the budget alone would let small jobs pile them up for days.
 */
const MOST_USED_ONCE = 512;
const DISMISSED_REMEMBERED = 4096;

/**
 * Keeps models, meshes, textures and worlds between jobs under one memory budget. A key must name everything that
 * its value depends on, so that no job's pixels depend on the job before it.
 */
export class WarmCache {
  /** In order of last use. */
  private readonly entries = new Map<string, Entry>();
  /** Keys that were dropped after one use. One that comes back is kept like any other. */
  private readonly dismissed = new Set<string>();
  private job = 0;
  private usedSinceTrim = new Set<string>();

  constructor(private readonly budgetBytes: number) {}

  get bytes(): number {
    let total = 0;
    for (const entry of this.entries.values()) total += entry.bytes;
    return total;
  }

  get<T>(key: string, create: () => Promise<T> | T, cost: Cost<T>): Promise<T> {
    const entry = this.entries.get(key) ?? this.createEntry(key, create, cost);
    if (entry.onlyJob !== this.job) entry.onlyJob = undefined;
    this.entries.delete(key);
    this.entries.set(key, entry);
    this.usedSinceTrim.add(key);
    return entry.value as Promise<T>;
  }

  has(key: string): boolean {
    return this.entries.has(key);
  }

  /** Removes a value without disposing of it, for a caller who will use it up. */
  take<T>(key: string): Promise<T> | undefined {
    const entry = this.entries.get(key);
    this.entries.delete(key);
    return entry?.value as Promise<T> | undefined;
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

  /** Also trims. */
  endJob(): void {
    let [total, count] = [0, 0];
    for (const [key, { onlyJob, onProbation, bytes }] of [...this.entries].reverse()) {
      if (onlyJob === undefined) continue;
      const overBytes = onProbation && (total += bytes) > PROBATION_BYTES;
      if ((++count <= MOST_USED_ONCE && !overBytes) || onlyJob === this.job) continue;
      this.delete(key);
      this.dismissed.add(key);
    }
    for (const key of [...this.dismissed].slice(0, -DISMISSED_REMEMBERED)) this.dismissed.delete(key);
    this.job++;
    this.trim();
  }

  private createEntry<T>(key: string, create: () => Promise<T> | T, cost: Cost<T>): Entry {
    const value = (async () => create())();
    const entry: Entry = { value, bytes: 0, onProbation: cost.onProbation ?? false };
    if (!this.dismissed.delete(key)) entry.onlyJob = this.job;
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
