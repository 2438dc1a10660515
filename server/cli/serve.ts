import { once } from 'node:events';
import v8 from 'node:v8';
import { resolveSettings, type Settings } from '../settings.js';
import { parseOptions } from './arguments.js';
import type { Command } from './command.js';
import { interruption } from './interruption.js';
import { settingOptions } from './setting-options.js';
import { say } from './terminal.js';

interface Service {
  url?: string;
  close(): Promise<void>;
}

/** Uploads count towards the small heap's limit, so with the usual growth each one causes a full collection. */
const HEAP_GROWTH = '--heap-growing-percent=300';

function untilInterrupted(name: 'serve' | 'worker', start: (settings: Settings) => Promise<Service>): Command {
  const options = settingOptions(name);
  async function run(words: string[]): Promise<boolean> {
    const settings = resolveSettings(parseOptions(words, options));
    const interrupted = once(interruption(), 'abort');
    const service = await start(settings);
    v8.setFlagsFromString(HEAP_GROWTH);
    // Log collectors get nothing but JSON.
    if (process.stderr.isTTY)
      say(`Firstlight is ready${service.url ? ` at ${service.url}` : ' for jobs'}. Ctrl-C stops it.`);
    await interrupted;
    await service.close();
    return true;
  }
  return { usage: '[options]\nEvery option is also a variable: --log-level is FIRSTLIGHT_LOG_LEVEL.', options, run };
}

export const serve = untilInterrupted('serve', async (settings) => (await import('../start.js')).startServer(settings));
export const worker = untilInterrupted('worker', async (settings) =>
  (await import('../start.js')).startWorker(settings),
);
