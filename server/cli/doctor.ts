import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { LocalRenderer } from '../../jobs/local/local-renderer.js';
import { loadSharp } from '../../renderer/codecs/load-sharp.js';
import { numbered } from '../../renderer/gpu/adapters.js';
import { chooseBinding, isInstalled, type BindingName } from '../../renderer/gpu/binding.js';
import { parseJob } from '../../renderer/validate/parse-job.js';
import { startLocalRenderer } from '../local-renderer.js';
import { resolveSettings, type Settings } from '../settings.js';
import { parseOptions } from './arguments.js';
import type { Command, Option } from './command.js';
import { namedSettingOptions } from './setting-options.js';
import { oneLine } from './terminal.js';

const options: Option[] = [
  ...namedSettingOptions('redis', 'dawn', 'adapter', 'require-gpu'),
  { name: 'json', description: 'Print the findings as JSON.' },
];

interface Finding {
  name: string;
  ok: boolean;
  /** What was found, or what is wrong and its remedy. */
  detail: string;
}

function describeBinding(name: BindingName): string {
  if (isInstalled(name)) return `Dawn from ${name}`;
  throw new Error(`Dawn is not installed. Run "npm install ${name}".`);
}

async function describeCards(binding: BindingName): Promise<string> {
  const script = fileURLToPath(new URL('list-adapters-main.js', import.meta.url));
  const names: string[] = await promisify(execFile)(process.execPath, [script, binding], { timeout: 60_000 }).then(
    ({ stdout }) => JSON.parse(stdout),
    () => [],
  );
  return names.length > 0 ? `${numbered(names).join('; ')}. Choose with --adapter.` : 'Dawn lists none.';
}

/** The Vulkan loader finds drivers by their manifests. Whether Dawn accepts one is the adapter's check. */
function describeDrivers(): string {
  if (process.platform !== 'linux') return process.platform === 'darwin' ? 'Metal' : 'Direct3D';
  const variable = ['VK_DRIVER_FILES', 'VK_ICD_FILENAMES'].find((name) => process.env[name]);
  const folders = ['/usr/share', '/usr/local/share', '/etc'].map((prefix) => `${prefix}/vulkan/icd.d`);
  const manifests = variable
    ? process.env[variable]!.split(':').filter((file) => fs.existsSync(file))
    : folders.filter((folder) => fs.existsSync(folder)).flatMap((folder) => fs.readdirSync(folder));
  const names = [...new Set(manifests.map((file) => path.basename(file).replace(/(_icd)?\..*/, '')))];
  if (names.length > 0) return `Vulkan: ${names.join(', ')}${variable ? ` (from ${variable})` : ''}`;
  if (variable) throw new Error(`${variable} names no file that exists. Unset it, or correct it.`);
  throw new Error('No Vulkan driver is installed. Install your GPU\'s own, or "mesa-vulkan-drivers".');
}

async function describeAdapter(renderer: LocalRenderer): Promise<string> {
  const { name, software } = await renderer.adapter();
  return `${name}; ${software ? 'software, so it draws on the CPU' : 'a GPU'}`;
}

async function testRender(renderer: LocalRenderer): Promise<string> {
  const side = 32;
  const start = performance.now();
  const job = await parseJob({ objects: [{ shape: 'sphere' }], width: side, height: side, timeoutSeconds: 120 });
  const pictures: Uint8Array[] = [];
  await renderer.render(job, { output: ({ bytes }) => void pictures.push(bytes) });
  const pixels = await loadSharp()(pictures[0]).ensureAlpha().raw().toBuffer();
  const centre = 4 * ((side * (side + 1)) / 2);
  if (pixels[3] !== 0 || pixels[centre + 3] !== 255 || pixels[centre] === 0) {
    throw new Error('The adapter drew something other than a lit sphere. Update or change the graphics driver.');
  }
  return `a lit sphere in ${Math.round(performance.now() - start)} ms`;
}

async function examine(settings: Settings): Promise<Finding[]> {
  const renderer = startLocalRenderer(settings);
  const check = async (name: string, describe: () => Promise<string> | string): Promise<Finding> => {
    try {
      return { name, ok: true, detail: await describe() };
    } catch (error) {
      return { name, ok: false, detail: oneLine((error as Error).message) };
    }
  };
  const dawn = chooseBinding(settings.renderer.dawn);
  const [node, binding, driver, adapter, cards, redis] = await Promise.all([
    check('Node', () => `${process.version} on ${process.platform} ${process.arch}`),
    check('Binding', () => describeBinding(dawn)),
    check('Driver', describeDrivers),
    check('Adapter', () => describeAdapter(renderer)),
    check('Cards', () => describeCards(dawn)),
    check('Redis', async () => (await import('../../jobs/redis/check-redis.js')).checkRedis(settings.redis)),
  ]);
  // Some distributions keep their manifests elsewhere.
  if (adapter.ok && !driver.ok) Object.assign(driver, { ok: true, detail: 'Vulkan' });
  const render = adapter.ok
    ? await check('Render', () => testRender(renderer))
    : { name: 'Render', ok: false, detail: 'Not tried, since there is no adapter.' };
  await renderer.close();
  return [node, binding, driver, adapter, redis, cards, render];
}

async function run(words: string[]): Promise<boolean> {
  const given = parseOptions(words, options);
  const checks = await examine(resolveSettings(given));
  const ok = checks.every((finding) => finding.ok);
  const lines = checks.map(({ name, ok, detail }) => `${ok ? 'ok    ' : 'FAILED'}  ${name.padEnd(7)}  ${detail}`);
  console.log(given.json === 'true' ? JSON.stringify({ ok, checks }, null, 2) : lines.join('\n'));
  return ok;
}

export const doctor: Command = { usage: '[options]', options, run };
