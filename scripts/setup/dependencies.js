import fs from 'node:fs';
import path from 'node:path';
import { root, run } from './commands.js';

function packagesIn(lockfile) {
  const file = path.join(root, lockfile);
  return fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')).packages : {};
}

/** Installs what the lockfile lists, unless npm's own record of node_modules already matches it. */
export function installDependencies() {
  const installed = packagesIn('node_modules/.package-lock.json');
  const isInPlace = ([name, wanted]) =>
    name === '' ||
    ((wanted.optional || wanted.devOptional) && !installed[name]) ||
    (installed[name]?.version === wanted.version && fs.existsSync(path.join(root, name)));
  if (Object.entries(packagesIn('package-lock.json')).every(isInPlace)) return;
  console.log('Installing npm dependencies.');
  // Every native part comes prebuilt inside its package, so no install script is needed.
  const args = ['install', '--include=dev', '--no-save', '--ignore-scripts', '--no-audit', '--no-fund'];
  run('npm', args, { shell: process.platform === 'win32' });
}
