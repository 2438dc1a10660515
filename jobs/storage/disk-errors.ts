import { ServiceError } from '../service/service-error.js';

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException | undefined)?.code ?? '';

export const storageFull = (cause?: unknown): ServiceError =>
  new ServiceError('storage-full', "The service's disk is full.", { cause });

/** For `catch`: a missing file becomes undefined. */
export function ignoreMissing(error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT') throw error;
  return undefined;
}

/** For `catch`: a lack of space becomes `storage-full`. */
export function explainFullDisk(error: unknown): never {
  throw ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(codeOf(error)) ? storageFull(error) : error;
}
