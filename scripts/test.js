// npm test [-- FILE|FOLDER...]
// Runs each tap test file as a plain Node process. tap's own runner puts its loaders into every process that a test
// starts, render processes included, which makes the suite more than twice as slow.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const TIMEOUT_SECONDS = 600;
// A software adapter uses every core by itself, so a few files at a time are enough.
const AT_ONCE = Math.max(2, Math.min(4, os.availableParallelism()));

const testsIn = (target) =>
  fs.statSync(target).isDirectory()
    ? fs
        .readdirSync(target, { recursive: true, encoding: 'utf8' })
        .flatMap((name) => (name.endsWith('.test.js') ? path.join(target, name) : []))
    : [target];

async function runFile(file) {
  const start = performance.now();
  const child = spawn(process.execPath, [file], {
    env: { ...process.env, TAP_TIMEOUT: String(TIMEOUT_SECONDS) },
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: 1000 * (TIMEOUT_SECONDS + 30),
    killSignal: 'SIGKILL',
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text));
  // A process that the test left behind may hold the pipes open for ever.
  child.once('exit', () => setTimeout(() => child.stdio.forEach((stream) => stream?.destroy()), 2000).unref());
  const [code, signal] = await once(child, 'close');

  const summary = output.match(/^# \{ total: .*/m)?.[0] ?? '';
  const [passed, failed, skipped] = ['pass', 'fail', 'skip'].map((key) =>
    Number(summary.match(`${key}: (\\d+)`)?.[1] ?? 0),
  );
  // A crash, or a file that asserts nothing, is a failure too.
  const ok = code === 0 && failed === 0 && passed + skipped > 0;
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(`${ok ? 'ok    ' : 'FAILED'} ${file} (${seconds} s${signal ? `, ${signal}` : ''})`);
  if (!ok) console.log(output.replace(/^ *(ok \d+.*|1\.\.\d+)?\n/gm, '').replace(/^/gm, '    '));
  return { passed, failed: ok ? 0 : Math.max(1, failed), skipped };
}

const files = (process.argv.length > 2 ? process.argv.slice(2) : ['test']).flatMap(testsIn).sort();
// The renderer's many short files go last, to fill the gaps that the long ones leave.
const isShort = (file) => Number(file.split(path.sep).includes('renderer'));
const waiting = files.sort((a, b) => isShort(a) - isShort(b)).values();
const results = [];
async function lane() {
  for (const file of waiting) results.push(await runFile(file));
}
await Promise.all(Array.from({ length: AT_ONCE }, lane));

const total = (key) => results.reduce((sum, result) => sum + result[key], 0);
console.log(
  `${total('passed')} passed, ${total('failed')} failed${total('skipped') > 0 ? `, ${total('skipped')} skipped` : ''}`,
);
process.exitCode = total('failed') > 0 || results.length === 0 ? 1 : 0;
