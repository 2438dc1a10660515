import type { FastifyInstance } from 'fastify';
import { sendProblem } from './problems.js';

/** The slowest real line sends far more than this in a period, so a byte now and then does not keep an upload alive. */
const LEAST_BYTES = 256;
const CHECKS_PER_PERIOD = 4;

/** Answers 408 to a client whose body has all but stopped for `seconds`, which frees its connection and its files. */
export function dropStalledUploads(app: FastifyInstance, seconds: number): void {
  app.addHook('onRequest', async ({ raw, method }, reply) => {
    if (method !== 'POST' || seconds === 0) return;
    const { socket } = raw;
    let [bytesRead, quietChecks] = [socket.bytesRead, 0];
    function check(): void {
      if (raw.complete || reply.sent) return clearInterval(timer);
      // Bytes that wait to be read mean that the service is the slow one.
      if (socket.bytesRead - bytesRead >= LEAST_BYTES || raw.readableLength > 0) {
        [bytesRead, quietChecks] = [socket.bytesRead, 0];
      } else if (++quietChecks > CHECKS_PER_PERIOD) {
        const message = `The upload stalled: next to nothing arrived for ${seconds} s.`;
        reply.raw.once('close', () => raw.destroy(new Error(message)));
        sendProblem(reply.header('connection', 'close'), { code: 'upload-stalled', message });
      }
    }
    const timer = setInterval(check, (1000 * seconds) / CHECKS_PER_PERIOD).unref();
    reply.raw.once('close', () => clearInterval(timer));
  });
}
