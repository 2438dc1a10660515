import fs from 'node:fs/promises';
import { resolveSettings } from '../../settings.js';
import { UsageError, type Command, type Option } from '../command.js';
import { interruption } from '../interruption.js';
import { parseJobArguments } from '../job-flags.js';
import { namedSettingOptions, settingOptions } from '../setting-options.js';
import { clearProgress, describeProblem, say, showProgress } from '../terminal.js';
import { ServiceClient } from './client.js';
import { listItems, type Item } from './items.js';
import { writeJoinedCoco } from './join-coco.js';
import { Journal } from './journal.js';
import { startLocalService, type BatchService } from './local-service.js';
import { inputsOf, runItem, type BatchRun, type ItemResult } from './run-item.js';

const DEFAULT_JOBS = 8;

const options: Option[] = [
  { name: 'output', short: 'o', value: 'DIR', description: 'Folder for the results.' },
  { name: 'server', value: 'URL', description: 'A running service. Without it, a private one runs for this batch.' },
  { name: 'token', value: 'SECRET', description: "That service's token; or FIRSTLIGHT_TOKEN." },
  { name: 'concurrency', value: 'N', description: `Jobs kept in the queue at once. (${DEFAULT_JOBS})` },
  { name: 'force', description: 'Render again what is already done.' },
  { name: 'json', description: 'Print one line of JSON for each job.' },
  { ...namedSettingOptions('workers')[0], description: 'Render processes of the private service. (1)' },
  ...settingOptions('render'),
];

/** Jobs are queued a few at a time, so that uploads overlap rendering and a batch of any size fits in the queue. */
async function runItems(
  items: Item[],
  run: BatchRun,
  concurrency: number,
  stopper: AbortController,
  onResult: (result: ItemResult) => void,
): Promise<void> {
  const waiting = items.values();
  async function lane(): Promise<void> {
    for (const item of waiting) {
      if (stopper.signal.aborted) return;
      await runItem(item, run).then(onResult, (error) => stopper.abort(error));
    }
  }
  await Promise.all(Array.from({ length: Math.min(concurrency, items.length) }, lane));
}

function readArguments(words: string[]): ReturnType<typeof parseJobArguments> & { concurrency: number } {
  const parsed = parseJobArguments(words, options);
  const { output, server, concurrency = DEFAULT_JOBS } = parsed.options;
  if (parsed.positionals.length === 0 || !output)
    throw new UsageError('Name the jobs and a folder: firstlight batch models -o pictures');
  if (server !== undefined && !(/^https?:\/\/[^@]*$/.test(server) && URL.canParse(server))) {
    throw new UsageError('--server must be a URL such as http://localhost:8080.');
  }
  if (!/^[1-9]\d*$/.test(String(concurrency)))
    throw new UsageError('--concurrency must be a whole number of at least 1.');
  return { ...parsed, concurrency: Number(concurrency) };
}

async function run(words: string[]): Promise<boolean> {
  const { positionals, options: given, fields: flags, concurrency } = readArguments(words);
  const settings = resolveSettings(given);
  if ((await fs.stat(given.output).catch(() => undefined))?.isDirectory() === false)
    throw new UsageError(`-o ${given.output} is a file. Name a folder for the results.`);
  const items = await listItems(positionals);
  if (items.length === 0) throw new Error(`No models or jobs were found in ${positionals.join(', ')}.`);

  const stopper = new AbortController();
  const interrupted = interruption();
  interrupted.addEventListener('abort', () => stopper.abort(interrupted.reason));
  let local: BatchService | undefined;
  let connected: Promise<ServiceClient> | undefined;
  async function connect(): Promise<ServiceClient> {
    const { url, token } = given.server
      ? { url: given.server, token: settings.token }
      : (local = await startLocalService(settings));
    const client = new ServiceClient(url, token, stopper.signal);
    await client.connect();
    return client;
  }
  const batch: BatchRun = {
    folder: given.output,
    flags,
    limits: settings.renderer.limits,
    force: given.force === 'true',
    journal: new Journal(given.output),
    inputs: inputsOf(items, flags, settings.renderer.limits),
    client: () => (connected ??= connect()),
  };

  const counts = { succeeded: 0, skipped: 0, failed: 0 };
  const failures: string[] = [];
  const results = new Map<string, ItemResult>();
  const drawBar = (): void => {
    const ended = counts.succeeded + counts.skipped + counts.failed;
    showProgress(
      ended / items.length,
      `${ended}/${items.length}${counts.failed > 0 ? `, ${counts.failed} failed` : ''}`,
    );
  };
  drawBar();
  await runItems(items, batch, concurrency, stopper, (result) => {
    counts[result.state]++;
    results.set(result.name, { ...result, outputs: result.outputs.map(({ path }) => ({ path })) });
    clearProgress();
    if (given.json === 'true') console.log(JSON.stringify(result));
    for (const { message } of result.warnings) say(`warning: ${result.source}: ${message}`);
    if (result.error) failures.push(`failed: ${result.source}: ${describeProblem(result.error)}`);
    drawBar();
  });
  await local?.close();

  failures.sort(new Intl.Collator('en', { numeric: true }).compare).forEach(say);
  say(`${counts.succeeded} rendered, ${counts.skipped} already done, ${counts.failed} failed, of ${items.length}.`);
  stopper.signal.throwIfAborted();
  await writeJoinedCoco(
    items.map(({ name }) => results.get(name)!),
    batch,
  );
  return counts.failed === 0;
}

export const batch: Command = { usage: 'FILES|FOLDER|JOBS.jsonl -o DIR [options]', options, takesJobFlags: true, run };
