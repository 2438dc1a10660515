// npm run bench -- SHARED [ROW...] [--repeats N]
// Times the service through HTTP beside its peers. SHARED holds scenes/speed-*.json, their models, and tools/.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { peerRows } from './peer-rows.js';
import { scalingRows } from './scaling-rows.js';
import { serviceRows } from './service-rows.js';
import { createWorkbench } from './workbench.js';

const rows = { ...peerRows, ...serviceRows, ...scalingRows };
const { values, positionals } = parseArgs({
  options: { repeats: { type: 'string', default: '5' } },
  allowPositionals: true,
});
const [folder = '', ...chosen] = positionals;
// npm runs scripts in the checkout, wherever the path was typed.
const shared = path.resolve(process.env.INIT_CWD ?? '.', folder);
const repeats = Number(values.repeats);

if (!fs.existsSync(path.join(shared, 'scenes')) || !(repeats >= 1) || chosen.some((name) => !(name in rows))) {
  console.error(`Usage: npm run bench -- SHARED [ROW...] [--repeats N]\nRows: ${Object.keys(rows).join(', ')}`);
  process.exit(2);
}

const bench = createWorkbench(shared, repeats);
let isInterrupted = false;
async function interrupt() {
  isInterrupted = true;
  await bench.close();
  process.exit(1);
}
process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
console.log(`${os.availableParallelism()} × ${os.cpus()[0].model}; Node ${process.version}; medians of ${repeats}\n`);
console.log('| row | measured | result | target | |\n| --- | --- | --- | --- | --- |');

for (const name of chosen.length > 0 ? chosen : Object.keys(rows)) {
  if (isInterrupted) break;
  const lines = await rows[name](bench).catch((error) => ({ measured: error.message.split('\n')[0], met: false }));
  for (const { measured, result = '', target = '', met } of [lines].flat()) {
    const verdict = met === undefined ? '' : met ? 'ok' : 'SHORT';
    console.log(`| ${name} | ${measured} | ${result} | ${target} | ${verdict} |`);
    if (met === false) process.exitCode = 1;
  }
}
await bench.close();
