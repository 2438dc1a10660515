// Cycles with Open Image Denoise, through the data folder's tools/cycles.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { findProgram, root, run } from '../../../scripts/setup/commands.js';

/** $OIDN, or a copy from conda-forge that is installed on first use. Debian 12 has no package of it. */
function denoiserFolder() {
  if (process.env.OIDN) return process.env.OIDN;
  const folder = path.join(root, 'node_modules', '.cache', 'openimagedenoise');
  if (fs.existsSync(path.join(folder, 'lib', 'libOpenImageDenoise.so'))) return folder;
  const conda = findProgram('micromamba', 'mamba', 'conda');
  if (!conda) throw new Error('Install micromamba, or set OIDN to the folder of an Open Image Denoise release.');
  run(conda, ['create', '--yes', '--quiet', '--prefix', folder, '--channel', 'conda-forge', 'openimagedenoise']);
  return folder;
}

/** Milliseconds of path tracing and denoising, without Blender's start. The job's paths must be absolute. */
export async function timeCycles(bench, job, samples) {
  const [file, picture] = ['cycles.json', 'cycles.exr'].map((name) => path.join(bench.scratch, name));
  fs.writeFileSync(file, JSON.stringify(job));
  const tool = path.join(bench.shared, 'tools', 'cycles');
  const env = { ...process.env, OIDN: denoiserFolder() };
  const { stdout } = await promisify(execFile)(tool, [file, picture, String(samples)], { env });
  const [, tracing, denoising] = /^SECONDS (\S+) (\S+)/m.exec(stdout);
  return 1000 * (Number(tracing) + Number(denoising));
}
