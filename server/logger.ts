import { pino, type Logger } from 'pino';

/** One JSON object a line, on standard output. */
export function createLogger(level: string): Logger {
  // A log that cannot be written, on a full disk or a closed pipe, must not stop the service.
  const destination = pino.destination({ sync: true, maxLength: 1024 ** 2 }).on('error', () => {});
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, formatters, timestamp: pino.stdTimeFunctions.isoTime }, destination);
}
