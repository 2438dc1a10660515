// The imports here are light, so that the devices start while the queue and the HTTP server are still loading.
import type { AddressInfo } from 'node:net';
import { patiently } from '../jobs/async/abort.js';
import type { Backend } from '../jobs/service/backend.js';
import { Supervisor } from '../jobs/render/supervisor.js';
import { StartError } from '../jobs/service/start-error.js';
import { isLoopback } from './http/loopback.js';
import { SettingsError, type Settings } from './settings.js';

export interface Closable {
  /** Lets running jobs finish or puts them back, and stops everything that was started. */
  close(): Promise<void>;
}

export interface Running extends Closable {
  /** Resolves, with the remedy, if the service cannot go on. It must then be closed. */
  broken: Promise<StartError>;
}

const NEVER = new AbortController().signal;

/**
 * Runs `start`, which registers how to stop each thing that it starts. Those steps run in reverse on closing, or if it
 * fails.
 */
async function withTeardown<T>(start: (onClose: (step: () => unknown) => void) => Promise<T>): Promise<T & Closable> {
  const steps: (() => unknown)[] = [];
  let closing: Promise<void> | undefined;
  const closeAll = async (): Promise<void> => {
    for (const step of steps.toReversed()) await step();
  };
  const close = (): Promise<void> => (closing ??= closeAll());
  try {
    return { ...(await start((step) => steps.push(step))), close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** A faulty module should stop the start, and not the first job that uses a trait. */
async function checkTraits(folder: string | undefined): Promise<void> {
  if (folder === undefined) return;
  const { loadTraits } = await import('../renderer/evaluate/traits/library.js');
  await loadTraits(folder).catch((error: Error) => {
    throw new StartError(error.message);
  });
}

async function startBackend(
  settings: Settings,
  role: 'api' | 'worker',
  onClose: (step: () => unknown) => void,
  signal: AbortSignal,
): Promise<{ backend: Backend; startWorkers(): Promise<Closable> }> {
  const supervisors = Array.from(
    { length: settings.workers },
    (_, worker) =>
      new Supervisor({ ...settings.renderer, adapter: settings.adapters?.[worker % settings.adapters.length] }),
  );
  onClose(() => Promise.all(supervisors.map((supervisor) => supervisor.close())));
  const [{ createLogger }, { openBackend }, { keepHouse }] = await Promise.all([
    import('./logger.js'),
    import('../jobs/service/backend.js'),
    import('../jobs/housekeeping/housekeeping.js'),
  ]);
  await checkTraits(settings.renderer.traitsFolder);
  const backend = await openBackend(settings, createLogger(settings.logLevel), role, signal);
  onClose(backend.close);
  const stopper = new AbortController();
  const housekeeping = keepHouse(backend, stopper.signal);
  onClose(() => {
    stopper.abort();
    return patiently(housekeeping);
  });
  return {
    backend,
    startWorkers: async () => (await import('../jobs/worker/workers.js')).startWorkers(backend, supervisors, signal),
  };
}

function explainListenError(error: NodeJS.ErrnoException, { host, port }: Settings): StartError {
  const remedy = error.code === 'EADDRINUSE' ? 'it is in use. Choose another with --port' : error.message;
  return new StartError(`Cannot listen on port ${port} of ${host}: ${remedy}.`);
}

/**
 * Starts the API and its workers, and resolves once they have rendered. The signal gives up a start that is under way.
 * Throws `SettingsError`, `StartError`, `DeviceError` or the signal's reason.
 */
export async function startServer(settings: Settings, signal = NEVER): Promise<Running & { url: string }> {
  const { host, port, token, allowAnonymous, workers } = settings;
  if (!isLoopback(host) && token === undefined && !allowAnonymous) {
    throw new SettingsError(
      `Listening on ${host} needs --token, or --allow-anonymous to let in anyone who can reach it.`,
    );
  }
  if (settings.corsOrigins.includes('*') && token === undefined && !allowAnonymous) {
    throw new SettingsError('--cors-origins * needs --token, or --allow-anonymous to let in every site.');
  }
  return withTeardown(async (onClose) => {
    const { backend, startWorkers } = await startBackend(settings, 'api', onClose, signal);
    const [{ buildApp }, { drain }] = await Promise.all([import('./app.js'), import('./drain.js')]);
    const stopWaiting = new AbortController();
    const app = await buildApp({ backend, settings, closing: stopWaiting.signal });
    const started: { workers?: Closable } = {};
    onClose(() => drain(app, started.workers, stopWaiting, settings.shutdownSeconds));

    await app.listen({ host, port }).catch((error) => {
      throw explainListenError(error, settings);
    });
    const address = app.server.address() as AddressInfo;
    const url = `http://${address.family === 'IPv6' ? `[${address.address}]` : address.address}:${address.port}`;
    if (workers > 0) started.workers = await startWorkers();
    return { url, broken: backend.redisLost };
  });
}

/** Workers with no API. Throws as `startServer` does. */
export async function startWorker(settings: Settings, signal = NEVER): Promise<Running> {
  if (settings.workers === 0) throw new SettingsError('A worker needs --workers of at least 1.');
  return withTeardown(async (onClose) => {
    const { backend, startWorkers } = await startBackend(settings, 'worker', onClose, signal);
    onClose((await startWorkers()).close);
    return { broken: backend.redisLost };
  });
}
