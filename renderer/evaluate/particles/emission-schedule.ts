import type { EmitterSettings } from './particle-types.js';

const DEFAULT_COUNT = 1000;

/** When an emitter's particles are born: particle `i` at `start + i * interval`. */
export class EmissionSchedule {
  readonly longestLife: number;
  /** How many particles are born in all. It is infinite for an endless flow. */
  readonly total: number;
  private readonly shortestLife: number;
  private readonly start: number;
  private readonly interval: number;

  constructor({ count, rate, start, duration, lifetime }: EmitterSettings) {
    this.shortestLife = Math.min(...[lifetime].flat());
    this.longestLife = Math.max(...[lifetime].flat());
    this.start = start;
    if (rate === undefined) {
      this.total = Math.max(0, Math.round(count ?? DEFAULT_COUNT));
      this.interval = (duration ?? this.longestLife) / Math.max(this.total, 1);
    } else {
      // The margin keeps 0.1 s at 30 a second from rounding up to four particles.
      this.total = Math.min(Math.round(count ?? Infinity), Math.ceil(rate * (duration ?? Infinity) - 1e-9));
      this.interval = 1 / rate;
    }
  }

  /** The most particles that can be alive at once. */
  get mostAlive(): number {
    return Math.min(this.total, Math.ceil(this.longestLife / this.interval));
  }

  /** The moment that a job with no timeline shows: the flow at its fullest, or a burst halfway through its life. */
  get fullFlowTime(): number {
    const duration = Math.min(this.total * this.interval, this.longestLife);
    return this.start + Math.max(duration, this.shortestLife / 2);
  }

  birth(index: number): number {
    return this.start + index * this.interval;
  }

  /** A range of indices that includes every particle that is alive at `time`. */
  candidates(time: number): { first: number; count: number } {
    if (this.interval === 0) return { first: 0, count: this.total };
    const elapsed = time - this.start;
    const first = Math.max(0, Math.floor((elapsed - this.longestLife) / this.interval));
    const end = Math.min(this.total, Math.floor(elapsed / this.interval) + 2);
    return { first, count: Math.max(0, Math.min(end - first, this.mostAlive + 3)) };
  }
}
