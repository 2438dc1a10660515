import v8 from 'node:v8';
import vm from 'node:vm';
import t from 'tap';
import { collectorBackstop } from '#jobs/render/collector.js';

v8.setFlagsFromString('--expose-gc');
const gc = vm.runInNewContext('gc');

/** How often a collection is forced in so many jobs. */
async function forcedIn(jobs, job) {
  let forced = 0;
  const afterJob = collectorBackstop(() => forced++);
  gc();
  for (let i = 1; i <= jobs; i++) {
    await new Promise(setImmediate);
    job(i);
    afterJob();
  }
  return forced;
}

t.equal(await forcedIn(100, () => {}), 3, 'a run of jobs that never sets the collector going has it forced');
t.equal(await forcedIn(100, (i) => i % 20 === 0 && gc()), 0, 'one that does is left alone');
