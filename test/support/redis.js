// Redis as an operator runs it: servers of the test's own, on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { Redis } from 'ioredis';
import { eventually, newFolder, removeFolder } from './service.js';

/** Starts a server on a Unix socket. `admin` is a connection to it. It is stopped after all that the test starts later. */
export async function redisServer(t, ...flags) {
  const folder = newFolder();
  const socket = path.join(folder, 'redis.sock');
  const options = { cwd: folder, stdio: 'ignore' };
  const child = spawn('redis-server', ['--port', '0', '--unixsocket', socket, '--save', '', ...flags], options);
  const exited = once(child, 'exit');
  const admin = new Redis(socket, { lazyConnect: true, maxRetriesPerRequest: null }).on('error', () => {});
  t.teardown(async () => {
    admin.disconnect();
    child.kill('SIGKILL');
    await exited;
    removeFolder(folder);
  });
  await eventually(() => fs.existsSync(socket) || child.exitCode !== null);
  if (child.exitCode !== null) throw new Error(`redis-server refused ${flags.join(' ')}`);
  await admin.ping();
  return { url: `unix://${socket}`, socket, admin, child };
}

/** A TCP port that leads to `socket`. As with a name in DNS, setting `target` moves only new connections. */
export async function portTo(t, socket) {
  const door = { target: socket };
  const server = net.createServer({ noDelay: true }, (outer) => {
    const inner = net.connect(door.target);
    for (const [from, to] of [
      [outer, inner],
      [inner, outer],
    ]) {
      from.on('error', () => {}).on('close', () => to.destroy());
      from.pipe(to);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => void server.close());
  return Object.assign(door, { port: server.address().port });
}
