// Peers that need an X display: Blender's EEVEE and f3d.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { promisify } from 'node:util';

/** One virtual display for the whole run, so that no peer is charged for starting it. */
export async function startDisplay() {
  const args = ['-displayfd', '1', '-nolisten', 'tcp', '-screen', '0', '1280x1280x24'];
  const server = spawn('Xvfb', args, { stdio: ['ignore', 'pipe', 'ignore'] });
  await once(server, 'spawn');
  const [number] = await once(server.stdout, 'data', { signal: AbortSignal.timeout(60_000) });
  const env = { ...process.env, DISPLAY: `:${String(number).trim()}` };
  return {
    run: (command, commandArgs) => promisify(execFile)(command, commandArgs, { env, maxBuffer: 1 << 26 }),
    close: () => server.kill(),
  };
}

/** EEVEE at one sample with no screen-space effects. It renders twice, and the second, warm time counts. */
export async function timeEevee(display, shared, jobFile, picture) {
  const script = path.join(shared, 'tools', 'blender-render.py');
  const options = ['--engine', 'eevee', '--samples', '1', '--light', 'direct', '--repeat', '2'];
  const args = ['-b', '--factory-startup', '-P', script, '--', jobFile, picture, ...options];
  const { stdout, stderr } = await display.run('blender', args);
  const seconds = [...stdout.matchAll(/^SECONDS (\S+)/gm)][1]?.[1];
  if (!seconds) throw new Error(`Blender rendered nothing: ${stderr.trim().split('\n').at(-1)}`);
  return 1000 * Number(seconds);
}

export const renderWithF3d = (display, model, picture) =>
  display.run('f3d', [model, `--output=${picture}`, '--resolution=1024,1024']);
