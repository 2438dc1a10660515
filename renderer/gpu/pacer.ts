// Decides when a loop of passes waits for the device. Each wait idles the device until the binding next polls, which
// `@kmamal/gpu` does only every 100 ms. Never waiting would let commands pile up, and a stop go unnoticed.

/** How much work may be under way. */
const STRETCH_MS = 400;
/** A few quick steps say little about the next ones. */
const FASTEST_GROWTH = 4;

export class Pacer {
  private steps = 0;
  private allowed = 1;
  private since?: number;

  /** Counts a step, and says whether to wait after it. */
  isDue(): boolean {
    return ++this.steps >= this.allowed || performance.now() - this.since! >= STRETCH_MS;
  }

  /** The device has caught up with the steps so far. */
  waited(): void {
    const now = performance.now();
    const fit = this.since === undefined ? 1 : Math.floor((this.steps * STRETCH_MS) / (now - this.since));
    this.allowed = Math.max(Math.min(fit, this.steps * FASTEST_GROWTH), 1);
    [this.steps, this.since] = [0, now];
  }

  /** The next steps are of another kind. */
  reset(): void {
    [this.steps, this.allowed, this.since] = [0, 1, undefined];
  }
}
