import { JobError } from '../../renderer/problems.js';

export interface FileBudgetLimits {
  maxFiles: number;
  maxTotalFileBytes: number;
}

/** Counts the files of one request, or the downloads of one job. Throws `limit-exceeded`. */
export class FileBudget {
  private files = 0;
  private bytes = 0;

  constructor(private readonly limits: FileBudgetLimits) {}

  addFile(): void {
    if (++this.files <= this.limits.maxFiles) return;
    throw new JobError('limit-exceeded', `Number of files: over the files limit of ${this.limits.maxFiles}.`);
  }

  addBytes(bytes: number): void {
    if ((this.bytes += bytes) <= this.limits.maxTotalFileBytes) return;
    throw new JobError(
      'limit-exceeded',
      `Size of all files: over the totalFileBytes limit of ${this.limits.maxTotalFileBytes}.`,
    );
  }
}
