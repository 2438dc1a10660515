// npm run bench -- FOLDER [ROW...] [--repeats N] [--every N] [--details FOLDER]
// Times the service through HTTP beside its peers. docs/performance.md describes the rows and what FOLDER holds.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { compileRarerShaders } from '#jobs/render/rarer-shaders.js';
import { catalogueRows } from './catalogue-rows.js';
import { interiorRows } from './interior-rows.js';
import { memoryRows } from './memory-row.js';
import { peerRows } from './peer-rows.js';
import { scalingRows } from './scaling-rows.js';
import { serviceRows } from './service-rows.js';
import { shaderRows } from './shader-rows.js';
import { createWorkbench } from './workbench.js';

const rows = {
  ...catalogueRows,
  ...peerRows,
  ...serviceRows,
  ...shaderRows,
  ...interiorRows,
  ...memoryRows,
  ...scalingRows,
};
const { values, positionals } = parseArgs({
  options: {
    repeats: { type: 'string', default: '5' },
    every: { type: 'string', default: '1' },
    details: { type: 'string' },
  },
  allowPositionals: true,
});
const [folder = '', ...chosen] = positionals;
// npm runs scripts in the checkout, wherever the path was typed.
const shared = path.resolve(process.env.INIT_CWD ?? '.', folder);
const [repeats, every] = [Number(values.repeats), Number(values.every)];
const details = values.details && path.resolve(process.env.INIT_CWD ?? '.', values.details);

if (!folder || !fs.existsSync(shared) || !(repeats >= 1 && every >= 1) || chosen.some((name) => !(name in rows))) {
  console.error('Usage: npm run bench -- FOLDER [ROW...] [--repeats N] [--every N] [--details FOLDER]');
  console.error(`Rows: ${Object.keys(rows).join(', ')}`);
  process.exit(2);
}

if (details) fs.mkdirSync(details, { recursive: true });
const bench = createWorkbench(shared, { repeats, every, details });
// A service that finds some shaders missing compiles them in the background, which would fall into the warm rows' times.
await compileRarerShaders({});
let isInterrupted = false;
async function interrupt() {
  isInterrupted = true;
  await bench.close();
  process.exit(1);
}
process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
console.log(`${os.availableParallelism()} × ${os.cpus()[0].model}; Node ${process.version}; medians of ${repeats}\n`);
console.log('| row | measured | result | target | |\n| --- | --- | --- | --- | --- |');

// A plain folder of models serves the catalogue alone.
const possible = Object.keys(fs.existsSync(path.join(shared, 'scenes')) ? rows : catalogueRows);
for (const name of chosen.length > 0 ? chosen : possible) {
  if (isInterrupted) break;
  const lines = await rows[name](bench).catch((error) => ({ measured: error.message.split('\n')[0], met: false }));
  for (const { measured, result = '', target = '', met } of [lines].flat()) {
    const verdict = met === undefined ? '' : met ? 'ok' : 'SHORT';
    console.log(`| ${name} | ${measured} | ${result} | ${target} | ${verdict} |`);
    if (met === false) process.exitCode = 1;
  }
}
await bench.close();
