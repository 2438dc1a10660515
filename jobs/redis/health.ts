import { EventEmitter } from 'node:events';
import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { KEYS } from '../records/scripts.js';

const TICK_MS = 500;
/** A healthy Redis can be silent for a few seconds while it takes in a large batch. */
const OUTAGE_TICKS = 16;
/** A machine that vanishes leaves its connections open, and only a new one can reach its successor. */
const RECONNECT_TICKS = 30;

/**
 * Watches whether a connection leads to a primary that answers. Its status does not tell, since a frozen server and a
 * replica both keep it open. Silence is counted in ticks, so that a stall of this process is not blamed on Redis.
 * It emits `outage` on every tick of a long silence.
 */
export class RedisHealth extends EventEmitter<{ outage: [] }> {
  private readonly timer = setInterval(() => this.tick(), TICK_MS).unref();
  private probing?: Promise<string | undefined>;
  private silentTicks = 0;
  private trouble?: string;

  constructor(
    private readonly redis: Redis,
    private readonly log: Logger,
  ) {
    super();
    redis.on('reconnecting', () => this.report('the connection to Redis is lost'));
  }

  /** Whether a primary answers in time, and if it refuses writes, why. */
  async check(patienceMs: number): Promise<{ answers: boolean; refusal?: string }> {
    let timer: NodeJS.Timeout | undefined;
    // An answer that came while this process was busy is read before the immediate runs.
    const late = new Promise<null>((resolve) => (timer = setTimeout(() => setImmediate(resolve, null), patienceMs)));
    const refusal = await Promise.race([this.probe(), late]);
    clearTimeout(timer);
    return refusal === null ? { answers: false } : { answers: true, refusal };
  }

  close(): void {
    clearInterval(this.timer);
  }

  /** Sets a key only if it exists, which it never does. Redis judges that as a write, but writes nothing to disk. */
  private probe(): Promise<string | undefined> {
    return (this.probing ??= this.redis
      .set(KEYS.probe, '', 'XX')
      .then(
        () => undefined,
        (error: Error) => error.message,
      )
      .then((refusal) => {
        this.probing = undefined;
        this.silentTicks = 0;
        if (this.redis.status === 'ready') this.report(refusal && `Redis refuses writes: ${refusal}`);
        return refusal;
      }));
  }

  private tick(): void {
    if (!this.probing) return void this.probe();
    if (++this.silentTicks < OUTAGE_TICKS) return;
    this.report(this.trouble ?? 'Redis does not answer');
    this.emit('outage');
    if (this.silentTicks % RECONNECT_TICKS === 0) this.redis.stream?.destroy();
  }

  private report(trouble: string | undefined): void {
    if (trouble === this.trouble) return;
    this.trouble = trouble;
    if (trouble) this.log.warn(trouble);
    else this.log.info('the connection to Redis is back');
  }
}
