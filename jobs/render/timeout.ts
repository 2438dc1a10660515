import { JobError } from '../../renderer/problems.js';

export const timeoutError = (seconds: number): JobError =>
  new JobError(
    'timeout',
    `The job ran for more than its ${seconds} seconds. Raise "timeoutSeconds".`,
    '/timeoutSeconds',
  );
