import type { Progress } from '../../renderer/render-types.js';

const STAGES: Progress['stage'][] = ['loading', 'rendering', 'encoding'];
const [STOP, CHANGES, STAGE, FRACTION, FRAME, SAMPLE, SLOTS] = [0, 1, 2, 3, 4, 5, 6];
const FRACTION_STEPS = 10_000;
const ABSENT = -1;

/** The memory that the manager and its thread share. The manager writes the stop flag, the thread its progress. */
export class SharedState {
  private readonly slots: Int32Array;
  private changesSeen = 0;

  constructor(readonly buffer = new SharedArrayBuffer(SLOTS * Int32Array.BYTES_PER_ELEMENT)) {
    this.slots = new Int32Array(buffer);
  }

  /** Only while the thread has no job. */
  reset(): void {
    this.slots.fill(0);
    this.changesSeen = 0;
  }

  requestStop(): void {
    Atomics.store(this.slots, STOP, 1);
  }

  get stopRequested(): boolean {
    return Atomics.load(this.slots, STOP) === 1;
  }

  setProgress({ stage, fraction, frame = ABSENT, sample = ABSENT }: Progress): void {
    this.slots.set([STAGES.indexOf(stage), Math.round(fraction * FRACTION_STEPS), frame, sample], STAGE);
    Atomics.add(this.slots, CHANGES, 1);
  }

  /** The progress, if it has changed since the last call. A read may mix two writes; the next one mends that. */
  takeProgress(): Progress | undefined {
    const changes = Atomics.load(this.slots, CHANGES);
    if (changes === this.changesSeen) return undefined;
    this.changesSeen = changes;
    const { [STAGE]: stage, [FRACTION]: steps, [FRAME]: frame, [SAMPLE]: sample } = this.slots;
    return {
      stage: STAGES[stage],
      fraction: steps / FRACTION_STEPS,
      ...(frame !== ABSENT && { frame }),
      ...(sample !== ABSENT && { sample }),
    };
  }
}
