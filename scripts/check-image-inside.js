// Runs inside the image, as its own user. Arguments: the health check's script, then the image's start command.
import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';

const sharp = createRequire('/app/')('sharp');
const [healthCheck, command, ...args] = process.argv.slice(2);
const job = JSON.stringify({ objects: [{ shape: 'sphere' }], width: 64, height: 64 });

async function assertSphere(png) {
  const pixels = await sharp(png).raw().toBuffer();
  const centre = 4 * (32 * 64 + 32);
  assert.deepEqual([pixels[3], pixels[centre + 3]], [0, 255], 'the corner is clear and the centre is solid');
  assert.ok(pixels[centre] > 32, 'the sphere is lit');
}

assert.notEqual(process.getuid?.(), 0, 'the image does not run as root');
execFileSync('firstlight', ['doctor'], { stdio: 'inherit' });
fs.writeFileSync('/tmp/job.json', job);
execFileSync('firstlight', ['render', '/tmp/job.json', '-o', '/tmp/sphere.png'], { stdio: 'inherit' });
await assertSphere(fs.readFileSync('/tmp/sphere.png'));

const isHealthy = () => spawnSync('node', ['-e', healthCheck]).status === 0;
assert.ok(!isHealthy(), 'the health check fails while nothing serves');
const token = randomUUID();
const service = spawn(command, args, { env: { ...process.env, FIRSTLIGHT_TOKEN: token }, stdio: 'inherit' });
const exited = once(service, 'exit');
try {
  for (let tries = 0; !isHealthy(); tries++) {
    assert.ok(tries < 120 && service.exitCode === null, 'the service becomes healthy');
    await sleep(1000);
  }
  const render = (headers) =>
    fetch(`http://127.0.0.1:${process.env.FIRSTLIGHT_PORT}/v1/render`, { method: 'POST', body: job, headers });
  assert.equal((await render({})).status, 401);
  await assertSphere(await (await render({ authorization: `Bearer ${token}` })).arrayBuffer());
} finally {
  service.kill('SIGTERM');
}
assert.equal((await exited)[0], 0, 'the service stops cleanly');
console.log('The image renders by command and over HTTP.');
