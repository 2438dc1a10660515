import { once } from 'node:events';
import v8 from 'node:v8';
import { resolveSettings, type Settings } from '../settings.js';
import type { Running } from '../start.js';
import { parseOptions } from './arguments.js';
import type { Command } from './command.js';
import { interruption } from './interruption.js';
import { settingOptions } from './setting-options.js';
import { say } from './terminal.js';

type Start = (settings: Settings, signal: AbortSignal) => Promise<Running & { url?: string }>;

/**
 * V8 counts uploaded buffers towards its heap limit. With a small heap and the usual growth, each upload causes a full
 * collection.
 */
const HEAP_GROWTH = '--heap-growing-percent=300';

function untilInterrupted(name: 'serve' | 'worker', start: Start): Command {
  const options = settingOptions(name);
  async function run(words: string[]): Promise<boolean> {
    const settings = resolveSettings(parseOptions(words, options));
    const signal = interruption();
    const interrupted = once(signal, 'abort').then(() => undefined);
    // It loads while the devices start.
    void import('../logger.js').then(({ captureConsole }) => captureConsole(settings.logLevel));
    const service = await start(settings, signal).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
    if (!service) return true;
    v8.setFlagsFromString(HEAP_GROWTH);
    // This line is only for a terminal, since log collectors expect nothing but JSON.
    if (process.stderr.isTTY)
      say(`Firstlight is ready${service.url ? ` at ${service.url}` : ' for jobs'}. Ctrl-C stops it.`);
    const fault = await Promise.race([interrupted, service.broken]);
    await service.close();
    if (fault) throw fault;
    return true;
  }
  return { usage: '[options]\nEvery option is also a variable: --log-level is FIRSTLIGHT_LOG_LEVEL.', options, run };
}

export const serve = untilInterrupted('serve', async (settings, signal) =>
  (await import('../start.js')).startServer(settings, signal),
);
export const worker = untilInterrupted('worker', async (settings, signal) =>
  (await import('../start.js')).startWorker(settings, signal),
);
