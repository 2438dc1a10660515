// Renders a model with no HTTP at all. It shares only Redis and the storage folder with the workers.
//
//   firstlight worker --redis redis://localhost:6379 --data data
//   node examples/bullmq-producer.js chair.glb chair.png redis://localhost:6379 data
import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { Queue, QueueEvents } from 'bullmq';
import { Redis } from 'ioredis';

const [modelFile, pictureFile, redisAddress = 'redis://localhost:6379', data = 'data'] = process.argv.slice(2);
if (!pictureFile) {
  console.error('Usage: node bullmq-producer.js MODEL PICTURE.png [REDIS_URL_OR_SOCKET] [DATA_FOLDER]');
  process.exit(2);
}

// An asset is a file named by its SHA-256. Renaming it into place keeps a worker from seeing half of it.
const model = await fs.readFile(modelFile);
const hash = createHash('sha256').update(model).digest('hex');
const asset = path.join(data, 'assets', hash);
const partial = `${asset}.${randomUUID()}`;
await fs.mkdir(path.dirname(asset), { recursive: true });
await fs.writeFile(partial, model);
await fs.rename(partial, asset);

const connection = new Redis(redisAddress, { maxRetriesPerRequest: null });
const queue = new Queue('render', { connection });
const events = new QueueEvents('render', { connection });
try {
  await events.waitUntilReady();
  const job = await queue.add('render', { model: `asset:${hash}`, width: 512, height: 512 });
  const record = await job.waitUntilFinished(events);
  await fs.copyFile(path.join(data, record.outputs[0].key), pictureFile);
  for (const { message } of record.warnings) console.error(`Warning: ${message}`);
  console.log(`Job ${job.id} is in ${pictureFile}.`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  await Promise.all([queue.close(), events.close()]);
  connection.disconnect();
}
