import type { FastifyInstance } from 'fastify';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry, type Metric } from 'prom-client';
import type { Backend } from '../jobs/service/backend.js';
import { STAGE_BUCKETS } from '../jobs/records/fleet.js';
import { isFinal, JOB_STATES } from '../jobs/records/record-types.js';

/** Workers count into buckets in Redis, and prom-client's own histogram cannot be filled from counts. */
function stageHistogram({ fleet }: Backend): Metric {
  const name = 'firstlight_stage_seconds';
  async function get(): Promise<object> {
    const counts = await fleet.metrics();
    const stages = Object.keys(counts).flatMap((field) => /^sum:(.*)/.exec(field)?.[1] ?? []);
    const values = stages.sort().flatMap((stage) => {
      let total = 0;
      const buckets = STAGE_BUCKETS.map((bound) => ({
        metricName: `${name}_bucket`,
        labels: { stage, le: bound === Infinity ? '+Inf' : bound },
        value: (total += Number(counts[`bucket:${stage}:${bound}`] ?? 0)),
      }));
      const sum = { metricName: `${name}_sum`, labels: { stage }, value: Number(counts[`sum:${stage}`]) };
      return [...buckets, sum, { metricName: `${name}_count`, labels: { stage }, value: total }];
    });
    return { name, type: 'histogram', help: 'Time that succeeded jobs spent, by stage.', values };
  }
  return { name, get } as unknown as Metric;
}

/** Jobs and workers are those of the whole service, read from Redis at each scrape. Requests are this process's. */
export function createMetrics(app: FastifyInstance, backend: Backend): Registry {
  const { jobs, fleet } = backend;
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 1000 });
  registry.registerMetric(stageHistogram(backend));

  const gauge = (name: string, help: string, read: () => Promise<number>): void => {
    const metric: Gauge = new Gauge({ name, help, registers, collect: async () => metric.set(await read()) });
  };
  gauge('firstlight_queue_depth', 'Jobs that wait for a worker.', () => jobs.count('queued'));
  gauge('firstlight_jobs_running', 'Jobs that have begun and not ended.', () => jobs.count('running'));
  gauge('firstlight_workers_ready', 'Workers that are able to render.', () => fleet.readyWorkers());

  new Counter({
    name: 'firstlight_jobs_finished_total',
    help: 'Jobs that have ended, by state.',
    labelNames: ['state'],
    registers,
    async collect() {
      const counts = await fleet.metrics();
      this.reset();
      for (const state of JOB_STATES.filter(isFinal)) this.inc({ state }, Number(counts[`finished:${state}`] ?? 0));
    },
  });

  const requests = new Histogram({
    name: 'firstlight_http_request_seconds',
    help: 'Time to answer a request.',
    labelNames: ['method', 'route', 'status'],
    buckets: STAGE_BUCKETS.filter(Number.isFinite),
    registers,
  });
  app.addHook('onResponse', async ({ method, routeOptions }, { statusCode, elapsedTime }) => {
    requests.observe({ method, route: routeOptions.url ?? 'unknown', status: statusCode }, elapsedTime / 1000);
  });
  return registry;
}
