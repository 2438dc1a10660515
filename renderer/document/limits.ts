import { JobError } from '../problems.js';

/** What one job may ask for. Each is checked before the memory is spent. */
export const DEFAULT_LIMITS = {
  /** The size of one uploaded or downloaded file. */
  fileBytes: 1024 ** 3,
  /** The size of everything inside one zip. */
  unzippedBytes: 2 * 1024 ** 3,
  /** The size of one model's vertices, indices and keyframes, once decoded. */
  geometryBytes: 2 * 1024 ** 3,
  /** The pixels of one texture or panorama. */
  imagePixels: 16384 * 16384,
  /** The triangles of one model, with each instance counted. */
  triangles: 100_000_000,
  /** Depth of a model's node tree, and of JSON. */
  nesting: 512,
  /** Width or height of the picture. */
  pictureSize: 16384,
  frames: 10_000,
  lights: 16_384,
  probes: 1024,
  particles: 1_500_000,
  voxels: 512 ** 3,
  batchSize: 10_000,
};

export type Limits = typeof DEFAULT_LIMITS;

/** Throws `limit-exceeded` if `amount` is past the limit. `subject` names the thing measured, as in "chair.glb". */
export function checkLimit(
  limits: Limits,
  name: keyof Limits,
  amount: number,
  subject: string,
  pointer?: string,
): void {
  if (amount <= limits[name]) return;
  throw new JobError('limit-exceeded', `${subject}: ${amount} is over the ${name} limit of ${limits[name]}.`, pointer);
}

/** Adds up what the parts of one job hold, for a limit that applies to the job as a whole. */
export class Tally {
  private readonly amounts = new Map<unknown, number>();
  private total = 0;

  constructor(
    private readonly limits: Limits,
    private readonly name: keyof Limits,
    private readonly subject: string,
  ) {}

  /** Replaces what `part` held before. Throws `limit-exceeded` at `pointer` if the total is then past the limit. */
  count(part: unknown, amount: number, pointer: string): void {
    this.total += amount - (this.amounts.get(part) ?? 0);
    this.amounts.set(part, amount);
    checkLimit(this.limits, this.name, this.total, this.subject, pointer);
  }
}
