// Runs the built `firstlight` command as a user would.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

export const BIN = fileURLToPath(new URL('../../dist/server/cli/main.js', import.meta.url));

/** Starts the command. `ended` resolves to `{code, stdout, stderr}`, and `output` holds what it has printed so far. */
export function startCommand(args, { bin = BIN, cwd, env } = {}) {
  // The caller's own settings and cache, and the test runner's loaders stay out.
  const inherited = Object.entries(process.env).filter(([name]) => !/^(FIRSTLIGHT_|NODE_OPTIONS$)/.test(name));
  const own = { FIRSTLIGHT_CACHE_FOLDER: 'off', ...env };
  const options = { cwd, env: { ...Object.fromEntries(inherited), ...own }, stdio: ['ignore', 'pipe', 'pipe'] };
  const child = spawn(process.execPath, [bin, ...args], options);
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
  }
  return { child, output, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

export const runCommand = (args, options) => startCommand(args, options).ended;

/** Starts `firstlight serve` on a free port and waits until it is ready. `stop` resolves as `ended` does. */
export async function serveCommand(args, options) {
  const { child, output, ended } = startCommand(['serve', '--port', '0', ...args], options);
  const stop = () => {
    child.kill('SIGTERM');
    return ended;
  };
  const deadline = Date.now() + 180_000;
  while (child.exitCode === null && child.signalCode === null && Date.now() < deadline) {
    const url = `${output.stdout}${output.stderr}`.match(/http:\/\/127\.0\.0\.1:\d+/)?.[0];
    if (url && (await fetch(`${url}/readyz`)).ok) return { url, pid: child.pid, stop };
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  await stop();
  throw new Error(`The service did not become ready.\n${output.stdout}${output.stderr}`);
}
