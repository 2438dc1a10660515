import { countedSince, type Counters } from '../gpu/counters.js';
import type { Gpu } from '../gpu/gpu.js';
import { JobError, type Warn, type Warning } from '../problems.js';
import type { RenderReport } from '../render-types.js';

/** Records stay small, however long the sequence. */
const FRAMES_LISTED = 64;
const MOST_WARNINGS = 200;

/** What a job's report is made from: its warnings, its time and the work that it took. */
export class JobLog {
  /** Figures about the scene, as opposed to work done. */
  readonly facts: Record<string, unknown> = { shadowedLights: 0 };
  private readonly warnings = new Map<string, Warning>();
  private readonly timings: Record<string, number> = { loading: 0, rendering: 0, encoding: 0 };
  private readonly frames: (Counters & { frame: number })[] = [];
  private readonly atStart: Counters;
  private atLastFrame: Counters;

  constructor(private readonly gpu: Gpu) {
    this.atStart = this.atLastFrame = { ...gpu.counters };
  }

  readonly warn: Warn = (code, message) => {
    if (this.warnings.size < MOST_WARNINGS) this.warnings.set(`${code} ${message}`, { code, message });
    else
      this.warnings.set('', { code: 'more-warnings', message: `Only the first ${MOST_WARNINGS} warnings are listed.` });
  };

  failOnWarnings(): void {
    const [first] = this.warnings.values();
    if (first) throw new JobError('strict-warning', `The job is strict and has a warning: ${first.message}`, '/strict');
  }

  async time<T>(stage: 'loading' | 'rendering' | 'encoding', work: () => Promise<T>): Promise<T> {
    const start = performance.now();
    const result = await work();
    this.timings[stage] += performance.now() - start;
    return result;
  }

  endFrame(frame: number): void {
    if (this.frames.length < FRAMES_LISTED)
      this.frames.push({ frame, ...countedSince(this.atLastFrame, this.gpu.counters) });
    this.atLastFrame = { ...this.gpu.counters };
  }

  report(): RenderReport {
    const { adapter, counters } = this.gpu;
    const timings = Object.entries(this.timings).map(([stage, ms]) => [stage, Math.round(ms * 10) / 10]);
    const frames = this.frames.length > 0 ? { frames: this.frames } : {};
    return {
      warnings: [...this.warnings.values()],
      timings: Object.fromEntries(timings),
      stats: { adapter: adapter.name, ...countedSince(this.atStart, counters), ...this.facts, ...frames },
    };
  }
}
