// For tests that really kill things. Every process that they signal is one that the test started, or its child.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { Redis } from 'ioredis';
import { startCommand } from './command.js';
import { scratchFolder } from './scratch.js';
import { BALL, clientOf, eventually, newFolder, redisSocket, removeFolder } from './service.js';

export const TRAITS = fileURLToPath(new URL('./traits', import.meta.url));

/** A job with the `mishap` trait. `reached()` resolves to the id of the render process that got to it. */
export function mishap(t, what, props = {}) {
  const folder = scratchFolder(t);
  const file = path.join(folder, 'pids');
  const pids = () =>
    [...new Set(fs.existsSync(file) ? fs.readFileSync(file, 'utf8').match(/\d+(?=\n)/g) : [])].map(Number);
  const camera = { position: [0, 0, 3], target: [0, 0, 0] };
  return {
    job: { ...BALL, camera, time: 0, traits: [{ type: 'mishap', what, folder, ...props }] },
    pids,
    reached: () => eventually(() => pids()[0], `the job reaches its ${what}`),
    release: () => fs.writeFileSync(path.join(folder, 'go'), ''),
  };
}

export function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // An orphan stays a zombie where nothing reaps it.
    return process.platform !== 'linux' || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export const redisPid = (data) => Number(fs.readFileSync(path.join(data, 'redis', 'redis.pid'), 'utf8'));

/** A data folder and a way to run `serve` and `worker` on it as processes. Whatever is left ends with the test. */
export function site(t) {
  const data = newFolder();
  const commands = [];
  t.teardown(async () => {
    for (const { child } of commands) child.kill('SIGKILL');
    await Promise.all(commands.map(({ ended }) => ended));
    const redis = new Redis(redisSocket(data), { retryStrategy: () => null }).on('error', () => {});
    await redis.shutdown('NOSAVE').catch(() => {});
    removeFolder(data);
  });

  async function start(name, ...flags) {
    const port = name === 'serve' ? ['--port', '0'] : [];
    const command = startCommand([name, '--data', data, '--traits-folder', TRAITS, ...port, ...flags]);
    commands.push(command);
    const awaited = flags.join(' ').includes('--workers 0') ? 'listening' : 'worker ready';
    await eventually(() => command.output.stdout.includes(awaited) || command.child.exitCode !== null);
    if (command.child.exitCode !== null) throw new Error(command.output.stderr);
    const url = /http:\/\/127\.0\.0\.1:\d+/.exec(command.output.stdout)?.[0];
    const kill = (signal) => (command.child.kill(signal), command.ended);
    return { ...(url && clientOf(url)), kill, printed: command.output, exited: command.ended };
  }
  return { data, start };
}
