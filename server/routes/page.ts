import fs from 'node:fs/promises';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { ignoreMissing } from '../../jobs/storage/disk-errors.js';

export const PAGE_POLICY =
  "default-src 'self'; img-src 'self' blob: data:; media-src blob:; connect-src 'self' blob: data:; style-src 'self' 'unsafe-inline'; " +
  "frame-ancestors 'none'";

const TYPES: Partial<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.webp': 'image/webp',
};

async function sendFile(reply: FastifyReply, file: string): Promise<FastifyReply> {
  reply.type(TYPES[path.extname(file)] ?? 'application/octet-stream');
  return reply
    .headers({ 'content-security-policy': PAGE_POLICY, 'cache-control': 'no-cache' })
    .send(await fs.readFile(file));
}

/** Each file gets a route of its own, so no part of a URL ever becomes a path. */
async function serveFolder(app: FastifyInstance, prefix: string, folder: string, names = /^\w[\w.-]*$/): Promise<void> {
  for (const entry of (await fs.readdir(folder, { withFileTypes: true }).catch(ignoreMissing)) ?? []) {
    if (!names.test(entry.name)) continue;
    const file = path.join(folder, entry.name);
    const url = entry.name === 'index.html' ? prefix : prefix + entry.name;
    if (entry.isDirectory()) await serveFolder(app, `${url}/`, file);
    else app.get(url, { schema: { hide: true } }, (_request, reply) => sendFile(reply, file));
  }
}

export async function pageRoutes(app: FastifyInstance): Promise<void> {
  // main.js is a bundle of the other scripts.
  await serveFolder(app, '/', fileURLToPath(new URL('../page', import.meta.url)), /^main\.js$|^\w+\.(html|css|svg)$/);
  await serveFolder(app, '/examples/', fileURLToPath(new URL('../../../examples', import.meta.url)));
}
