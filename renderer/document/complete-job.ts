import { hexOfColor } from './colors.js';
import { conform, type ConformCache } from './conform.js';
import { checkLimit, type Limits } from './limits.js';
import { isRecord, type SchemaNode } from './schema-node.js';
import { jobSchema, type Job, type ViewSpread } from './schema/job.js';
import { spreadViews } from './spread-views.js';

const colorInputsOf = ({ properties = {} }: SchemaNode): string[] =>
  Object.keys(properties).filter((key) => properties[key]['x-kind'] === 'color-input');

const { materials, volumes } = (jobSchema as SchemaNode).properties!;
const MATERIAL_COLORS = colorInputsOf(materials.additionalProperties as SchemaNode);
const VOLUME_COLORS = colorInputsOf(volumes.items as SchemaNode);

/** An input may be an expression, so "gold" is a colour there only if the material or volume has no node of that name. */
function respellColors(entry: { nodes?: Record<string, unknown> }, inputs: string[]): void {
  const { nodes = {} } = entry;
  function respellAt(fields: Record<string, unknown>, key: string): void {
    const text = fields[key];
    if (typeof text === 'string' && !Object.hasOwn(nodes, text)) fields[key] = hexOfColor(text) ?? text;
  }
  for (const key of inputs) respellAt(entry, key);
  for (const key of Object.keys(nodes)) respellAt(nodes, key);
}

function listViews(job: Job, limits: Limits): void {
  const views = job.views as Job['views'] | ViewSpread;
  if (!views || Array.isArray(views)) return;
  checkLimit(limits, 'frames', views.count, 'Number of views', '/views/count');
  job.views = spreadViews(views, job.camera);
}

/**
 * Checks a document against the schema, fills in its defaults and gives each value its one spelling. A complete job
 * completes to itself, and one that an earlier release stored gains the defaults of newer fields. Throws `JobError`.
 */
export function completeJob(document: unknown, limits: Limits, cache?: ConformCache): Job {
  const job = conform(jobSchema, document, limits, [], cache) as Job;
  for (const side of ['width', 'height'] as const) {
    if (job.size !== undefined && isRecord(document) && document[side] === undefined) job[side] = job.size;
  }
  listViews(job, limits);
  for (const list of ['views', 'layers'] as const) if (job[list]?.length === 0) delete job[list];
  if (job.background === 'transparent') delete job.background;
  for (const material of Object.values(job.materials)) respellColors(material, MATERIAL_COLORS);
  for (const volume of job.volumes) respellColors(volume, VOLUME_COLORS);
  return job;
}
