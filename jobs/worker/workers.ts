import { setMaxListeners } from 'node:events';
import { Worker } from 'bullmq';
import { DeviceError } from '../../renderer/problems.js';
import type { AdapterInfo } from '../../renderer/render-types.js';
import { patiently, untilAborted } from '../async/abort.js';
import { RenderCrashed, type RenderTask } from '../render/messages.js';
import { compileRarerShaders, lacksRarerShaders } from '../render/rarer-shaders.js';
import { commonTask } from '../render/sample-model.js';
import type { Backend } from '../service/backend.js';
import { BATCH_QUEUE, type Ticket } from '../queue/render-queue.js';
import { batchRecordOf } from '../records/batch-store.js';
import type { Supervisor } from '../render/supervisor.js';
import { ServiceError } from '../service/service-error.js';
import { StartError } from '../service/start-error.js';
import { JobInputs } from './job-inputs.js';
import { LookAhead } from './look-ahead.js';
import { RenderWorker } from './render-worker.js';

const TEST_TRIES = 3;
const TEST_RENDER_MS = 120_000;
const FIRST_BEAT_MS = 10_000;
/** This is long enough to stop a job by force and put it back. */
const REQUEUE_MS = 4000;

/** Proves that the whole path works, and leaves the default world and the common pipelines warm. */
async function testRender(supervisor: Supervisor, { log }: Backend, signal: AbortSignal): Promise<AdapterInfo> {
  const task = await commonTask();
  for (let tries = 1; ; tries++) {
    const { process } = supervisor;
    let adapter: AdapterInfo | undefined;
    try {
      adapter = await untilAborted(process.ready, signal);
      await untilAborted(process.run(task, { output() {}, signal: AbortSignal.timeout(TEST_RENDER_MS) }), signal);
      log.info({ adapter, renderPid: process.pid }, 'worker ready');
      return adapter;
    } catch (error) {
      signal.throwIfAborted();
      const mayPass = error instanceof RenderCrashed || (error instanceof DeviceError && error.code === 'device-lost');
      if (mayPass && tries < TEST_TRIES) log.warn({ err: error }, 'the test render failed and is tried again');
      else if (!adapter) throw error;
      else
        throw new StartError(
          `The test render on ${adapter.name} failed: ${(error as Error).message} Run "firstlight doctor".`,
        );
    }
  }
}

/** It never fails: a shader that is not compiled here is compiled by the first job that needs it. */
async function compileAhead(
  { options }: Supervisor,
  adapter: AdapterInfo,
  { log }: Backend,
  signal: AbortSignal,
): Promise<void> {
  try {
    if (!(await lacksRarerShaders(adapter))) return;
    await compileRarerShaders(options, signal);
    log.info('the rarer shaders are compiled');
  } catch (error) {
    if (!signal.aborted) log.warn({ err: error }, 'the rarer shaders could not be compiled ahead of time');
  }
}

/** The parent of a flow runs when its jobs have left the queue. The last of a batch's flows finds the batch ended. */
function batchWorker({ redis, batches, webhooks, log }: Backend): Worker<Ticket> {
  async function conclude({ data }: { data: Ticket }): Promise<void> {
    const batch = await batches.read(data.id);
    if (batch?.webhook) await webhooks.queueDue();
    if (batch?.finishedAt) log.info({ batchId: batch.id, counts: batchRecordOf(batch).counts }, 'batch ended');
  }
  return new Worker<Ticket>(BATCH_QUEUE, conclude, { connection: redis, drainDelay: 30, runRetryDelay: 1000 }).on(
    'error',
    () => {},
  );
}

/** Starts a worker on each supervisor once it has rendered. `close` lets running jobs finish, or else puts them back. */
export async function startWorkers(
  backend: Backend,
  supervisors: Supervisor[],
  signal: AbortSignal,
): Promise<{ close(): Promise<void> }> {
  const [adapter] = await Promise.all(supervisors.map((supervisor) => testRender(supervisor, backend, signal)));
  const closing = new AbortController();
  void compileAhead(supervisors[0], adapter, backend, closing.signal);
  const stopper = new AbortController();
  setMaxListeners(0, stopper.signal);
  const inputs = new JobInputs(backend);
  // Several workers keep the cores busy by themselves, and any of them may get the next job.
  const expect = supervisors.length === 1 ? (task: RenderTask) => supervisors[0].process.expect(task) : undefined;
  const parts = {
    backend,
    inputs,
    lookAhead: new LookAhead(backend, inputs, stopper.signal, expect),
    shutdown: stopper.signal,
  };
  const workers = supervisors.map((supervisor) => new RenderWorker(parts, supervisor));
  const batches = batchWorker(backend);
  // Redis may be full, and then it is these workers that will make room.
  await patiently(Promise.all(workers.map((worker) => worker.beat())), FIRST_BEAT_MS);

  return {
    async close() {
      closing.abort();
      const closed = Promise.all([...workers.map((worker) => worker.close()), batches.close()]);
      await patiently(closed, backend.options.shutdownSeconds * 1000);
      stopper.abort(new ServiceError('shutting-down', 'The worker is shutting down.'));
      await patiently(closed, REQUEUE_MS);
    },
  };
}
