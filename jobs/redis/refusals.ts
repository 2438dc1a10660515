// What Redis's error replies mean for the service. Redis 6.2 puts the code of an error inside a script after a preamble.
import { ServiceError } from '../service/service-error.js';

const hasCode = (error: unknown, codes: string): boolean =>
  error instanceof Error && error.name === 'ReplyError' && new RegExp(`(^|: -)(${codes}) `).test(error.message);

/** The server is a replica, or not ready. After a failover, a new connection to the same name reaches the primary. */
export const needsAnotherConnection = (error: unknown): boolean =>
  hasCode(error, 'READONLY|MASTERDOWN|UNBLOCKED|LOADING');

/** Redis has reached `maxmemory`. It still reads and deletes. */
export const isRedisFull = (error: unknown): boolean => hasCode(error, 'OOM');

export const redisUnreachable = (): ServiceError =>
  new ServiceError('queue-unavailable', 'Redis cannot be reached. Try again later.');

/** The error to give a client, if Redis refused a command for a reason that will pass. */
export function explainRefusal(cause: unknown): ServiceError | undefined {
  if (isRedisFull(cause)) return new ServiceError('queue-unavailable', 'Redis is full. Try again later.', { cause });
  if (!hasCode(cause, 'MISCONF|NOREPLICAS|BUSY|EXECABORT') && !needsAnotherConnection(cause)) return undefined;
  return new ServiceError('queue-unavailable', 'Redis takes no writes now. Try again later.', { cause });
}
