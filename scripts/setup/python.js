// The tests read data sets with OpenCV and pycocotools, which share no code with ours.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { findProgram, root, run } from './commands.js';

/** A distribution's packages are for its own Python, whichever comes first on the PATH. */
export const PYTHON =
  process.platform === 'linux' && fs.existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3';

const MODULES = path.join(root, 'node_modules', '.cache', 'python');
export const pythonEnvironment = { ...process.env, PYTHONPATH: MODULES };

/** @param {string[]} names */
export function hasPythonModules(...names) {
  const script = 'import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))';
  return spawnSync(PYTHON, ['-c', script, ...names], { env: pythonEnvironment, stdio: 'ignore' }).status === 0;
}

/** conda-forge's build for this Python, taken out of an environment of its own. */
function installFromConda(micromamba) {
  const version = spawnSync(PYTHON, ['-c', 'import sys; print("%d.%d" % sys.version_info[:2])'])
    .stdout.toString()
    .trim();
  const prefix = path.join(MODULES, '..', 'coco');
  const packages = [`python=${version}`, 'pycocotools'];
  run(micromamba, ['create', '--yes', '--quiet', '--prefix', prefix, '--channel', 'conda-forge', ...packages]);
  const installed = path.join(prefix, 'lib', `python${version}`, 'site-packages', 'pycocotools');
  fs.cpSync(installed, path.join(MODULES, 'pycocotools'), { recursive: true });
  fs.rmSync(prefix, { recursive: true });
}

/** Debian has no package of it, so it goes into the checkout. It uses the NumPy that came with OpenCV. */
export function installCocoTools() {
  if (hasPythonModules('pycocotools') || !hasPythonModules('cv2', 'pip')) return;
  console.log('Installing pycocotools.');
  const micromamba = findProgram('micromamba');
  const options = ['--quiet', '--retries=1', '--no-deps', '--only-binary=:all:', '--target', MODULES];
  try {
    if (micromamba) installFromConda(micromamba);
    else run(PYTHON, ['-m', 'pip', 'install', ...options, 'pycocotools==2.0.11']);
  } catch {
    console.warn('pycocotools could not be installed, so the tests that read COCO files with it will be skipped.');
  }
}
