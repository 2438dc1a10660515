// OpenImageIO's command-line tool, as a reader and writer that shares no code with ours.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Options for a test that needs the tool. */
export const needsOiio = { skip: spawnSync('oiiotool', ['--version']).error ? 'oiiotool is not installed' : false };

/** Runs the tool beside `files`. Returns the files that `outputs` names, and what it printed as `stdout`. */
export function oiiotool(files, args, outputs = []) {
  const cwd = mkdtempSync(join(tmpdir(), 'oiio-'));
  try {
    for (const [name, bytes] of Object.entries(files)) writeFileSync(join(cwd, name), bytes);
    const stdout = execFileSync('oiiotool', args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 });
    return { stdout, ...Object.fromEntries(outputs.map((name) => [name, readFileSync(join(cwd, name))])) };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** The tool's description of an EXR, and each channel's values to nine decimal places. */
export function readWithOiio(bytes) {
  const { stdout } = oiiotool({ 'image.exr': bytes }, ['--info', '-v', '--dumpdata', 'image.exr']);
  const names = /channel list: (.*)/
    .exec(stdout)[1]
    .split(', ')
    .map((entry) => entry.replace(/ \(\w+\)$/, ''));
  const pixels = [...stdout.matchAll(/Pixel \(.*?\): (.*)/g)].map(([, values]) => values.trim().split(' ').map(Number));
  const channels = Object.fromEntries(names.map((name, i) => [name, pixels.map((pixel) => pixel[i])]));
  return { header: stdout.slice(0, stdout.indexOf('Pixel (')), channels };
}
