import { JobError } from '../../problems.js';

/** For whatever a decoder throws. */
export function damagedImage(name: string, cause: unknown): JobError {
  const detail = (cause instanceof Error ? cause.message : String(cause)).split('\n')[0].replace(/[:\s]+$/, '');
  return new JobError('invalid-image', `The image "${name}" is cut short or damaged (${detail}).`);
}
