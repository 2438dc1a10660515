import { buffer } from 'node:stream/consumers';
import { ENTRY_KIND } from '../../renderer/datasets/dataset-types.js';
import { animationName, isAnimation, joinFrames } from '../../renderer/frame/animations.js';
import { newCounters } from '../../renderer/gpu/counters.js';
import type { RenderReport } from '../../renderer/render-types.js';
import type { StoredOutput } from '../records/record-types.js';
import { outputKey } from '../storage/storage.js';
import { storeFile, type Attempt, type Result } from './attempt.js';
import { joinDataset } from './join-dataset.js';

/** These count work, and so add up over chunks. The other statistics describe the scene, and are the last chunk's. */
const COUNTERS = new Set(Object.keys(newCounters()));
/** As many frames as the renderer itself lists in its statistics. */
const FRAMES_LISTED = 64;

export function mergeReports(reports: RenderReport[]): RenderReport {
  const [timings, stats]: [RenderReport['timings'], RenderReport['stats']] = [{}, {}];
  for (const report of reports) {
    for (const [stage, milliseconds] of Object.entries(report.timings))
      timings[stage] = (timings[stage] ?? 0) + milliseconds;
    for (const [name, value] of Object.entries(report.stats)) {
      const before = stats[name];
      if (typeof value === 'number' && typeof before === 'number' && COUNTERS.has(name)) stats[name] = before + value;
      else
        stats[name] = name === 'frames' && Array.isArray(before) ? before.concat(value).slice(0, FRAMES_LISTED) : value;
    }
  }
  const warnings = new Map(
    reports.flatMap((report) => report.warnings).map((warning) => [warning.code + warning.message, warning]),
  );
  return { timings, stats, warnings: [...warnings.values()] };
}

async function storeAnimation(attempt: Attempt, stills: StoredOutput[]): Promise<StoredOutput> {
  const { backend, stored, job, signal } = attempt;
  async function* readStills(): AsyncGenerator<Uint8Array> {
    for (const still of stills) {
      signal.throwIfAborted();
      const content = await backend.storage.read(outputKey(stored.folder, still.name));
      if (!content) throw new Error(`Frame ${still.frame} has gone from storage.`);
      yield await buffer(content);
    }
  }
  const { info, content } = await joinFrames(job, stills[0], readStills);
  await storeFile(attempt, info.name, content);
  return { ...info, bytes: (await backend.storage.size(outputKey(stored.folder, info.name)))! };
}

/** Makes one result of a sequence whose frames are all finished. `spent` lists files that it no longer needs. */
export async function joinSequence(attempt: Attempt): Promise<Result & { spent: StoredOutput[] }> {
  const { backend, stored, job } = attempt;
  const [frames, reports] = await Promise.all([backend.jobs.frames(stored.id), backend.jobs.parts(stored.id)]);
  const all = [...new Map([...frames.values()].flat().map((output) => [output.name, output])).values()];
  const isAnimated = isAnimation(job);
  const isStill = (output: StoredOutput): boolean =>
    isAnimated && output.kind === 'color' && output.frame !== undefined;

  const films = new Map<string, StoredOutput[]>();
  for (const still of all.filter(isStill)) {
    const name = animationName(job, still.name);
    if (!films.get(name)?.push(still)) films.set(name, [still]);
  }
  const animations = [];
  for (const stills of films.values()) animations.push(await storeAnimation(attempt, stills));
  const isEntry = ({ kind }: StoredOutput): boolean => kind === ENTRY_KIND;
  const isSpent = (output: StoredOutput): boolean => isStill(output) || isEntry(output);
  const dataset = await joinDataset(attempt, all.filter(isEntry));
  const outputs = [...animations, ...all.filter((output) => !isSpent(output)), ...dataset];
  return { ...mergeReports(reports), outputs, spent: all.filter(isSpent) };
}
