import path from 'node:path';
import type { LocalRenderer } from '../../jobs/local/local-renderer.js';
import type { RenderReport } from '../../renderer/render-types.js';
import { startLocalRenderer } from '../local-renderer.js';
import { resolveSettings, type Settings } from '../settings.js';
import { parseArguments, type Arguments } from './arguments.js';
import { UsageError, type Command, type Option } from './command.js';
import { Destination, formatOfPath } from './destination.js';
import { interruption } from './interruption.js';
import { LocalRecord } from './local-record.js';
import { settingOptions } from './setting-options.js';
import { staleFrameWarnings } from './stale-frames.js';
import { clearProgress, say, showProgress } from './terminal.js';

const options: Option[] = [
  {
    name: 'output',
    short: 'o',
    value: 'OUT',
    description: 'A .png, .exr, .jpg, .webp, .mp4 or .webm file, or a folder.',
  },
  { name: 'json', description: 'Print the job record.' },
  ...settingOptions('render'),
];

async function renderInput(
  renderer: LocalRenderer,
  words: string[],
  settings: Settings,
  destination: Destination,
  record: LocalRecord,
): Promise<RenderReport> {
  const { applyFlags, parseJobArguments } = await import('./job-flags.js');
  const { readJobInput } = await import('./job-input.js');
  const { filesReadBy, InputFiles } = await import('./input-files.js');
  const { respell } = await import('../../renderer/document/spelling.js');
  const { parseJob } = await import('../../renderer/validate/parse-job.js');
  const { positionals, fields } = parseJobArguments(words, options);
  if (positionals.length === 0)
    throw new UsageError('Name a model or a job file: firstlight render chair.glb -o chair.png');
  if (positionals.length > 1)
    throw new UsageError('render takes one model or job file. For several, use firstlight batch.');
  const { format } = destination;
  if (format && respell({ enum: [format] }, fields.format ?? format) !== format)
    throw new UsageError(`--format ${fields.format} contradicts the extension of -o.`);

  const { document, folder } = await readJobInput(positionals[0], settings.renderer.limits);
  const job = await parseJob(applyFlags(document, { ...fields, ...(format && { format }) }), settings.renderer);
  if (format && job.dataset?.length)
    throw new UsageError('A data set is a folder of files that name each other. Give -o a folder, such as set/.');
  const inputs = new InputFiles(async function* () {
    const files = await filesReadBy({ document: job, folder }, settings.renderer.limits);
    for (const file of [positionals[0], ...files]) yield { file, reader: 'the job' };
  });
  destination.protect = (file) => inputs.protect(file);
  // This finds the inputs while the device starts. The answer matters only when the file is about to be written.
  if (format) inputs.protect(destination.out).catch(() => {});
  record.start();
  const report = await renderer.render(job, {
    folder,
    signal: interruption(),
    output: (output) => destination.add(output),
    progress(progress) {
      record.progress = progress;
      showProgress(progress.fraction, progress.stage);
    },
  });
  await destination.finish();
  report.warnings.push(...(await staleFrameWarnings(destination.saved)));
  if (job.webhook) report.warnings.push({ code: 'webhook-ignored', message: 'Only the service calls webhooks.' });
  return report;
}

/** The job's schema takes a while to load and only it knows the other flags, so the device is started first. */
const ownOptions = (words: string[]): Arguments['options'] =>
  parseArguments(words, options, () => ({ isSwitch: true })).options;

function cacheFolderOf({ cacheFolder }: Settings): string | undefined {
  if (cacheFolder !== undefined) return cacheFolder === 'off' ? undefined : path.resolve(cacheFolder);
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const caches = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && path.join(HOME, '.cache'));
  return caches ? path.resolve(caches, 'firstlight') : undefined;
}

const printJson = (value: object): void => console.log(JSON.stringify(value, null, 2));

async function run(words: string[]): Promise<boolean> {
  const given = ownOptions(words);
  if (!given.output) {
    // The flags are checked first, so that a misspelt --output is reported as misspelt and not as missing.
    (await import('./job-flags.js')).parseJobArguments(words, options);
    throw new UsageError('Say where the picture goes: firstlight render chair.glb -o chair.png');
  }
  const settings = resolveSettings(given);
  const renderer = startLocalRenderer({
    ...settings,
    renderer: { ...settings.renderer, oneJob: true, cacheFolder: cacheFolderOf(settings) },
  });
  const destination = new Destination(given.output, await formatOfPath(given.output));

  const record = new LocalRecord(destination.saved);
  try {
    const report = await renderInput(renderer, words, settings, destination, record);
    clearProgress();
    for (const { message } of report.warnings) say(`warning: ${message}`);
    if (given.json === 'true') printJson(record.succeeded(report));
    return true;
  } catch (error) {
    clearProgress();
    if (given.json === 'true' && !(error instanceof UsageError)) printJson(record.stopped(error));
    throw error;
  }
}

export const render: Command = { usage: 'MODEL|JOB.json -o OUT [options]', options, takesJobFlags: true, run };
