// The names that programs rely on, read from a built checkout in the ways that such a program would.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { runCommand } from '../support/command.js';

const COMMANDS = ['render', 'batch', 'serve', 'worker', 'doctor'];

export const binOf = (root) => path.join(root, 'dist', 'server', 'cli', 'main.js');

async function flagsOf(root, command) {
  const { stdout } = await runCommand([command, '--help'], { bin: binOf(root) });
  const lines = [...stdout.matchAll(/^ {2}(?:(-\w), )?(--[\w.-]+)/gm)];
  return lines.flatMap(([, ...flags]) => flags.filter(Boolean).map((flag) => `flag ${command} ${flag}`));
}

async function exportsOf(root) {
  const manifest = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));
  const values = Object.keys(await import(pathToFileURL(path.join(root, manifest.exports['.'].default))));
  const source = fs.readFileSync(path.join(root, 'server', 'library.ts'), 'utf8');
  const types = [...source.matchAll(/^export (?:interface (\w+)|(?:type )?\{([^}]*)\})/gm)].flatMap(([, one, list]) =>
    (one ?? list).match(/\b[A-Z]\w+/g),
  );
  const entries = [...Object.keys(manifest.exports), ...Object.keys(manifest.bin)];
  return [...[...values, ...types].map((name) => `export ${name}`), ...entries.map((name) => `entry ${name}`)];
}

async function routesOf(api) {
  const { paths } = (await api.get('/openapi.json')).json;
  const routes = Object.entries(paths).flatMap(([route, methods]) =>
    Object.entries(methods).flatMap(([method, { operationId }]) => [
      `route ${method} ${route}`,
      `operation ${operationId}`,
    ]),
  );
  for (const page of ['/', '/docs', '/openapi.json']) {
    if ((await api.get(page)).status === 200) routes.push(`route get ${page}`);
  }
  const metrics = [...String((await api.get('/metrics')).bytes).matchAll(/^# TYPE (firstlight_\w+)/gm)];
  return [...routes, ...metrics.map(([, name]) => `metric ${name}`)];
}

/** Flags, exports, routes and metrics, one to a string. `api` is a client of a service run from `root`. */
export async function publicNames(root, api) {
  const lists = [exportsOf(root), routesOf(api), ...COMMANDS.map((command) => flagsOf(root, command))];
  return [...new Set((await Promise.all(lists)).flat())].sort();
}
